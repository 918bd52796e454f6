      *================================================================
      * The working storage of the agent's core.
      *================================================================
       01  AGENT-LIMITS.
           05  MAX-COMMAREA            PIC S9(9) BINARY VALUE 32500.
           05  MAX-CHANNEL-BYTES       PIC S9(9) BINARY VALUE 4194304.
           05  MAX-CONTAINERS          PIC S9(9) BINARY VALUE 1000.
      *    A full channel, with a header for each container.
           05  MAX-BODY                PIC S9(9) BINARY VALUE 4218304.
           05  MAX-NUMBER              PIC S9(9) BINARY VALUE 999999999.
           05  DEFAULT-IDLE-SECONDS    PIC S9(9) BINARY VALUE 60.
           05  KEYS-PER-PURGE          PIC S9(9) BINARY VALUE 200.

       01  CMD-RESP                    PIC S9(8) BINARY.
       01  CMD-RESP2                   PIC S9(8) BINARY.

      * A halfword is set and read through its fullword, so that no
      * TRUNC option cuts it to four digits.
       01  FULLWORD-LENGTH             PIC S9(8) BINARY.
       01  FILLER REDEFINES FULLWORD-LENGTH.
           05  FILLER                  PIC X(2).
           05  HALFWORD-LENGTH         PIC S9(4) BINARY.

      * A number from the wire is tested here, where all 32 bits count.
       01  WIRE-NUMBER                 PIC 9(9) COMP-5.

      *----------------------------------------------------------------
      * Shared with the front
      *----------------------------------------------------------------
       01  FRONT-KIND                  PIC X.
           88  FRONT-IS-APPC               VALUE 'A'.
           88  FRONT-IS-SOCKET             VALUE 'S'.
       01  PARTNER-STATE               PIC X VALUE 'P'.
           88  PARTNER-PRESENT             VALUE 'P'.
           88  PARTNER-LOST                VALUE 'L'.
       01  TASK-STATE                  PIC X VALUE 'G'.
           88  TASK-ENDING                 VALUE 'E'.
       01  SURPLUS-STATE               PIC X VALUE 'N'.
           88  SURPLUS-RECEIVED            VALUE 'Y'.
       01  WAIT-SECONDS                PIC S9(9) BINARY.
      * IN-LEFT bytes, from IN-AT on, are received and not yet taken.
       01  IN-BUFFER                   PIC X(32767).
       01  IN-AT                       PIC S9(8) BINARY VALUE 1.
       01  IN-LEFT                     PIC S9(8) BINARY VALUE 0.
      * OUT-LEFT bytes of MESSAGE-AREA, from OUT-AT on, are to be sent.
       01  OUT-AT                      PIC S9(8) BINARY.
       01  OUT-LEFT                    PIC S9(8) BINARY.

      *----------------------------------------------------------------
      * The task
      *----------------------------------------------------------------
       01  TASK-USER                   PIC X(8) VALUE SPACES.
       01  CALLING-USER                PIC X(8).
       01  SIGN-ON-STATE               PIC X VALUE 'N'.
           88  NOTHING-ASKED-YET           VALUE 'N'.
           88  SIGNED-ON                   VALUE 'Y'.
           88  NEVER-SIGNED-ON             VALUE 'X'.
       01  PHRASE-LENGTH               PIC S9(8) BINARY.

      *----------------------------------------------------------------
      * The unit of work
      *----------------------------------------------------------------
       01  WORK-STATE                  PIC X VALUE 'N'.
           88  NO-WORK-OPEN                VALUE 'N'.
           88  WORK-OPEN                   VALUE 'O'.
       01  SPLIT-STATE                 PIC X VALUE 'W'.
           88  WORK-WHOLE                  VALUE 'W'.
           88  WORK-SPLIT                  VALUE 'S'.
       01  UOW-ID-STATE                PIC X VALUE 'Y'.
           88  UOW-ID-AVAILABLE            VALUE 'Y'.
           88  UOW-ID-REFUSED              VALUE 'N'.
       01  UOW-ID-NOW                  PIC X(16).
       01  UOW-ID-BEFORE               PIC X(16).
       01  OWN-TASK                    PIC S9(7) COMP-3.

      *----------------------------------------------------------------
      * The request
      *----------------------------------------------------------------
       01  AREA-POINTER                USAGE POINTER.
      * The size of MESSAGE-AREA, or 0 if there is none.
       01  AREA-SIZE                   PIC S9(8) BINARY VALUE 0.
       01  BODY-ROOM                   PIC S9(8) BINARY.
       01  BODY-AT                     PIC S9(8) BINARY.
       01  BODY-LEFT                   PIC S9(8) BINARY.
       01  REPLY-SIZE                  PIC S9(8) BINARY.
       01  TAKE-AT                     PIC S9(8) BINARY.
       01  TAKE-LEFT                   PIC S9(8) BINARY.
       01  PIECE-SIZE                  PIC S9(8) BINARY.

       01  OPEN-CHANNEL                PIC X(16) VALUE SPACES.
       01  BROWSE-TOKEN                PIC S9(8) BINARY.
       01  BROWSE-STATE                PIC X.
           88  BROWSE-GOING                VALUE 'G'.
           88  BROWSE-ENDED                VALUE 'E'.
       01  CHANNEL-PASS                PIC X.
           88  PASS-MEASURES               VALUE 'M'.
           88  PASS-COPIES                 VALUE 'C'.
       01  CONTAINER-COUNT             PIC S9(8) BINARY.
       01  CONTAINER-SIZE              PIC S9(9) COMP-5.
       01  CONTAINER-CCSID             PIC S9(8) BINARY.
       01  CHANNEL-BYTES               PIC S9(8) BINARY.

       01  NAME-CHECK.
           05  NAME-TEXT               PIC X(16).
           05  NAME-STATE              PIC X.
               88  NAME-VALID              VALUE 'Y'.
               88  NAME-INVALID            VALUE 'N'.
           05  NAME-CHARACTERS.
               10  FILLER              PIC X(26)
                   VALUE 'ABCDEFGHIJKLMNOPQRSTUVWXYZ'.
               10  FILLER              PIC X(26)
                   VALUE 'abcdefghijklmnopqrstuvwxyz'.
               10  FILLER              PIC X(29)
                   VALUE '0123456789$@#/%&?!:|"=,;<>._-'.
           05  NAME-MARKS              PIC X(81) VALUE ALL 'A'.

       01  LIST-CHECK.
           05  LIST-AT                 PIC S9(8) BINARY.
           05  LIST-ENTRY              PIC X(8).
           05  LIST-CANDIDATE          PIC X(8).
           05  LIST-PREFIX             PIC S9(4) BINARY.
           05  LIST-STATE              PIC X.
               88  LISTED                  VALUE 'Y'.
               88  NOT-LISTED              VALUE 'N'.

       01  ENABLE-CVDA                 PIC S9(8) BINARY.
       01  OPEN-CVDA                   PIC S9(8) BINARY.
       01  RECOVERY-CVDA               PIC S9(8) BINARY.

      *----------------------------------------------------------------
      * The ledger. An entry is part 0, and then as many more parts as
      * its reply needs. Every part repeats the head.
      *----------------------------------------------------------------
       01  LEDGER-RECORD.
           05  LR-ID.
               10  LR-KEY              PIC X(32).
               10  LR-PART             PIC 9(4).
           05  LR-HEAD.
               10  LR-VERSION          PIC 9(9) BINARY.
                   88  LR-THIS-VERSION     VALUE 1.
               10  LR-STATE            PIC X(4).
                   88  LR-FENCE            VALUE 'FENC'.
                   88  LR-STARTED          VALUE 'STRT'.
                   88  LR-DONE             VALUE 'DONE'.
               10  LR-HASH             PIC X(32).
               10  LR-ATTEMPT          PIC 9(9) BINARY.
               10  LR-REPLY-SIZE       PIC 9(9) BINARY.
               10  LR-EXPIRES          PIC S9(15) COMP-3.
      *        Tells this run's entry from an expired one of the key.
               10  LR-RUN.
                   15  LR-RUN-TIME     PIC S9(15) COMP-3.
                   15  LR-RUN-TASK     PIC S9(7) COMP-3.
           05  LR-DATA                 PIC X(16000).

       01  RECORD-ID.
           05  RECORD-KEY              PIC X(32).
           05  RECORD-PART             PIC 9(4).
       01  RECORD-STATE                PIC X.
           88  RECORD-FOUND                VALUE 'Y'.
           88  RECORD-MISSING              VALUE 'N'.
       01  ENTRY-STATE                 PIC X.
           88  ENTRY-ABSENT                VALUE 'A'.
           88  ENTRY-LIVE                  VALUE 'L'.
           88  ENTRY-BUSY                  VALUE 'B'.
       01  LEDGER-STATE                PIC X.
           88  LEDGER-SOUND                VALUE 'S'.
           88  LEDGER-FAILED               VALUE 'F'.
       01  RECOVERY-STATE              PIC X VALUE 'N'.
           88  RECOVERY-UNCHECKED          VALUE 'N'.
           88  RECOVERY-CHECKED            VALUE 'Y'.
       01  OLD-REPLY-SIZE              PIC S9(9) BINARY.
       01  NEW-FENCE                   PIC S9(9) BINARY.
       01  TIME-NOW                    PIC S9(15) COMP-3.
       01  PURGE-COUNT                 PIC S9(8) BINARY.
       01  PURGE-FROM                  PIC X(36).

      * The keys that this task holds, or blanks: the one it is looking
      * at, and that of the keyed link in its unit of work.
       01  HELD-KEY                    PIC X(32) VALUE SPACES.
       01  LINK-KEY                    PIC X(32) VALUE SPACES.
      * The LR-HEAD and LR-RUN with which that link started.
       01  LINK-HEAD                   PIC X(68).
       01  LINK-RUN                    PIC X(12).
       01  ENQ-NAME.
           05  FILLER                  PIC X(8) VALUE 'HOSTLINK'.
           05  ENQ-KEY                 PIC X(32).

       01  LOG-LINE.
           05  FILLER                  PIC X(9) VALUE 'HOSTLINK'.
           05  LOG-TRANSACTION         PIC X(4).
           05  FILLER                  PIC X(6) VALUE ' TASK'.
           05  LOG-TASK                PIC 9(7).
           05  FILLER                  PIC X(9) VALUE ' REQUEST'.
           05  LOG-REQUEST             PIC X(17).
           05  LOG-PROGRAM             PIC X(9).
           05  LOG-EVENT               PIC X(5).
           05  LOG-UOW                 PIC X(5).
           05  LOG-ABEND               PIC X(4).
           05  FILLER                  PIC X(6) VALUE ' RESP'.
           05  LOG-RESP                PIC 9(4).
           05  FILLER                  PIC X VALUE '/'.
           05  LOG-RESP2               PIC 9(4).
