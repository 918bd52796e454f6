       IDENTIFICATION DIVISION.
       PROGRAM-ID. WITHDRAW.
      * Debits an account, but never below zero.
       DATA DIVISION.
       WORKING-STORAGE SECTION.
       COPY POSTING.
       COPY ACCOUNT.
       COPY POSTDATA.

       LINKAGE SECTION.
       01  DFHCOMMAREA                 PIC X(24).

       PROCEDURE DIVISION.
           MOVE -1 TO POSTING-SIGN
           PERFORM POST-AMOUNT
           EXEC CICS RETURN END-EXEC
           GOBACK.

       COPY POSTPROC.
