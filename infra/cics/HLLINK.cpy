      *================================================================
      * What comes before and after a LINK, and the unit of work's end.
      *================================================================
       CHECK-LINK.
           EVALUATE TRUE
               WHEN NOT (HLQ-THEN-COMMIT OR HLQ-THEN-EXTEND)
               WHEN PROGRAM-NAME = SPACES
               WHEN WORK-OPEN AND LEDGER-KEY NOT = SPACES
                   SET HLR-BAD-REQUEST TO TRUE
               WHEN CHANNEL-NAME NOT = SPACES
                   PERFORM CHECK-CHANNEL
               WHEN BODY-LENGTH OF HL-REQUEST > COMMAREA-LENGTH
                   SET HLR-BAD-REQUEST TO TRUE
           END-EVALUATE.

       PREPARE-LINK.
           PERFORM CHECK-PROGRAM
           IF RESULT = SPACES AND CHANNEL-NAME NOT = SPACES
               PERFORM PUT-CHANNEL
           END-IF
           IF RESULT = SPACES AND LEDGER-KEY NOT = SPACES
               PERFORM START-ENTRY
           END-IF
           IF RESULT = SPACES
               PERFORM ASK-UOW-ID
               MOVE UOW-ID-NOW TO UOW-ID-BEFORE
           END-IF.

      * CMD-RESP is still that of the LINK.
       FINISH-LINK.
           PERFORM NOTE-RESPONSE
           EVALUATE CMD-RESP
               WHEN DFHRESP(NORMAL)
                   PERFORM ACCEPT-LINK
               WHEN DFHRESP(PGMIDERR)
                   SET HLR-UNKNOWN-PROGRAM TO TRUE
                   PERFORM FORGET-LINK
               WHEN DFHRESP(NOTAUTH)
                   SET HLR-NOT-AUTHORIZED TO TRUE
                   PERFORM FORGET-LINK
               WHEN OTHER
      *            A remote program may have run, wholly or in part.
                   SET HLR-COMMIT-REFUSED TO TRUE
                   PERFORM LOOK-FOR-SPLIT
                   PERFORM BACK-OUT
           END-EVALUATE.

      * Nothing ran. Earlier links stay open; a "started" entry goes.
       FORGET-LINK.
           IF NO-WORK-OPEN
               PERFORM ROLL-BACK
               PERFORM END-WORK
           END-IF.

       ACCEPT-LINK.
           PERFORM LOOK-FOR-SPLIT
           EVALUATE TRUE
               WHEN WORK-SPLIT AND (WORK-OPEN OR HLQ-THEN-EXTEND)
                   SET HLR-SPLIT TO TRUE
               WHEN LEDGER-FAILED
                   SET HLR-LEDGER-ERROR TO TRUE
               WHEN CHANNEL-NAME = SPACES
                   PERFORM TRIM-COMMAREA
               WHEN OTHER
                   PERFORM GET-CHANNEL
           END-EVALUATE
           IF RESULT = SPACES AND LEDGER-KEY NOT = SPACES
               PERFORM FINISH-ENTRY
           END-IF
           EVALUATE TRUE
               WHEN RESULT NOT = SPACES
                   PERFORM BACK-OUT
               WHEN HLQ-THEN-COMMIT
                   PERFORM COMMIT-WORK
               WHEN OTHER
                   SET HLR-OK HLR-UOW-OPEN WORK-OPEN TO TRUE
           END-EVALUATE.

       TRIM-COMMAREA.
           MOVE COMMAREA-LENGTH TO REPLY-SIZE
           PERFORM UNTIL REPLY-SIZE < 256
                   OR MESSAGE-BODY(REPLY-SIZE - 255:256)
                      NOT = LOW-VALUES
               SUBTRACT 256 FROM REPLY-SIZE
           END-PERFORM
           PERFORM UNTIL REPLY-SIZE = 0
                   OR MESSAGE-BODY(REPLY-SIZE:1) NOT = LOW-VALUE
               SUBTRACT 1 FROM REPLY-SIZE
           END-PERFORM.

      *----------------------------------------------------------------
      * The unit of work
      *----------------------------------------------------------------
       SERVE-COMMIT.
           IF LEDGER-KEY NOT = SPACES
               PERFORM RECORD-COMMIT
           END-IF
           IF RESULT = SPACES
               PERFORM COMMIT-WORK
           ELSE
               PERFORM BACK-OUT
           END-IF.

       COMMIT-WORK.
           EXEC CICS SYNCPOINT RESP(CMD-RESP) RESP2(CMD-RESP2) END-EXEC
           EVALUATE CMD-RESP
               WHEN DFHRESP(NORMAL)
                   SET HLR-OK HLR-UOW-COMMITTED TO TRUE
                   PERFORM END-WORK
               WHEN DFHRESP(ROLLEDBACK)
                   SET HLR-COMMIT-REFUSED TO TRUE
                   PERFORM NOTE-RESPONSE
                   PERFORM BACK-OUT
               WHEN OTHER
                   PERFORM GIVE-UP
           END-EVALUATE.

      * Backs out, and says BACK only if no part may have committed.
       BACK-OUT.
           PERFORM ROLL-BACK
           IF LINK-KEY NOT = SPACES
               PERFORM SETTLE-ENTRY
           END-IF
           IF WORK-SPLIT
               SET HLR-UOW-UNKNOWN TO TRUE
           ELSE
               SET HLR-UOW-BACKED-OUT TO TRUE
           END-IF
           PERFORM END-WORK.

       ROLL-BACK.
           EXEC CICS SYNCPOINT ROLLBACK
                RESP(CMD-RESP) RESP2(CMD-RESP2)
           END-EXEC
           IF CMD-RESP NOT = DFHRESP(NORMAL)
               PERFORM GIVE-UP
           END-IF.

       END-WORK.
           PERFORM RELEASE-KEYS
           SET NO-WORK-OPEN WORK-WHOLE TO TRUE.

      * Did the program end the unit of work? Then the id has changed.
      * After a rollback, the link's ledger entry is gone as well.
       LOOK-FOR-SPLIT.
           PERFORM ASK-UOW-ID
           IF UOW-ID-AVAILABLE AND UOW-ID-NOW NOT = UOW-ID-BEFORE
               SET WORK-SPLIT TO TRUE
           END-IF
           IF LINK-KEY NOT = SPACES
               PERFORM READ-OWN-ENTRY
               IF LEDGER-SOUND AND RECORD-MISSING
                   SET WORK-SPLIT TO TRUE
               END-IF
           END-IF.

      * Command security may refuse this. Each refusal is logged as a
      * violation, so a task does not ask again.
       ASK-UOW-ID.
           IF UOW-ID-AVAILABLE
               MOVE LOW-VALUES TO UOW-ID-NOW
               EXEC CICS INQUIRE TASK(OWN-TASK) UOW(UOW-ID-NOW)
                    RESP(CMD-RESP) RESP2(CMD-RESP2)
               END-EXEC
               IF CMD-RESP NOT = DFHRESP(NORMAL)
                   SET UOW-ID-REFUSED TO TRUE
               END-IF
           END-IF.

      *----------------------------------------------------------------
      * Channels
      *----------------------------------------------------------------
      * The transaction channel cannot be deleted between calls.
       CHECK-CHANNEL.
           MOVE CHANNEL-NAME TO NAME-TEXT
           PERFORM CHECK-NAME
           IF NAME-INVALID OR CHANNEL-NAME = 'DFHTRANSACTION'
               SET HLR-BAD-REQUEST TO TRUE
           END-IF
           MOVE 0 TO CONTAINER-COUNT CHANNEL-BYTES
           MOVE 1 TO BODY-AT
           MOVE BODY-LENGTH OF HL-REQUEST TO BODY-LEFT
           PERFORM CHECK-CONTAINER
               UNTIL BODY-LEFT = 0 OR HLR-BAD-REQUEST.

       CHECK-CONTAINER.
           IF BODY-LEFT < LENGTH OF HL-CONTAINER
               SET HLR-BAD-REQUEST TO TRUE
               EXIT PARAGRAPH
           END-IF
           PERFORM TAKE-CONTAINER-HEADER
           MOVE CONTAINER-NAME TO NAME-TEXT
           PERFORM CHECK-NAME
           MOVE CONTAINER-LENGTH TO WIRE-NUMBER
           IF NAME-INVALID OR NOT (HLC-BIT OR HLC-CHAR)
              OR WIRE-NUMBER > BODY-LEFT
               SET HLR-BAD-REQUEST TO TRUE
               EXIT PARAGRAPH
           END-IF
           ADD CONTAINER-LENGTH TO BODY-AT CHANNEL-BYTES
           SUBTRACT CONTAINER-LENGTH FROM BODY-LEFT
           ADD 1 TO CONTAINER-COUNT
           IF CONTAINER-COUNT > MAX-CONTAINERS
              OR CHANNEL-BYTES > MAX-CHANNEL-BYTES
               SET HLR-BAD-REQUEST TO TRUE
           END-IF.

       TAKE-CONTAINER-HEADER.
           MOVE MESSAGE-BODY(BODY-AT:LENGTH OF HL-CONTAINER)
             TO HL-CONTAINER
           ADD LENGTH OF HL-CONTAINER TO BODY-AT
           SUBTRACT LENGTH OF HL-CONTAINER FROM BODY-LEFT.

       PUT-CHANNEL.
           MOVE CHANNEL-NAME TO OPEN-CHANNEL
           MOVE 1 TO BODY-AT
           MOVE BODY-LENGTH OF HL-REQUEST TO BODY-LEFT
           PERFORM PUT-CONTAINER UNTIL BODY-LEFT = 0 OR HLR-BAD-REQUEST.

       PUT-CONTAINER.
           PERFORM TAKE-CONTAINER-HEADER
           MOVE CONTAINER-LENGTH TO PIECE-SIZE
           IF HLC-CHAR
               EXEC CICS PUT CONTAINER(CONTAINER-NAME)
                    CHANNEL(OPEN-CHANNEL) CHAR
                    FROM(MESSAGE-BODY(BODY-AT:)) FLENGTH(PIECE-SIZE)
                    RESP(CMD-RESP) RESP2(CMD-RESP2)
               END-EXEC
           ELSE
               EXEC CICS PUT CONTAINER(CONTAINER-NAME)
                    CHANNEL(OPEN-CHANNEL) BIT
                    FROM(MESSAGE-BODY(BODY-AT:)) FLENGTH(PIECE-SIZE)
                    RESP(CMD-RESP) RESP2(CMD-RESP2)
               END-EXEC
           END-IF
           IF CMD-RESP NOT = DFHRESP(NORMAL)
               SET HLR-BAD-REQUEST TO TRUE
               PERFORM NOTE-RESPONSE
           END-IF
           ADD PIECE-SIZE TO BODY-AT
           SUBTRACT PIECE-SIZE FROM BODY-LEFT.

      * One browse sizes the reply, and a second fills it.
       GET-CHANNEL.
           SET PASS-MEASURES TO TRUE
           PERFORM BROWSE-CHANNEL
           IF RESULT = SPACES AND REPLY-SIZE > 0
               MOVE REPLY-SIZE TO BODY-ROOM
               PERFORM GET-AREA
               SET PASS-COPIES TO TRUE
               PERFORM BROWSE-CHANNEL
           END-IF.

       BROWSE-CHANNEL.
           MOVE 0 TO CONTAINER-COUNT CHANNEL-BYTES REPLY-SIZE
           EXEC CICS STARTBROWSE CONTAINER CHANNEL(OPEN-CHANNEL)
                BROWSETOKEN(BROWSE-TOKEN)
                RESP(CMD-RESP) RESP2(CMD-RESP2)
           END-EXEC
           PERFORM CHECK-CHANNEL-COMMAND
           IF RESULT NOT = SPACES
               EXIT PARAGRAPH
           END-IF
           SET BROWSE-GOING TO TRUE
           PERFORM UNTIL BROWSE-ENDED OR RESULT NOT = SPACES
               EXEC CICS GETNEXT CONTAINER(CONTAINER-NAME)
                    BROWSETOKEN(BROWSE-TOKEN)
                    RESP(CMD-RESP) RESP2(CMD-RESP2)
               END-EXEC
               EVALUATE CMD-RESP
                   WHEN DFHRESP(NORMAL)
                       PERFORM MEASURE-CONTAINER
                       IF PASS-COPIES AND RESULT = SPACES
                           PERFORM COPY-CONTAINER
                       END-IF
                   WHEN DFHRESP(END)
                       SET BROWSE-ENDED TO TRUE
                   WHEN OTHER
                       PERFORM CHECK-CHANNEL-COMMAND
               END-EVALUATE
           END-PERFORM
           EXEC CICS ENDBROWSE CONTAINER BROWSETOKEN(BROWSE-TOKEN)
                RESP(CMD-RESP) RESP2(CMD-RESP2)
           END-EXEC.

      * Only the CCSID tells BIT from CHAR. Text goes back in the
      * region's code page, where its length may be another.
       MEASURE-CONTAINER.
           EXEC CICS GET CONTAINER(CONTAINER-NAME) CHANNEL(OPEN-CHANNEL)
                NODATA FLENGTH(CONTAINER-SIZE)
                CONVERTST(DFHVALUE(NOCONVERT)) CCSID(CONTAINER-CCSID)
                RESP(CMD-RESP) RESP2(CMD-RESP2)
           END-EXEC
           SET HLC-BIT TO TRUE
           IF CMD-RESP = DFHRESP(NORMAL) AND CONTAINER-CCSID NOT = 0
               SET HLC-CHAR TO TRUE
               EXEC CICS GET CONTAINER(CONTAINER-NAME)
                    CHANNEL(OPEN-CHANNEL) NODATA FLENGTH(CONTAINER-SIZE)
                    RESP(CMD-RESP) RESP2(CMD-RESP2)
               END-EXEC
           END-IF
           EVALUATE TRUE
               WHEN CMD-RESP NOT = DFHRESP(NORMAL)
                   PERFORM CHECK-CHANNEL-COMMAND
               WHEN CONTAINER-COUNT = MAX-CONTAINERS
               WHEN CONTAINER-SIZE > MAX-CHANNEL-BYTES - CHANNEL-BYTES
                   SET HLR-REPLY-TOO-LONG TO TRUE
               WHEN OTHER
                   ADD 1 TO CONTAINER-COUNT
                   ADD CONTAINER-SIZE TO CHANNEL-BYTES
                   COMPUTE BODY-AT = REPLY-SIZE + 1
                   ADD LENGTH OF HL-CONTAINER CONTAINER-SIZE
                    TO REPLY-SIZE
           END-EVALUATE.

       COPY-CONTAINER.
           MOVE CONTAINER-SIZE TO CONTAINER-LENGTH PIECE-SIZE
           MOVE HL-CONTAINER
             TO MESSAGE-BODY(BODY-AT:LENGTH OF HL-CONTAINER)
           ADD LENGTH OF HL-CONTAINER TO BODY-AT
           IF PIECE-SIZE > 0
               EXEC CICS GET CONTAINER(CONTAINER-NAME)
                    CHANNEL(OPEN-CHANNEL)
                    INTO(MESSAGE-BODY(BODY-AT:PIECE-SIZE))
                    FLENGTH(PIECE-SIZE)
                    RESP(CMD-RESP) RESP2(CMD-RESP2)
               END-EXEC
               PERFORM CHECK-CHANNEL-COMMAND
           END-IF.

      * Work whose reply cannot be read is not committed.
       CHECK-CHANNEL-COMMAND.
           IF CMD-RESP NOT = DFHRESP(NORMAL)
               SET HLR-COMMIT-REFUSED TO TRUE
               PERFORM NOTE-RESPONSE
           END-IF.

      * CHANNELERR: nothing came to create the channel.
       DELETE-CHANNEL.
           IF OPEN-CHANNEL NOT = SPACES
               EXEC CICS DELETE CHANNEL(OPEN-CHANNEL)
                    RESP(CMD-RESP) RESP2(CMD-RESP2)
               END-EXEC
               IF CMD-RESP NOT = DFHRESP(NORMAL)
                  AND CMD-RESP NOT = DFHRESP(CHANNELERR)
                   PERFORM GIVE-UP
               END-IF
               MOVE SPACES TO OPEN-CHANNEL
           END-IF.
