       IDENTIFICATION DIVISION.
       PROGRAM-ID. HLSOCK.
      *================================================================
      * The hostlink agent as a child server of the CICS Sockets
      * listener, standard or enhanced. Transaction HLNS.
      *
      * No CICS time-out ends a blocked socket call, so a SELECT comes
      * before each RECV and WRITE.
      *================================================================
       DATA DIVISION.
       WORKING-STORAGE SECTION.
       COPY HLSITE.
       COPY HLENV.
       COPY HLDATA.

      * The task input message. Both listeners begin it alike, and the
      * agent has no use for the client's data in the rest.
       01  TASK-INPUT.
           05  FILLER                  PIC X(2).
           05  GIVEN-SOCKET            PIC 9(4) BINARY.
           05  LISTENER-NAME           PIC X(8).
           05  LISTENER-TASK           PIC X(8).
           05  FILLER                  PIC X(36).
           05  PEER-FAMILY             PIC 9(4) BINARY.
               88  PEER-IS-IPV6            VALUE 19.
           05  FILLER                  PIC X(1095).

       01  LISTENER-ID.
           05  LISTENER-ID-FAMILY      PIC 9(8) BINARY VALUE 2.
           05  LISTENER-ID-NAME        PIC X(8).
           05  LISTENER-ID-TASK        PIC X(8).
           05  FILLER                  PIC X(20) VALUE LOW-VALUES.

       01  SOC-FUNCTION                PIC X(16).
       01  SOC-DESCRIPTOR              PIC 9(4) BINARY.
       01  SOC-FLAGS                   PIC 9(8) BINARY VALUE 0.
       01  SOC-END-SENDING             PIC 9(8) BINARY VALUE 1.
       01  SOC-COUNT                   PIC 9(8) BINARY.
       01  SOC-ERRNO                   PIC 9(8) BINARY.
       01  SOC-RETCODE                 PIC S9(8) BINARY.
       01  SOCKET-STATE                PIC X VALUE 'N'.
           88  SOCKET-TAKEN                VALUE 'Y'.

      * Small enough that a socket which selects as writable takes it.
       01  MAX-WRITE                   PIC S9(8) BINARY VALUE 32768.
       01  LINGER-SECONDS              PIC S9(8) BINARY VALUE 2.
       01  DISCARDED-BYTES             PIC S9(8) BINARY VALUE 0.

      * A mask is fullwords of 32 sockets, each numbered from the right.
       01  MAX-SOCKET                  PIC S9(8) BINARY VALUE 2047.
       01  SELECT-COUNT                PIC 9(8) BINARY.
       01  SELECT-TIMEOUT.
           05  SELECT-SECONDS          PIC 9(9) BINARY.
           05  FILLER                  PIC 9(9) BINARY VALUE 0.
       01  OWN-MASK                    PIC X(256) VALUE LOW-VALUES.
       01  READ-MASK                   PIC X(256).
       01  WRITE-MASK                  PIC X(256).
       01  EXCEPTION-MASK              PIC X(256) VALUE LOW-VALUES.
       01  READ-READY                  PIC X(256).
       01  WRITE-READY                 PIC X(256).
       01  EXCEPTION-READY             PIC X(256).
       01  MASK-BITS                   PIC X(8)
                                       VALUE X'0102040810204080'.
       01  MASK-WORD                   PIC S9(4) BINARY.
       01  MASK-PLACE                  PIC S9(4) BINARY.
       01  MASK-BYTE                   PIC S9(4) BINARY.
       01  MASK-BIT                    PIC S9(4) BINARY.

       LINKAGE SECTION.
       COPY HLAREA.

       PROCEDURE DIVISION.
       COPY HLCORE.
       COPY HLLINK.
       COPY HLLEDG.

       FRONT-OPEN.
           SET FRONT-IS-SOCKET TO TRUE
           MOVE LOW-VALUES TO TASK-INPUT
           MOVE LENGTH OF TASK-INPUT TO FULLWORD-LENGTH
           EXEC CICS RETRIEVE INTO(TASK-INPUT) LENGTH(HALFWORD-LENGTH)
                RESP(CMD-RESP) RESP2(CMD-RESP2)
           END-EXEC
           IF CMD-RESP = DFHRESP(NORMAL)
               PERFORM TAKE-SOCKET
           ELSE
               PERFORM NOTE-RESPONSE
               SET PARTNER-LOST TO TRUE
           END-IF
           IF PARTNER-LOST
               MOVE 'TAKE' TO LOG-EVENT
               PERFORM WRITE-LOG
           END-IF.

       TAKE-SOCKET.
           IF PEER-IS-IPV6
               MOVE PEER-FAMILY TO LISTENER-ID-FAMILY
           END-IF
           MOVE LISTENER-NAME TO LISTENER-ID-NAME
           MOVE LISTENER-TASK TO LISTENER-ID-TASK
           MOVE 'TAKESOCKET' TO SOC-FUNCTION
           CALL 'EZASOKET' USING SOC-FUNCTION GIVEN-SOCKET LISTENER-ID
               SOC-ERRNO SOC-RETCODE
           IF SOC-RETCODE < 0 OR SOC-RETCODE > MAX-SOCKET
               MOVE SOC-ERRNO TO CICS-RESP2
               SET PARTNER-LOST TO TRUE
               EXIT PARAGRAPH
           END-IF
           SET SOCKET-TAKEN TO TRUE
           MOVE SOC-RETCODE TO SOC-DESCRIPTOR
           COMPUTE SELECT-COUNT = SOC-DESCRIPTOR + 1
           DIVIDE SOC-DESCRIPTOR BY 32
               GIVING MASK-WORD REMAINDER MASK-PLACE
           DIVIDE MASK-PLACE BY 8 GIVING MASK-BYTE REMAINDER MASK-BIT
           MOVE MASK-BITS(MASK-BIT + 1:1)
             TO OWN-MASK(MASK-WORD * 4 + 4 - MASK-BYTE:1).

       FRONT-RECEIVE.
           MOVE OWN-MASK TO READ-MASK
           MOVE LOW-VALUES TO WRITE-MASK
           PERFORM AWAIT-SOCKET
           IF PARTNER-PRESENT
               MOVE 'RECV' TO SOC-FUNCTION
               MOVE LENGTH OF IN-BUFFER TO SOC-COUNT
               CALL 'EZASOKET' USING SOC-FUNCTION SOC-DESCRIPTOR
                   SOC-FLAGS SOC-COUNT IN-BUFFER SOC-ERRNO SOC-RETCODE
               PERFORM CHECK-SOCKET
           END-IF
           IF PARTNER-PRESENT
               MOVE SOC-RETCODE TO IN-LEFT
           END-IF.

      * On a stream, what follows a request is the next one.
       FRONT-END-REQUEST.
           CONTINUE.

      * A WRITE may take less than it is given.
       FRONT-SEND.
           MOVE LOW-VALUES TO READ-MASK
           MOVE OWN-MASK TO WRITE-MASK
           PERFORM UNTIL OUT-LEFT = 0 OR PARTNER-LOST
               PERFORM AWAIT-SOCKET
               IF PARTNER-PRESENT
                   MOVE 'WRITE' TO SOC-FUNCTION
                   COMPUTE SOC-COUNT = FUNCTION MIN(OUT-LEFT MAX-WRITE)
                   CALL 'EZASOKET' USING SOC-FUNCTION SOC-DESCRIPTOR
                       SOC-COUNT MESSAGE-AREA(OUT-AT:SOC-COUNT)
                       SOC-ERRNO SOC-RETCODE
                   PERFORM CHECK-SOCKET
               END-IF
               IF PARTNER-PRESENT
                   ADD SOC-RETCODE TO OUT-AT
                   SUBTRACT SOC-RETCODE FROM OUT-LEFT
               END-IF
           END-PERFORM.

       AWAIT-SOCKET.
           MOVE 'SELECT' TO SOC-FUNCTION
           MOVE WAIT-SECONDS TO SELECT-SECONDS
           CALL 'EZASOKET' USING SOC-FUNCTION SELECT-COUNT
               SELECT-TIMEOUT READ-MASK WRITE-MASK EXCEPTION-MASK
               READ-READY WRITE-READY EXCEPTION-READY
               SOC-ERRNO SOC-RETCODE
           PERFORM CHECK-SOCKET.

      * 0 is a time-out from SELECT, and the partner's close from RECV.
       CHECK-SOCKET.
           IF SOC-RETCODE <= 0
               SET PARTNER-LOST TO TRUE
           END-IF
           IF SOC-RETCODE < 0
               MOVE SOC-ERRNO TO CICS-RESP2
           END-IF.

      * A close with input unread resets the connection, and may take
      * the last reply with it. So what is left of a request is read.
       FRONT-CLOSE.
           IF NOT SOCKET-TAKEN
               EXIT PARAGRAPH
           END-IF
           IF PARTNER-PRESENT
               MOVE 'SHUTDOWN' TO SOC-FUNCTION
               CALL 'EZASOKET' USING SOC-FUNCTION SOC-DESCRIPTOR
                   SOC-END-SENDING SOC-ERRNO SOC-RETCODE
               MOVE LINGER-SECONDS TO WAIT-SECONDS
               PERFORM UNTIL PARTNER-LOST OR DISCARDED-BYTES > MAX-BODY
                   PERFORM FRONT-RECEIVE
                   ADD IN-LEFT TO DISCARDED-BYTES
               END-PERFORM
           END-IF
           MOVE LOW-VALUES TO IN-BUFFER
           MOVE 'CLOSE' TO SOC-FUNCTION
           CALL 'EZASOKET' USING SOC-FUNCTION SOC-DESCRIPTOR
               SOC-ERRNO SOC-RETCODE.
