* Listener entries for the EZACICD job that builds EZACONFG. Add one
* of the two before its TYPE=FINAL, or give the same values to
* EZAC,DEFINE,LISTENER. Define its TRANID as a copy of CSKL.
*
* Standard: starts whichever transaction the client names.
         EZACICD TYPE=LISTENER,FORMAT=STANDARD,                        X
               APPLID=CICSPROD,TRANID=HLL1,PORT=3010,AF=INET,          X
               IMMED=YES,BACKLOG=50,NUMSOCK=100,                       X
               ACCTIME=60,GIVTIME=10,REATIME=10,                       X
               MINMSGL=4,TRANTRN=YES,TRANUSR=NO
*
* Enhanced: reads nothing, and starts only HLNS.
         EZACICD TYPE=LISTENER,FORMAT=ENHANCED,                        X
               APPLID=CICSPROD,TRANID=HLL2,PORT=3011,AF=INET,          X
               IMMED=YES,BACKLOG=50,NUMSOCK=100,                       X
               ACCTIME=60,GIVTIME=10,REATIME=10,                       X
               CSTRAN=HLNS,CSSTTYP=KC,CSDELAY=000000,                  X
               MSGLEN=0,PEEKDAT=NO,MSGFORM=EBCDIC
