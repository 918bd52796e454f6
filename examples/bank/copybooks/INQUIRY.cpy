      * The COMMAREA of ACCTINQ, which reports an account's balance.
       01  INQUIRY.
      *    The account to look up.
           05  ACCOUNT-ID              PIC 9(8).
      *    Set by the program: the committed balance.
           05  BALANCE                 PIC S9(11)V99 COMP-3.
      *    Set by the program: ISO 4217, such as USD.
           05  CURRENCY-CODE           PIC X(3).
      *    Set by the program: 0 if the account was found.
           05  RESULT-CODE             PIC 9(2).
               88  RESULT-DONE         VALUE 0.
               88  NO-SUCH-ACCOUNT     VALUE 1.
