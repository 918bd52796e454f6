      *================================================================
      * What a site edits. Compile HLAPPC and HLSOCK again afterwards.
      *================================================================
      * The ledger: a recoverable KSDS. See HLLEDGER.jcl.
       01  SITE-LEDGER-FILE            PIC X(8) VALUE 'HLLEDGER'.

      * The transient data queue for messages. Blank: no messages.
       01  SITE-MESSAGE-QUEUE          PIC X(4) VALUE 'CSMT'.

      * Y: a socket must sign on before any other request.
       01  SITE-DEMAND-SIGN-ON         PIC X    VALUE 'Y'.

      * A sign-on checks a pass phrase, but programs still run with the
      * authority of the task's user, whom the listener chose.
      * Y: refuse a sign-on by anybody but the task's user.
       01  SITE-DEMAND-TASK-USER       PIC X    VALUE 'N'.

      * Each list is any number of 8-byte entries: an exact name, or a
      * prefix and then *. A lone * allows all, and a blank entry none.
       01  SITE-PROGRAMS.
           05  FILLER                  PIC X(8) VALUE 'ACCTINQ'.
           05  FILLER                  PIC X(8) VALUE 'DEPOSIT'.
           05  FILLER                  PIC X(8) VALUE 'WITHDRAW'.
           05  FILLER                  PIC X(8) VALUE 'BADPOST'.

      * The user is the one who signed on, or else the task's.
       01  SITE-USERS.
           05  FILLER                  PIC X(8) VALUE '*'.
