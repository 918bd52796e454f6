       IDENTIFICATION DIVISION.
       PROGRAM-ID. HLAPPC.
      *================================================================
      * The hostlink agent behind an APPC mapped conversation, which is
      * the task's principal facility. Transaction HLNK.
      *
      * At sync level none a syncpoint acts on this region alone. The
      * profile's RTIMOUT ends a wait, with abend AZCT.
      *================================================================
       DATA DIVISION.
       WORKING-STORAGE SECTION.
       COPY HLSITE.
       COPY HLENV.
       COPY HLDATA.

      * A longer mapped record abends AZCE.
       01  MAX-RECORD                  PIC S9(8) BINARY VALUE 32763.
       01  DISCARDED-BYTES             PIC S9(8) BINARY.
       01  CONVERSATION-STATE          PIC X.
           88  PARTNER-HAS-TURN            VALUE 'R'.
           88  AGENT-HAS-TURN              VALUE 'S'.
           88  CONVERSATION-OVER           VALUE 'F'.

       LINKAGE SECTION.
       COPY HLAREA.

       PROCEDURE DIVISION.
       COPY HLCORE.
       COPY HLLINK.
       COPY HLLEDG.

       FRONT-OPEN.
           SET FRONT-IS-APPC PARTNER-HAS-TURN TO TRUE.

      * With the turn, the message has ended, and here that is early.
       FRONT-RECEIVE.
           IF NOT PARTNER-HAS-TURN
               SET PARTNER-LOST TO TRUE
               EXIT PARAGRAPH
           END-IF
           MOVE MAX-RECORD TO IN-LEFT
           EXEC CICS RECEIVE INTO(IN-BUFFER) FLENGTH(IN-LEFT)
                MAXFLENGTH(MAX-RECORD) NOTRUNCATE
                RESP(CMD-RESP) RESP2(CMD-RESP2)
           END-EXEC
           PERFORM CHECK-CONVERSATION
           IF EIBCONF = HIGH-VALUE
               SET PARTNER-LOST TO TRUE
           END-IF
           IF PARTNER-LOST OR EIBNODAT = HIGH-VALUE
               MOVE 0 TO IN-LEFT
           END-IF
           IF PARTNER-PRESENT AND EIBRECV NOT = HIGH-VALUE
              AND (EIBCOMPL = HIGH-VALUE OR IN-LEFT < MAX-RECORD)
               SET AGENT-HAS-TURN TO TRUE
           END-IF.

      * A request is whole only with the turn, and a reply needs it too.
       FRONT-END-REQUEST.
           MOVE IN-LEFT TO DISCARDED-BYTES
           PERFORM UNTIL AGENT-HAS-TURN OR PARTNER-LOST
               PERFORM FRONT-RECEIVE
               ADD IN-LEFT TO DISCARDED-BYTES
               IF DISCARDED-BYTES > 2 * MAX-BODY
                   SET PARTNER-LOST TO TRUE
               END-IF
           END-PERFORM
           MOVE 0 TO IN-LEFT
           IF DISCARDED-BYTES > 0
               SET SURPLUS-RECEIVED TO TRUE
           END-IF.

      * WAIT, because a rollback cancels a SEND that CICS has deferred.
       FRONT-SEND.
           PERFORM UNTIL OUT-LEFT <= MAX-RECORD OR PARTNER-LOST
               EXEC CICS SEND FROM(MESSAGE-AREA(OUT-AT:MAX-RECORD))
                    FLENGTH(MAX-RECORD) WAIT
                    RESP(CMD-RESP) RESP2(CMD-RESP2)
               END-EXEC
               PERFORM CHECK-CONVERSATION
               ADD MAX-RECORD TO OUT-AT
               SUBTRACT MAX-RECORD FROM OUT-LEFT
           END-PERFORM
           EVALUATE TRUE
               WHEN PARTNER-LOST
                   CONTINUE
               WHEN TASK-ENDING
                   EXEC CICS SEND FROM(MESSAGE-AREA(OUT-AT:OUT-LEFT))
                        FLENGTH(OUT-LEFT) LAST WAIT
                        RESP(CMD-RESP) RESP2(CMD-RESP2)
                   END-EXEC
                   SET CONVERSATION-OVER TO TRUE
               WHEN OTHER
                   EXEC CICS SEND FROM(MESSAGE-AREA(OUT-AT:OUT-LEFT))
                        FLENGTH(OUT-LEFT) INVITE WAIT
                        RESP(CMD-RESP) RESP2(CMD-RESP2)
                   END-EXEC
                   SET PARTNER-HAS-TURN TO TRUE
                   PERFORM CHECK-CONVERSATION
           END-EVALUATE.

      * EOC and SIGNAL are news, not failures. After TERMERR, or once
      * the partner has ended, any command but FREE abends ATCV.
       CHECK-CONVERSATION.
           EVALUATE TRUE
               WHEN CMD-RESP = DFHRESP(TERMERR)
               WHEN EIBFREE = HIGH-VALUE
                   SET PARTNER-LOST CONVERSATION-OVER TO TRUE
               WHEN EIBERR = HIGH-VALUE
               WHEN CMD-RESP NOT = DFHRESP(NORMAL)
                    AND CMD-RESP NOT = DFHRESP(EOC)
                    AND CMD-RESP NOT = DFHRESP(SIGNAL)
                   SET PARTNER-LOST TO TRUE
           END-EVALUATE.

       FRONT-CLOSE.
           IF NOT CONVERSATION-OVER
               EXEC CICS ISSUE ABEND RESP(CMD-RESP) RESP2(CMD-RESP2)
               END-EXEC
           END-IF
           EXEC CICS FREE RESP(CMD-RESP) RESP2(CMD-RESP2) END-EXEC.
