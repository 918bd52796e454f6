      *================================================================
      * The envelope between the hostlink connector and its agent.
      * The gateway reads this same file, so the two cannot disagree.
      *
      * A message is a header and then BODY-LENGTH bytes of body.
      * Text is in the host's code page. Numbers are big-endian and
      * below 10**9, so every TRUNC option reads them alike.
      * The first 12 bytes of a header are the same in every version.
      *================================================================
       01  HL-REQUEST.
           05  EYECATCHER              PIC X(4).
               88  HLQ-IS-REQUEST          VALUE 'HLRQ'.
           05  ENVELOPE-VERSION        PIC 9(9) BINARY.
               88  HLQ-THIS-VERSION        VALUE 1.
           05  BODY-LENGTH             PIC 9(9) BINARY.
      *    Comes back in the reply, and names the call in messages.
           05  REQUEST-ID              PIC X(16).
           05  VERB                    PIC X(4).
               88  HLQ-LINK                VALUE 'LINK'.
               88  HLQ-COMMIT              VALUE 'COMT'.
               88  HLQ-BACKOUT             VALUE 'BACK'.
               88  HLQ-INQUIRE             VALUE 'INQR'.
               88  HLQ-PROBE               VALUE 'PROB'.
               88  HLQ-SIGN-ON             VALUE 'SIGN'.
               88  HLQ-PURGE               VALUE 'PURG'.
      *    What to do after a link that returns normally.
           05  AFTER-LINK              PIC X(4).
               88  HLQ-THEN-COMMIT         VALUE 'COMT'.
               88  HLQ-THEN-EXTEND         VALUE 'EXTD'.
           05  PROGRAM-NAME            PIC X(8).
      *    Blank: the body is a COMMAREA, less its trailing low-values.
           05  CHANNEL-NAME            PIC X(16).
           05  COMMAREA-LENGTH         PIC 9(9) BINARY.
      *    How long to wait for the next request before backing out.
           05  IDLE-SECONDS            PIC 9(9) BINARY.
      *    Blank, or the key of this call's ledger record.
           05  LEDGER-KEY              PIC X(32).
           05  REQUEST-HASH            PIC X(32).
           05  ATTEMPT                 PIC 9(9) BINARY.
      *    How long a ledger record written for this request is kept.
           05  RETAIN-SECONDS          PIC 9(9) BINARY.
           05  FILLER                  PIC X(20).

       01  HL-REPLY.
           05  EYECATCHER              PIC X(4).
               88  HLR-IS-REPLY            VALUE 'HLRP'.
           05  ENVELOPE-VERSION        PIC 9(9) BINARY.
               88  HLR-THIS-VERSION        VALUE 1.
           05  BODY-LENGTH             PIC 9(9) BINARY.
           05  REQUEST-ID              PIC X(16).
           05  RESULT                  PIC X(4).
               88  HLR-OK                  VALUE 'OKAY'.
               88  HLR-GREETING            VALUE 'HELO'.
               88  HLR-ABEND               VALUE 'ABND'.
               88  HLR-UNKNOWN-PROGRAM     VALUE 'PGID'.
               88  HLR-NOT-AUTHORIZED      VALUE 'AUTH'.
               88  HLR-COMMIT-REFUSED      VALUE 'ROLL'.
               88  HLR-BAD-SIGN-ON         VALUE 'SIGN'.
               88  HLR-REPLAY              VALUE 'RPLY'.
               88  HLR-FENCED              VALUE 'FENC'.
               88  HLR-KEY-BUSY            VALUE 'BUSY'.
               88  HLR-OTHER-REQUEST       VALUE 'DIFF'.
               88  HLR-LEDGER-ERROR        VALUE 'LEDG'.
               88  HLR-SPLIT               VALUE 'SPLT'.
               88  HLR-REPLY-TOO-LONG      VALUE 'LONG'.
               88  HLR-BAD-REQUEST         VALUE 'BADQ'.
               88  HLR-BAD-VERSION         VALUE 'BADV'.
      *    The unit of work after this request.
           05  UOW                     PIC X(4).
               88  HLR-UOW-NOT-RUN         VALUE 'NONE'.
               88  HLR-UOW-OPEN            VALUE 'OPEN'.
               88  HLR-UOW-COMMITTED       VALUE 'COMT'.
               88  HLR-UOW-BACKED-OUT      VALUE 'BACK'.
               88  HLR-UOW-UNKNOWN         VALUE 'UNKN'.
           05  ABEND-CODE              PIC X(4).
           05  ABEND-PROGRAM           PIC X(8).
           05  TASK-NUMBER             PIC 9(9) BINARY.
      *    Of the CICS command that failed, if one did.
           05  CICS-RESP               PIC 9(9) BINARY.
           05  CICS-RESP2              PIC 9(9) BINARY.
           05  FENCED-ATTEMPT          PIC 9(9) BINARY.
           05  FILLER                  PIC X(16).

      * With a channel, the body is its containers, each behind this.
       01  HL-CONTAINER.
           05  CONTAINER-NAME          PIC X(16).
           05  CONTAINER-TYPE          PIC X(4).
               88  HLC-BIT                 VALUE 'BIT '.
               88  HLC-CHAR                VALUE 'CHAR'.
           05  CONTAINER-LENGTH        PIC 9(9) BINARY.

      * The body of a sign-on.
       01  HL-SIGN-ON.
           05  USER-ID                 PIC X(8).
           05  PASS-PHRASE             PIC X(100).
