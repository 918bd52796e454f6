       IDENTIFICATION DIVISION.
       PROGRAM-ID. BADPOST.
      * Credits an account and then abends, to show the backout.
       DATA DIVISION.
       WORKING-STORAGE SECTION.
       COPY POSTING.
       COPY ACCOUNT.
       COPY POSTDATA.

       LINKAGE SECTION.
       01  DFHCOMMAREA                 PIC X(24).

       PROCEDURE DIVISION.
           MOVE +1 TO POSTING-SIGN
           PERFORM POST-AMOUNT
           EXEC CICS ABEND ABCODE('BANK') END-EXEC
           GOBACK.

       COPY POSTPROC.
