      *================================================================
      * The linkage section of the agent's core. The sizes are upper
      * bounds: each request gets only the storage that it needs.
      *================================================================
      * A body, behind room for HL-REPLY so that a reply is one piece.
      * The spare byte gives an empty last container an address.
       01  MESSAGE-AREA.
           05  MESSAGE-HEADER          PIC X(80).
           05  MESSAGE-BODY            PIC X(4218305).

      * Where TAKE-BYTES puts what it takes.
       01  TAKE-AREA                   PIC X(4218305).
