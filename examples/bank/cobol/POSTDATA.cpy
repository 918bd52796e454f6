      * The working storage of POSTPROC.
       01  POSTING-SIGN                PIC S9 COMP-3.
       01  NEW-BALANCE                 PIC S9(12)V99 COMP-3.
       01  MAX-BALANCE                 PIC S9(11)V99 COMP-3
                                       VALUE 99999999999.99.
       01  ACCOUNT-KEY                 PIC 9(8).
       01  RECORD-SIZE                 PIC S9(4) BINARY.
       01  CMD-RESP                    PIC S9(8) BINARY.
