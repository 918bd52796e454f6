* The logon mode table. Assemble and bind it into VTAMLIB. The table
* of the region's APPL needs HLMODE too.
HLMODES  MODETAB
SNASVCMG MODEENT LOGMODE=SNASVCMG,FMPROF=X'13',TSPROF=X'07',           X
               PRIPROT=X'B0',SECPROT=X'B0',COMPROT=X'D0B1',            X
               RUSIZES=X'8585',                                        X
               PSERVIC=X'060200000000000000000300'
HLMODE   MODEENT LOGMODE=HLMODE,TYPE=0,FMPROF=X'13',TSPROF=X'07',      X
               PRIPROT=X'B0',SECPROT=X'B0',COMPROT=X'50B1',            X
               RUSIZES=X'8787',PSNDPAC=X'07',SRCVPAC=X'07',            X
               PSERVIC=X'060200000000000000002F00'
         MODEEND
         END
