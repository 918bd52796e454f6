      * One record of the file ACCOUNTS: 32 bytes, keyed by ACCOUNT-ID.
       01  ACCOUNT-RECORD.
           05  ACCOUNT-ID              PIC 9(8).
           05  BALANCE                 PIC S9(11)V99 COMP-3.
      *    ISO 4217, such as USD.
           05  CURRENCY-CODE           PIC X(3).
           05  FILLER                  PIC X(14).
