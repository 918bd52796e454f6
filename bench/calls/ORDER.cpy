      * 300 bytes, with each common kind of field.
       01  ORDER-RECORD.
           05  ORDER-ID                PIC 9(11).
           05  ORDER-STATE             PIC X.
           05  QUANTITY                PIC S9(9) BINARY.
           05  UNIT-PRICE              PIC S9(9)V99 COMP-3.
           05  DISCOUNT                PIC S9(9)V99 COMP-3.
           05  NET-AMOUNT              PIC S9(10)V99.
           05  TAX-AMOUNT              PIC S9(10)V99.
           05  PLACED-ON               PIC X(10).
           05  DUE-ON                  PIC X(10).
           05  ITEM-NAME               PIC X(40).
           05  SHIP-TO                 PIC X(88).
           05  REMARK                  PIC X(100).
