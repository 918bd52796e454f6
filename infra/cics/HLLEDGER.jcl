//HLLEDGER JOB (ACCT),'HOSTLINK LEDGER',CLASS=A,MSGCLASS=X
//*
//* Defines the ledger. A record is 104 bytes, and then up to 16,000
//* of a reply. Keys arrive in no order, hence the free space.
//* LOG(UNDO) makes the file recoverable, under RLS as well.
//*
//DEFINE   EXEC PGM=IDCAMS
//SYSPRINT DD SYSOUT=*
//SYSIN    DD *
  DEFINE CLUSTER (NAME(HOSTLINK.HLLEDGER) -
           INDEXED KEYS(36 0) RECORDSIZE(256 16104) -
           CYLINDERS(100 50) FREESPACE(20 20) -
           SHAREOPTIONS(2 3) LOG(UNDO)) -
         DATA (NAME(HOSTLINK.HLLEDGER.DATA) -
           CONTROLINTERVALSIZE(16384)) -
         INDEX (NAME(HOSTLINK.HLLEDGER.INDEX))
/*
