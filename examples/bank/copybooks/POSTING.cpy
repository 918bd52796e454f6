      * The COMMAREA of DEPOSIT, WITHDRAW and BADPOST.
       01  POSTING.
      *    The account to post to.
           05  ACCOUNT-ID              PIC 9(8).
      *    Unsigned, so that a deposit can never take money out.
           05  AMOUNT                  PIC 9(11)V99 COMP-3.
      *    Set by the program: the balance as it now stands.
           05  BALANCE                 PIC S9(11)V99 COMP-3.
      *    Set by the program: unless it is 0, no money has moved.
           05  RESULT-CODE             PIC 9(2).
               88  RESULT-DONE         VALUE 0.
               88  NO-SUCH-ACCOUNT     VALUE 1.
               88  INSUFFICIENT-FUNDS  VALUE 2.
               88  BALANCE-OVERFLOW    VALUE 3.
