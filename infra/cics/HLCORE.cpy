      *================================================================
      * The agent's main line, and the requests that link to nothing.
      * docs/agent-protocol.md says what each request must do.
      *
      * A front supplies five paragraphs. Each may set PARTNER-LOST.
      *   FRONT-OPEN         takes up the conversation or socket
      *   FRONT-RECEIVE      refills IN-BUFFER
      *   FRONT-END-REQUEST  readies the front to send
      *   FRONT-SEND         sends OUT-LEFT bytes of MESSAGE-AREA
      *   FRONT-CLOSE        lets the partner go
      *
      * RESULT stays blank until something has decided the request.
      *================================================================
       AGENT-START.
           EXEC CICS HANDLE ABEND LABEL(AGENT-ABENDED) END-EXEC
           MOVE EIBTASKN TO OWN-TASK
           MOVE DEFAULT-IDLE-SECONDS TO WAIT-SECONDS
           PERFORM CLEAR-HEADERS
           EXEC CICS ASSIGN USERID(TASK-USER)
                RESP(CMD-RESP) RESP2(CMD-RESP2)
           END-EXEC
           MOVE TASK-USER TO CALLING-USER
           PERFORM FRONT-OPEN
           IF FRONT-IS-SOCKET AND PARTNER-PRESENT
               SET HLR-GREETING TO TRUE
               PERFORM SEND-REPLY
               PERFORM FREE-AREA
           END-IF.

      * An abend exit is entered as by GO TO. So the LINK stands here,
      * with no PERFORM active, however often the task comes round.
       NEXT-REQUEST.
           IF PARTNER-LOST OR TASK-ENDING
               GO TO AGENT-END
           END-IF
           PERFORM RECEIVE-REQUEST
           IF PARTNER-LOST
               GO TO AGENT-END
           END-IF
           PERFORM SERVE-REQUEST
           IF RESULT NOT = SPACES
               GO TO ANSWER-REQUEST
           END-IF

           EXEC CICS HANDLE ABEND LABEL(PROGRAM-ABENDED) END-EXEC
           EVALUATE TRUE
               WHEN CHANNEL-NAME NOT = SPACES
                   EXEC CICS LINK PROGRAM(PROGRAM-NAME)
                        CHANNEL(CHANNEL-NAME)
                        RESP(CMD-RESP) RESP2(CMD-RESP2)
                   END-EXEC
               WHEN COMMAREA-LENGTH > 0
                   MOVE COMMAREA-LENGTH TO FULLWORD-LENGTH
                   EXEC CICS LINK PROGRAM(PROGRAM-NAME)
                        COMMAREA(MESSAGE-BODY(1:FULLWORD-LENGTH))
                        LENGTH(HALFWORD-LENGTH)
                        RESP(CMD-RESP) RESP2(CMD-RESP2)
                   END-EXEC
               WHEN OTHER
                   EXEC CICS LINK PROGRAM(PROGRAM-NAME)
                        RESP(CMD-RESP) RESP2(CMD-RESP2)
                   END-EXEC
           END-EVALUATE
           EXEC CICS HANDLE ABEND LABEL(AGENT-ABENDED) END-EXEC
           PERFORM FINISH-LINK
           GO TO ANSWER-REQUEST.

       PROGRAM-ABENDED.
           EXEC CICS HANDLE ABEND LABEL(AGENT-ABENDED) END-EXEC
           SET HLR-ABEND TO TRUE
           PERFORM NOTE-ABEND
           PERFORM LOOK-FOR-SPLIT
           PERFORM BACK-OUT.

       ANSWER-REQUEST.
           IF HLR-BAD-REQUEST OR HLR-BAD-VERSION OR HLR-BAD-SIGN-ON
              OR (FRONT-IS-APPC AND NO-WORK-OPEN)
               SET TASK-ENDING TO TRUE
           END-IF
           IF HLR-ABEND OR HLR-LEDGER-ERROR OR HLR-COMMIT-REFUSED
              OR HLR-BAD-REQUEST OR HLR-BAD-VERSION OR HLR-BAD-SIGN-ON
              OR HLR-NOT-AUTHORIZED OR HLR-REPLY-TOO-LONG
              OR HLR-UOW-UNKNOWN
               MOVE RESULT TO LOG-EVENT
               PERFORM WRITE-LOG
           END-IF
           PERFORM SEND-REPLY
           PERFORM DELETE-CHANNEL
           PERFORM FREE-AREA
           GO TO NEXT-REQUEST.

      * CICS commits when a task returns, so this always backs out.
       AGENT-END.
           IF WORK-OPEN
               PERFORM BACK-OUT
               MOVE 'LOST' TO LOG-EVENT
               PERFORM WRITE-LOG
           ELSE
               PERFORM ROLL-BACK
           END-IF
           PERFORM FREE-AREA
           PERFORM FRONT-CLOSE
           EXEC CICS RETURN END-EXEC
           GOBACK.

      * The agent's own abend, such as AZCT after RTIMOUT. It must not
      * return. CICS backs out, frees the keys and drops the partner.
       AGENT-ABENDED.
           MOVE LOW-VALUES TO HL-SIGN-ON IN-BUFFER
           PERFORM NOTE-ABEND
           MOVE 'FAIL' TO LOG-EVENT
           MOVE SPACES TO UOW OF HL-REPLY
           PERFORM WRITE-LOG
           EXEC CICS ABEND ABCODE('HLAB') NODUMP CANCEL END-EXEC
           GOBACK.

      * A command failed that leaves the agent nothing true to say.
       GIVE-UP.
           PERFORM NOTE-RESPONSE
           EXEC CICS ABEND ABCODE('HLCF') END-EXEC.

      *----------------------------------------------------------------
      * Receiving and replying
      *----------------------------------------------------------------
       CLEAR-HEADERS.
           MOVE SPACES TO HL-REQUEST HL-REPLY
           INITIALIZE HL-REQUEST HL-REPLY
           SET HLR-IS-REPLY HLR-THIS-VERSION TO TRUE
           MOVE OWN-TASK TO TASK-NUMBER
           MOVE 0 TO REPLY-SIZE
           SET LEDGER-SOUND TO TRUE
           IF WORK-OPEN
               SET HLR-UOW-OPEN TO TRUE
           ELSE
               SET HLR-UOW-NOT-RUN TO TRUE
           END-IF.

       RECEIVE-REQUEST.
           PERFORM CLEAR-HEADERS
           PERFORM RECEIVE-HEADER
           IF PARTNER-PRESENT AND RESULT = SPACES
               PERFORM RECEIVE-BODY
           END-IF
           IF PARTNER-PRESENT
               PERFORM FRONT-END-REQUEST
           END-IF
           IF SURPLUS-RECEIVED AND RESULT = SPACES
               SET HLR-BAD-REQUEST TO TRUE
           END-IF.

      * Only the first 12 bytes are the same in every version.
       RECEIVE-HEADER.
           SET ADDRESS OF TAKE-AREA TO ADDRESS OF HL-REQUEST
           MOVE 1 TO TAKE-AT
           MOVE 12 TO TAKE-LEFT
           PERFORM TAKE-BYTES
           MOVE ENVELOPE-VERSION OF HL-REQUEST TO WIRE-NUMBER
           EVALUATE TRUE
               WHEN PARTNER-LOST
                   CONTINUE
               WHEN NOT HLQ-IS-REQUEST
                   SET HLR-BAD-REQUEST TO TRUE
               WHEN WIRE-NUMBER NOT = ENVELOPE-VERSION OF HL-REPLY
                   SET HLR-BAD-VERSION TO TRUE
               WHEN OTHER
                   COMPUTE TAKE-LEFT = LENGTH OF HL-REQUEST - 12
                   PERFORM TAKE-BYTES
                   MOVE REQUEST-ID OF HL-REQUEST
                     TO REQUEST-ID OF HL-REPLY
                   PERFORM CHECK-NUMBERS
           END-EVALUATE.

       CHECK-NUMBERS.
           MOVE BODY-LENGTH OF HL-REQUEST TO WIRE-NUMBER
           IF WIRE-NUMBER > MAX-BODY
               SET HLR-BAD-REQUEST TO TRUE
           END-IF
           MOVE COMMAREA-LENGTH TO WIRE-NUMBER
           IF WIRE-NUMBER > MAX-COMMAREA
               SET HLR-BAD-REQUEST TO TRUE
           END-IF
           MOVE IDLE-SECONDS TO WIRE-NUMBER
           PERFORM CHECK-NUMBER
           MOVE ATTEMPT TO WIRE-NUMBER
           PERFORM CHECK-NUMBER
           MOVE RETAIN-SECONDS TO WIRE-NUMBER
           PERFORM CHECK-NUMBER.

       CHECK-NUMBER.
           IF WIRE-NUMBER > MAX-NUMBER
               SET HLR-BAD-REQUEST TO TRUE
           END-IF.

       RECEIVE-BODY.
           MOVE BODY-LENGTH OF HL-REQUEST TO BODY-ROOM TAKE-LEFT
           IF COMMAREA-LENGTH > BODY-ROOM
               MOVE COMMAREA-LENGTH TO BODY-ROOM
           END-IF
           PERFORM GET-AREA
           SET ADDRESS OF TAKE-AREA TO ADDRESS OF MESSAGE-BODY
           MOVE 1 TO TAKE-AT
           PERFORM TAKE-BYTES
           IF IDLE-SECONDS = 0
               MOVE DEFAULT-IDLE-SECONDS TO WAIT-SECONDS
           ELSE
               MOVE IDLE-SECONDS TO WAIT-SECONDS
           END-IF.

      * Moves TAKE-LEFT bytes to TAKE-AREA, and leaves no copy behind.
       TAKE-BYTES.
           PERFORM UNTIL TAKE-LEFT = 0 OR PARTNER-LOST
               IF IN-LEFT = 0
                   MOVE 1 TO IN-AT
                   PERFORM FRONT-RECEIVE
               ELSE
                   COMPUTE PIECE-SIZE = FUNCTION MIN(IN-LEFT TAKE-LEFT)
                   MOVE IN-BUFFER(IN-AT:PIECE-SIZE)
                     TO TAKE-AREA(TAKE-AT:PIECE-SIZE)
                   MOVE LOW-VALUES TO IN-BUFFER(IN-AT:PIECE-SIZE)
                   ADD PIECE-SIZE TO IN-AT TAKE-AT
                   SUBTRACT PIECE-SIZE FROM IN-LEFT TAKE-LEFT
               END-IF
           END-PERFORM.

       SEND-REPLY.
           IF AREA-SIZE = 0
               MOVE 0 TO BODY-ROOM
               PERFORM GET-AREA
           END-IF
           IF NOT (HLR-OK OR HLR-REPLAY)
               MOVE 0 TO REPLY-SIZE
           END-IF
           MOVE REPLY-SIZE TO BODY-LENGTH OF HL-REPLY
           MOVE HL-REPLY TO MESSAGE-HEADER
           MOVE 1 TO OUT-AT
           COMPUTE OUT-LEFT = LENGTH OF HL-REPLY + REPLY-SIZE
           PERFORM FRONT-SEND.

      * A new MESSAGE-AREA with BODY-ROOM bytes of low-values.
       GET-AREA.
           PERFORM FREE-AREA
           COMPUTE AREA-SIZE = LENGTH OF HL-REPLY + BODY-ROOM + 1
           EXEC CICS GETMAIN SET(AREA-POINTER) FLENGTH(AREA-SIZE)
                RESP(CMD-RESP) RESP2(CMD-RESP2)
           END-EXEC
           IF CMD-RESP NOT = DFHRESP(NORMAL)
               PERFORM GIVE-UP
           END-IF
           SET ADDRESS OF MESSAGE-AREA TO AREA-POINTER
           MOVE LOW-VALUES TO MESSAGE-AREA(1:AREA-SIZE).

       FREE-AREA.
           IF AREA-SIZE > 0
               MOVE LOW-VALUES TO MESSAGE-AREA(1:AREA-SIZE)
               MOVE 0 TO AREA-SIZE
               EXEC CICS FREEMAIN DATAPOINTER(AREA-POINTER)
                    RESP(CMD-RESP) RESP2(CMD-RESP2)
               END-EXEC
               IF CMD-RESP NOT = DFHRESP(NORMAL)
                   PERFORM GIVE-UP
               END-IF
           END-IF.

      *----------------------------------------------------------------
      * Requests. Only a link that is ready to run leaves RESULT blank.
      *----------------------------------------------------------------
       SERVE-REQUEST.
           IF RESULT = SPACES
               PERFORM CHECK-REQUEST
           END-IF
           IF RESULT = SPACES AND NOT HLQ-SIGN-ON
               PERFORM CHECK-USER
           END-IF
           EVALUATE TRUE
               WHEN RESULT NOT = SPACES
                   CONTINUE
               WHEN HLQ-LINK
                   PERFORM PREPARE-LINK
               WHEN HLQ-COMMIT
                   PERFORM SERVE-COMMIT
               WHEN HLQ-BACKOUT
                   SET HLR-OK TO TRUE
                   PERFORM BACK-OUT
               WHEN HLQ-INQUIRE
                   PERFORM SERVE-INQUIRY
               WHEN HLQ-PROBE
                   PERFORM SERVE-PROBE
               WHEN HLQ-SIGN-ON
                   PERFORM SERVE-SIGN-ON
               WHEN HLQ-PURGE
                   PERFORM SERVE-PURGE
           END-EVALUATE
           IF NOTHING-ASKED-YET
               SET NEVER-SIGNED-ON TO TRUE
           END-IF
           IF WORK-OPEN AND (HLR-BAD-REQUEST OR HLR-BAD-VERSION)
               PERFORM BACK-OUT
           END-IF.

       CHECK-REQUEST.
           EVALUATE TRUE
               WHEN HLQ-LINK
                   PERFORM CHECK-LINK
               WHEN HLQ-SIGN-ON
                   IF FRONT-IS-APPC OR NOT NOTHING-ASKED-YET
                      OR BODY-LENGTH OF HL-REQUEST
                         NOT = LENGTH OF HL-SIGN-ON
                       SET HLR-BAD-REQUEST TO TRUE
                   END-IF
               WHEN BODY-LENGTH OF HL-REQUEST > 0
                   SET HLR-BAD-REQUEST TO TRUE
               WHEN HLQ-COMMIT OR HLQ-BACKOUT
                   CONTINUE
               WHEN WORK-OPEN
               WHEN HLQ-INQUIRE AND LEDGER-KEY = SPACES
               WHEN NOT (HLQ-INQUIRE OR HLQ-PROBE OR HLQ-PURGE)
                   SET HLR-BAD-REQUEST TO TRUE
           END-EVALUATE.

       CHECK-USER.
           EVALUATE TRUE
               WHEN FRONT-IS-SOCKET AND NOT SIGNED-ON
                    AND SITE-DEMAND-SIGN-ON NOT = 'N'
                   SET HLR-BAD-SIGN-ON TO TRUE
               WHEN HLQ-PROBE AND PROGRAM-NAME = SPACES
                   CONTINUE
               WHEN OTHER
                   MOVE CALLING-USER TO LIST-CANDIDATE
                   SET NOT-LISTED TO TRUE
                   PERFORM VARYING LIST-AT FROM 1 BY 8
                           UNTIL LISTED
                              OR LIST-AT > LENGTH OF SITE-USERS
                       MOVE SITE-USERS(LIST-AT:8) TO LIST-ENTRY
                       PERFORM MATCH-ENTRY
                   END-PERFORM
                   IF NOT-LISTED
                       SET HLR-NOT-AUTHORIZED TO TRUE
                   END-IF
           END-EVALUATE.

       CHECK-PROGRAM.
           MOVE PROGRAM-NAME TO LIST-CANDIDATE
           SET NOT-LISTED TO TRUE
           PERFORM VARYING LIST-AT FROM 1 BY 8
                   UNTIL LISTED OR LIST-AT > LENGTH OF SITE-PROGRAMS
               MOVE SITE-PROGRAMS(LIST-AT:8) TO LIST-ENTRY
               PERFORM MATCH-ENTRY
           END-PERFORM
           IF NOT-LISTED
               SET HLR-NOT-AUTHORIZED TO TRUE
           END-IF.

       MATCH-ENTRY.
           MOVE 0 TO LIST-PREFIX
           INSPECT LIST-ENTRY TALLYING LIST-PREFIX
               FOR CHARACTERS BEFORE INITIAL '*'
           EVALUATE TRUE
               WHEN LIST-ENTRY = SPACES
                   CONTINUE
               WHEN LIST-PREFIX = 0
                   SET LISTED TO TRUE
               WHEN LIST-ENTRY(1:LIST-PREFIX)
                    = LIST-CANDIDATE(1:LIST-PREFIX)
                   SET LISTED TO TRUE
           END-EVALUATE.

       SERVE-SIGN-ON.
           MOVE MESSAGE-BODY(1:LENGTH OF HL-SIGN-ON) TO HL-SIGN-ON
           MOVE LOW-VALUES TO MESSAGE-BODY(1:LENGTH OF HL-SIGN-ON)
           PERFORM VARYING PHRASE-LENGTH FROM LENGTH OF PASS-PHRASE
                   BY -1 UNTIL PHRASE-LENGTH = 1
                   OR PASS-PHRASE(PHRASE-LENGTH:1) NOT = SPACE
               CONTINUE
           END-PERFORM
           SET HLR-BAD-SIGN-ON TO TRUE
           IF USER-ID NOT = SPACES AND PASS-PHRASE NOT = SPACES
              AND (SITE-DEMAND-TASK-USER = 'N' OR USER-ID = TASK-USER)
               EXEC CICS VERIFY PHRASE(PASS-PHRASE)
                    PHRASELEN(PHRASE-LENGTH) USERID(USER-ID)
                    RESP(CMD-RESP) RESP2(CMD-RESP2)
               END-EXEC
               IF CMD-RESP = DFHRESP(NORMAL)
                   SET HLR-OK SIGNED-ON TO TRUE
                   MOVE USER-ID TO CALLING-USER
               ELSE
                   PERFORM NOTE-RESPONSE
               END-IF
           END-IF
           MOVE LOW-VALUES TO HL-SIGN-ON.

       SERVE-PROBE.
           EVALUATE PROGRAM-NAME
               WHEN SPACES
                   SET HLR-OK TO TRUE
               WHEN '*LEDGER'
                   PERFORM PROBE-LEDGER
               WHEN OTHER
                   PERFORM CHECK-PROGRAM
                   IF LISTED
                       PERFORM PROBE-PROGRAM
                   END-IF
           END-EVALUATE.

       PROBE-PROGRAM.
           EXEC CICS INQUIRE PROGRAM(PROGRAM-NAME) STATUS(ENABLE-CVDA)
                RESP(CMD-RESP) RESP2(CMD-RESP2)
           END-EXEC
           PERFORM NOTE-RESPONSE
           EVALUATE TRUE
               WHEN CMD-RESP = DFHRESP(NOTAUTH)
                   SET HLR-NOT-AUTHORIZED TO TRUE
               WHEN CMD-RESP = DFHRESP(NORMAL)
                    AND ENABLE-CVDA = DFHVALUE(ENABLED)
                   SET HLR-OK TO TRUE
               WHEN OTHER
                   SET HLR-UNKNOWN-PROGRAM TO TRUE
           END-EVALUATE.

      *----------------------------------------------------------------
      * Reporting
      *----------------------------------------------------------------
      * The first failure is the cause, so a later one does not count.
       NOTE-RESPONSE.
           IF CICS-RESP = 0 AND CMD-RESP NOT = DFHRESP(NORMAL)
               MOVE CMD-RESP TO CICS-RESP
               MOVE CMD-RESP2 TO CICS-RESP2
           END-IF.

       NOTE-ABEND.
           EXEC CICS ASSIGN ABCODE(ABEND-CODE) ABPROGRAM(ABEND-PROGRAM)
                RESP(CMD-RESP) RESP2(CMD-RESP2)
           END-EXEC
           INSPECT ABEND-CODE REPLACING ALL LOW-VALUE BY SPACE
           INSPECT ABEND-PROGRAM REPLACING ALL LOW-VALUE BY SPACE.

      * What the partner sent is logged only if it looks like a name.
       WRITE-LOG.
           IF SITE-MESSAGE-QUEUE = SPACES
               EXIT PARAGRAPH
           END-IF
           MOVE SPACES TO LOG-REQUEST LOG-PROGRAM
           MOVE REQUEST-ID OF HL-REQUEST TO NAME-TEXT
           PERFORM CHECK-NAME
           IF NAME-VALID
               MOVE REQUEST-ID OF HL-REQUEST TO LOG-REQUEST
           END-IF
           MOVE PROGRAM-NAME TO NAME-TEXT
           PERFORM CHECK-NAME
           IF NAME-VALID
               MOVE PROGRAM-NAME TO LOG-PROGRAM
           END-IF
           MOVE EIBTRNID TO LOG-TRANSACTION
           MOVE OWN-TASK TO LOG-TASK
           MOVE UOW OF HL-REPLY TO LOG-UOW
           MOVE ABEND-CODE TO LOG-ABEND
           MOVE CICS-RESP TO LOG-RESP
           MOVE CICS-RESP2 TO LOG-RESP2
           EXEC CICS WRITEQ TD QUEUE(SITE-MESSAGE-QUEUE)
                FROM(LOG-LINE) LENGTH(LENGTH OF LOG-LINE)
                RESP(CMD-RESP) RESP2(CMD-RESP2)
           END-EXEC.

      * Is NAME-TEXT, which this destroys, a name as CICS wants them
      * for channels and containers?
       CHECK-NAME.
           SET NAME-INVALID TO TRUE
           INSPECT NAME-TEXT CONVERTING NAME-CHARACTERS TO NAME-MARKS
           IF NAME-TEXT(1:1) = 'A'
               INSPECT NAME-TEXT REPLACING LEADING 'A' BY SPACE
               IF NAME-TEXT = SPACES
                   SET NAME-VALID TO TRUE
               END-IF
           END-IF.
