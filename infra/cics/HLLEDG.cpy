      *================================================================
      * The ledger. An entry is written in the unit of work that it
      * describes, and only by the task that holds the ENQ on its key.
      *================================================================
      * Before a keyed link: decides the request, or writes "started".
       START-ENTRY.
           PERFORM CLAIM-REQUEST-KEY
           PERFORM ANSWER-FROM-ENTRY
           IF RESULT = SPACES AND ENTRY-LIVE AND ATTEMPT <= LR-ATTEMPT
               SET HLR-FENCED TO TRUE
               MOVE LR-ATTEMPT TO FENCED-ATTEMPT
           END-IF
           IF RESULT = SPACES
               PERFORM NEW-HEAD
               SET LR-STARTED TO TRUE
               PERFORM STORE-ENTRY
               PERFORM REPORT-LEDGER
           END-IF
           IF RESULT = SPACES
               MOVE LR-HEAD TO LINK-HEAD
               MOVE LR-RUN TO LINK-RUN
               MOVE HELD-KEY TO LINK-KEY
               MOVE SPACES TO HELD-KEY
           ELSE
               PERFORM ROLL-BACK
               PERFORM RELEASE-KEYS
           END-IF.

      * After a keyed link: writes "done", with the reply.
       FINISH-ENTRY.
           MOVE LINK-KEY TO RECORD-KEY
           PERFORM FIND-ENTRY
           IF LEDGER-SOUND
               PERFORM NEW-HEAD
               SET LR-DONE TO TRUE
               MOVE LINK-RUN TO LR-RUN
               MOVE REPLY-SIZE TO LR-REPLY-SIZE
               PERFORM STORE-ENTRY
           END-IF
           PERFORM REPORT-LEDGER.

      * After a backout. An entry that outlived it was committed by the
      * program. A program that rolled back took "started" away, but
      * may have committed since: the entry is put back, so that the
      * key cannot run again.
       SETTLE-ENTRY.
           SET LEDGER-SOUND TO TRUE
           PERFORM READ-OWN-ENTRY
           EVALUATE TRUE
               WHEN LEDGER-FAILED
                   IF UOW-ID-REFUSED
                       SET WORK-SPLIT TO TRUE
                   END-IF
               WHEN RECORD-FOUND
                   SET WORK-SPLIT TO TRUE
               WHEN WORK-SPLIT
                   PERFORM FIND-ENTRY
                   IF LEDGER-SOUND
                       MOVE LINK-HEAD TO LR-HEAD
                       PERFORM STORE-ENTRY
                   END-IF
                   PERFORM COMMIT-LEDGER
           END-EVALUATE.

      * Before a keyed commit: writes "done", with no reply.
       RECORD-COMMIT.
           PERFORM CLAIM-REQUEST-KEY
           EVALUATE TRUE
               WHEN LEDGER-FAILED
                   CONTINUE
               WHEN ENTRY-ABSENT
                   PERFORM NEW-HEAD
                   SET LR-DONE TO TRUE
                   PERFORM STORE-ENTRY
               WHEN OTHER
                   SET HLR-COMMIT-REFUSED TO TRUE
                   IF ENTRY-LIVE AND LR-FENCE
                       MOVE LR-ATTEMPT TO FENCED-ATTEMPT
                   END-IF
           END-EVALUATE
           PERFORM REPORT-LEDGER.

       SERVE-INQUIRY.
           PERFORM CLAIM-REQUEST-KEY
           PERFORM ANSWER-FROM-ENTRY
           IF RESULT = SPACES
               PERFORM RAISE-FENCE
           ELSE
               PERFORM ROLL-BACK
           END-IF
           PERFORM RELEASE-KEYS.

       RAISE-FENCE.
           MOVE ATTEMPT TO NEW-FENCE
           IF ENTRY-LIVE AND LR-ATTEMPT >= NEW-FENCE
               MOVE LR-ATTEMPT TO NEW-FENCE
               IF NEW-FENCE < MAX-NUMBER
                   ADD 1 TO NEW-FENCE
               END-IF
           END-IF
           PERFORM NEW-HEAD
           SET LR-FENCE TO TRUE
           MOVE SPACES TO LR-HASH
           MOVE NEW-FENCE TO LR-ATTEMPT
           PERFORM STORE-ENTRY
           PERFORM COMMIT-LEDGER
           IF LEDGER-SOUND
               SET HLR-FENCED TO TRUE
               MOVE NEW-FENCE TO FENCED-ATTEMPT
           END-IF
           PERFORM REPORT-LEDGER.

      * What a link and an inquiry answer alike. RESULT stays blank if
      * the entry is absent or a fence.
       ANSWER-FROM-ENTRY.
           EVALUATE TRUE
               WHEN LEDGER-FAILED
                   CONTINUE
               WHEN ENTRY-BUSY
                   SET HLR-KEY-BUSY TO TRUE
               WHEN ENTRY-ABSENT OR LR-FENCE
                   CONTINUE
               WHEN LR-HASH NOT = REQUEST-HASH
                   SET HLR-OTHER-REQUEST TO TRUE
               WHEN LR-STARTED
                   SET HLR-SPLIT HLR-UOW-UNKNOWN TO TRUE
               WHEN OTHER
                   PERFORM LOAD-REPLY
                   IF LEDGER-SOUND
                       SET HLR-REPLAY HLR-UOW-COMMITTED TO TRUE
                   END-IF
           END-EVALUATE
           PERFORM REPORT-LEDGER.

       SERVE-PURGE.
           MOVE LOW-VALUES TO PURGE-FROM
           IF LEDGER-KEY NOT = SPACES
               MOVE LEDGER-KEY TO PURGE-FROM(1:LENGTH OF LR-KEY)
           END-IF
           PERFORM ASK-TIME
           PERFORM READ-NEXT-ENTRY
           PERFORM VARYING PURGE-COUNT FROM 1 BY 1
                   UNTIL PURGE-COUNT > KEYS-PER-PURGE
                      OR RECORD-MISSING OR LEDGER-FAILED
               IF LR-THIS-VERSION AND LR-EXPIRES <= TIME-NOW
                   PERFORM PURGE-ENTRY
               END-IF
               IF LEDGER-SOUND
                   PERFORM READ-NEXT-ENTRY
               END-IF
           END-PERFORM
           IF LEDGER-SOUND AND RECORD-FOUND
               MOVE LENGTH OF LR-KEY TO BODY-ROOM REPLY-SIZE
               PERFORM GET-AREA
               MOVE LR-KEY TO MESSAGE-BODY(1:REPLY-SIZE)
           END-IF
           SET HLR-OK TO TRUE
           PERFORM REPORT-LEDGER.

      * It looks again under the ENQ: the key may be in use once more.
       PURGE-ENTRY.
           MOVE LR-KEY TO RECORD-KEY
           PERFORM CLAIM-KEY
           IF ENTRY-BUSY
               EXIT PARAGRAPH
           END-IF
           IF LEDGER-SOUND AND RECORD-FOUND AND ENTRY-ABSENT
               EXEC CICS DELETE FILE(SITE-LEDGER-FILE)
                    RESP(CMD-RESP) RESP2(CMD-RESP2)
               END-EXEC
               PERFORM CHECK-LEDGER-COMMAND
               PERFORM DELETE-OLD-PARTS
           END-IF
           PERFORM COMMIT-LEDGER
           PERFORM RELEASE-KEYS.

      * The read opens a file that waits for its first reference.
       PROBE-LEDGER.
           MOVE LOW-VALUES TO PURGE-FROM
           PERFORM READ-NEXT-ENTRY
           IF LEDGER-SOUND
               EXEC CICS INQUIRE FILE(SITE-LEDGER-FILE)
                    RECOVSTATUS(RECOVERY-CVDA) OPENSTATUS(OPEN-CVDA)
                    ENABLESTATUS(ENABLE-CVDA)
                    RESP(CMD-RESP) RESP2(CMD-RESP2)
               END-EXEC
               PERFORM CHECK-LEDGER-COMMAND
           END-IF
           IF LEDGER-SOUND AND RECOVERY-CVDA = DFHVALUE(RECOVERABLE)
              AND OPEN-CVDA = DFHVALUE(OPEN)
              AND ENABLE-CVDA = DFHVALUE(ENABLED)
               SET HLR-OK TO TRUE
           ELSE
               SET HLR-LEDGER-ERROR TO TRUE
           END-IF.

       REPORT-LEDGER.
           IF LEDGER-FAILED
               SET HLR-LEDGER-ERROR TO TRUE
           END-IF.

      *----------------------------------------------------------------
      * Keys
      *----------------------------------------------------------------
       CLAIM-REQUEST-KEY.
           MOVE LEDGER-KEY TO RECORD-KEY
           PERFORM CLAIM-KEY
           IF LEDGER-SOUND AND NOT ENTRY-BUSY
               PERFORM CHECK-RECOVERY
           END-IF.

      * A file that keeps "done" through a backout would replay work
      * that never committed. The read has opened it, so CICS knows.
      * As with INQUIRE TASK, a task that is refused does not ask again.
       CHECK-RECOVERY.
           IF RECOVERY-UNCHECKED
               EXEC CICS INQUIRE FILE(SITE-LEDGER-FILE)
                    RECOVSTATUS(RECOVERY-CVDA)
                    RESP(CMD-RESP) RESP2(CMD-RESP2)
               END-EXEC
               IF CMD-RESP = DFHRESP(NORMAL)
                  AND RECOVERY-CVDA = DFHVALUE(NOTRECOVABLE)
                   SET LEDGER-FAILED TO TRUE
               ELSE
                   SET RECOVERY-CHECKED TO TRUE
               END-IF
           END-IF.

      * TASK, so that a program's own syncpoint does not free the key.
       CLAIM-KEY.
           MOVE RECORD-KEY TO ENQ-KEY
           EXEC CICS ENQ RESOURCE(ENQ-NAME) LENGTH(LENGTH OF ENQ-NAME)
                TASK NOSUSPEND RESP(CMD-RESP) RESP2(CMD-RESP2)
           END-EXEC
           EVALUATE CMD-RESP
               WHEN DFHRESP(NORMAL)
                   MOVE RECORD-KEY TO HELD-KEY
                   PERFORM FIND-ENTRY
               WHEN DFHRESP(ENQBUSY)
                   SET ENTRY-BUSY TO TRUE
               WHEN OTHER
                   PERFORM CHECK-LEDGER-COMMAND
           END-EVALUATE.

       RELEASE-KEYS.
           MOVE HELD-KEY TO ENQ-KEY
           PERFORM RELEASE-KEY
           MOVE LINK-KEY TO ENQ-KEY
           PERFORM RELEASE-KEY
           MOVE SPACES TO HELD-KEY LINK-KEY.

       RELEASE-KEY.
           IF ENQ-KEY NOT = SPACES
               EXEC CICS DEQ RESOURCE(ENQ-NAME)
                    LENGTH(LENGTH OF ENQ-NAME) TASK
                    RESP(CMD-RESP) RESP2(CMD-RESP2)
               END-EXEC
               IF CMD-RESP NOT = DFHRESP(NORMAL)
                   PERFORM GIVE-UP
               END-IF
           END-IF.

      *----------------------------------------------------------------
      * Records
      *----------------------------------------------------------------
      * Reads part 0 of RECORD-KEY. UPDATE waits for work that has not
      * committed, which a plain READ would show as if it had.
       FIND-ENTRY.
           SET ENTRY-ABSENT TO TRUE
           MOVE 0 TO RECORD-PART OLD-REPLY-SIZE
           PERFORM ASK-TIME
           MOVE LENGTH OF LEDGER-RECORD TO FULLWORD-LENGTH
           EXEC CICS READ FILE(SITE-LEDGER-FILE) RIDFLD(RECORD-ID)
                INTO(LEDGER-RECORD) LENGTH(HALFWORD-LENGTH) UPDATE
                RESP(CMD-RESP) RESP2(CMD-RESP2)
           END-EXEC
           PERFORM CHECK-READ
           EVALUATE TRUE
               WHEN RECORD-MISSING
                   CONTINUE
               WHEN NOT LR-THIS-VERSION
               WHEN NOT (LR-FENCE OR LR-STARTED OR LR-DONE)
               WHEN LR-REPLY-SIZE > MAX-BODY
                   SET LEDGER-FAILED TO TRUE
               WHEN OTHER
                   MOVE LR-REPLY-SIZE TO OLD-REPLY-SIZE
                   IF LR-EXPIRES > TIME-NOW
                       SET ENTRY-LIVE TO TRUE
                   END-IF
           END-EVALUATE.

      * RECORD-FOUND if the entry that this link wrote is there.
       READ-OWN-ENTRY.
           MOVE LINK-KEY TO RECORD-KEY
           MOVE 0 TO RECORD-PART
           PERFORM READ-RECORD
           IF RECORD-FOUND AND (LR-FENCE OR LR-RUN NOT = LINK-RUN)
               SET RECORD-MISSING TO TRUE
           END-IF.

       READ-RECORD.
           MOVE LENGTH OF LEDGER-RECORD TO FULLWORD-LENGTH
           EXEC CICS READ FILE(SITE-LEDGER-FILE) RIDFLD(RECORD-ID)
                INTO(LEDGER-RECORD) LENGTH(HALFWORD-LENGTH)
                RESP(CMD-RESP) RESP2(CMD-RESP2)
           END-EXEC
           PERFORM CHECK-READ.

      * Reads at PURGE-FROM, and moves that past all of the key's parts.
       READ-NEXT-ENTRY.
           MOVE LENGTH OF LEDGER-RECORD TO FULLWORD-LENGTH
           EXEC CICS READ FILE(SITE-LEDGER-FILE) RIDFLD(PURGE-FROM) GTEQ
                INTO(LEDGER-RECORD) LENGTH(HALFWORD-LENGTH)
                RESP(CMD-RESP) RESP2(CMD-RESP2)
           END-EXEC
           PERFORM CHECK-READ
           MOVE HIGH-VALUES TO PURGE-FROM
           MOVE LR-KEY TO PURGE-FROM(1:LENGTH OF LR-KEY).

       CHECK-READ.
           SET RECORD-MISSING TO TRUE
           EVALUATE TRUE
               WHEN CMD-RESP = DFHRESP(NOTFND)
                   CONTINUE
               WHEN CMD-RESP NOT = DFHRESP(NORMAL)
                   PERFORM CHECK-LEDGER-COMMAND
               WHEN FULLWORD-LENGTH
                    < LENGTH OF LR-ID + LENGTH OF LR-HEAD
                   SET LEDGER-FAILED TO TRUE
               WHEN OTHER
                   SET RECORD-FOUND TO TRUE
           END-EVALUATE.

      * After FIND-ENTRY: puts the entry's reply into a new area.
       LOAD-REPLY.
           EXEC CICS UNLOCK FILE(SITE-LEDGER-FILE)
                RESP(CMD-RESP) RESP2(CMD-RESP2)
           END-EXEC
           PERFORM CHECK-LEDGER-COMMAND
           MOVE LR-REPLY-SIZE TO REPLY-SIZE BODY-ROOM BODY-LEFT
           PERFORM GET-AREA
           MOVE 1 TO BODY-AT
           PERFORM UNTIL BODY-LEFT = 0 OR LEDGER-FAILED
               IF BODY-AT > 1
                   ADD 1 TO RECORD-PART
                   PERFORM READ-RECORD
               END-IF
               PERFORM SIZE-PART
               IF RECORD-MISSING OR FULLWORD-LENGTH NOT = PIECE-SIZE
                  + LENGTH OF LR-ID + LENGTH OF LR-HEAD
                   SET LEDGER-FAILED TO TRUE
               ELSE
                   MOVE LR-DATA(1:PIECE-SIZE)
                     TO MESSAGE-BODY(BODY-AT:PIECE-SIZE)
                   ADD PIECE-SIZE TO BODY-AT
                   SUBTRACT PIECE-SIZE FROM BODY-LEFT
               END-IF
           END-PERFORM.

       NEW-HEAD.
           SET LR-THIS-VERSION TO TRUE
           MOVE REQUEST-HASH TO LR-HASH
           MOVE ATTEMPT TO LR-ATTEMPT
           MOVE 0 TO LR-REPLY-SIZE
           MOVE RETAIN-SECONDS TO LR-EXPIRES
           COMPUTE LR-EXPIRES = TIME-NOW + LR-EXPIRES * 1000
           MOVE TIME-NOW TO LR-RUN-TIME
           MOVE OWN-TASK TO LR-RUN-TASK.

      * After FIND-ENTRY: replaces whatever it found with LR-HEAD and
      * LR-REPLY-SIZE bytes of MESSAGE-BODY.
       STORE-ENTRY.
           MOVE 1 TO BODY-AT
           MOVE LR-REPLY-SIZE TO BODY-LEFT
           PERFORM FILL-PART
           IF RECORD-FOUND
               EXEC CICS REWRITE FILE(SITE-LEDGER-FILE)
                    FROM(LEDGER-RECORD) LENGTH(HALFWORD-LENGTH)
                    RESP(CMD-RESP) RESP2(CMD-RESP2)
               END-EXEC
               PERFORM CHECK-LEDGER-COMMAND
               PERFORM DELETE-OLD-PARTS
           ELSE
               PERFORM WRITE-PART
           END-IF
           PERFORM VARYING RECORD-PART FROM 1 BY 1
                   UNTIL BODY-LEFT = 0 OR LEDGER-FAILED
               PERFORM FILL-PART
               PERFORM WRITE-PART
           END-PERFORM.

       SIZE-PART.
           MOVE LENGTH OF LR-DATA TO PIECE-SIZE
           IF PIECE-SIZE > BODY-LEFT
               MOVE BODY-LEFT TO PIECE-SIZE
           END-IF.

       FILL-PART.
           MOVE RECORD-ID TO LR-ID
           PERFORM SIZE-PART
           IF PIECE-SIZE > 0
               MOVE MESSAGE-BODY(BODY-AT:PIECE-SIZE)
                 TO LR-DATA(1:PIECE-SIZE)
               ADD PIECE-SIZE TO BODY-AT
               SUBTRACT PIECE-SIZE FROM BODY-LEFT
           END-IF
           COMPUTE FULLWORD-LENGTH =
               LENGTH OF LR-ID + LENGTH OF LR-HEAD + PIECE-SIZE.

       WRITE-PART.
           EXEC CICS WRITE FILE(SITE-LEDGER-FILE) RIDFLD(RECORD-ID)
                FROM(LEDGER-RECORD) LENGTH(HALFWORD-LENGTH)
                RESP(CMD-RESP) RESP2(CMD-RESP2)
           END-EXEC
           PERFORM CHECK-LEDGER-COMMAND.

       DELETE-OLD-PARTS.
           PERFORM VARYING RECORD-PART FROM 1 BY 1
                   UNTIL LEDGER-FAILED
                   OR RECORD-PART * LENGTH OF LR-DATA >= OLD-REPLY-SIZE
               EXEC CICS DELETE FILE(SITE-LEDGER-FILE) RIDFLD(RECORD-ID)
                    RESP(CMD-RESP) RESP2(CMD-RESP2)
               END-EXEC
               IF CMD-RESP NOT = DFHRESP(NOTFND)
                   PERFORM CHECK-LEDGER-COMMAND
               END-IF
           END-PERFORM.

      * Ends a unit of work that holds nothing but ledger records.
       COMMIT-LEDGER.
           IF LEDGER-SOUND
               EXEC CICS SYNCPOINT RESP(CMD-RESP) RESP2(CMD-RESP2)
               END-EXEC
               PERFORM CHECK-LEDGER-COMMAND
           END-IF
           IF LEDGER-FAILED
               PERFORM ROLL-BACK
           END-IF.

       CHECK-LEDGER-COMMAND.
           IF CMD-RESP NOT = DFHRESP(NORMAL)
               SET LEDGER-FAILED TO TRUE
               PERFORM NOTE-RESPONSE
           END-IF.

       ASK-TIME.
           EXEC CICS ASKTIME ABSTIME(TIME-NOW) END-EXEC.
