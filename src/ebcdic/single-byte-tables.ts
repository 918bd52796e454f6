// Made by scripts/code-pages.mjs. Do not edit.

export interface SingleByteTable {
  readonly name: string;
  /** The page that this one differs from. Without one, it differs from Latin-1. */
  readonly base?: string;
  /** Pairs of byte=unit, in hexadecimal. Unit ffff marks an unmapped byte. */
  readonly changes: string;
}

// biome-ignore format: generated
export const SINGLE_BYTE_TABLES: readonly SingleByteTable[] = [
  { name: "819", changes: `` },
  { name: "1252", changes: `80=20ac 82=201a 83=192 84=201e 85=2026 86=2020 87=2021 88=2c6 89=2030 8a=160 8b=2039
    8c=152 8e=17d 91=2018 92=2019 93=201c 94=201d 95=2022 96=2013 97=2014 98=2dc 99=2122
    9a=161 9b=203a 9c=153 9e=17e 9f=178` },
  { name: "037", changes: `04=9c 05=09 06=86 07=7f 08=97 09=8d 0a=8e 14=9d 15=85 16=08 17=87 1a=92 1b=8f 20=80
    21=81 22=82 23=83 24=84 25=0a 26=17 27=1b 28=88 29=89 2a=8a 2b=8b 2c=8c 2d=05 2e=06
    2f=07 30=90 31=91 32=16 33=93 34=94 35=95 36=96 37=04 38=98 39=99 3a=9a 3b=9b 3c=14
    3d=15 3e=9e 3f=1a 40=20 41=a0 42=e2 43=e4 44=e0 45=e1 46=e3 47=e5 48=e7 49=f1 4a=a2
    4b=2e 4c=3c 4d=28 4e=2b 4f=7c 50=26 51=e9 52=ea 53=eb 54=e8 55=ed 56=ee 57=ef 58=ec
    59=df 5a=21 5b=24 5c=2a 5d=29 5e=3b 5f=ac 60=2d 61=2f 62=c2 63=c4 64=c0 65=c1 66=c3
    67=c5 68=c7 69=d1 6a=a6 6b=2c 6c=25 6d=5f 6e=3e 6f=3f 70=f8 71=c9 72=ca 73=cb 74=c8
    75=cd 76=ce 77=cf 78=cc 79=60 7a=3a 7b=23 7c=40 7d=27 7e=3d 7f=22 80=d8 81=61 82=62
    83=63 84=64 85=65 86=66 87=67 88=68 89=69 8a=ab 8b=bb 8c=f0 8d=fd 8e=fe 8f=b1 90=b0
    91=6a 92=6b 93=6c 94=6d 95=6e 96=6f 97=70 98=71 99=72 9a=aa 9b=ba 9c=e6 9d=b8 9e=c6
    9f=a4 a0=b5 a1=7e a2=73 a3=74 a4=75 a5=76 a6=77 a7=78 a8=79 a9=7a aa=a1 ab=bf ac=d0
    ad=dd ae=de af=ae b0=5e b1=a3 b2=a5 b3=b7 b4=a9 b5=a7 b7=bc b8=bd b9=be ba=5b bb=5d
    bc=af bd=a8 be=b4 bf=d7 c0=7b c1=41 c2=42 c3=43 c4=44 c5=45 c6=46 c7=47 c8=48 c9=49
    ca=ad cb=f4 cc=f6 cd=f2 ce=f3 cf=f5 d0=7d d1=4a d2=4b d3=4c d4=4d d5=4e d6=4f d7=50
    d8=51 d9=52 da=b9 db=fb dc=fc dd=f9 de=fa df=ff e0=5c e1=f7 e2=53 e3=54 e4=55 e5=56
    e6=57 e7=58 e8=59 e9=5a ea=b2 eb=d4 ec=d6 ed=d2 ee=d3 ef=d5 f0=30 f1=31 f2=32 f3=33
    f4=34 f5=35 f6=36 f7=37 f8=38 f9=39 fa=b3 fb=db fc=dc fd=d9 fe=da ff=9f` },
  { name: "273", base: "037", changes: `43=7b 4a=c4 4f=21 59=7e 5a=dc 5f=5e 63=5b 6a=f6 7c=a7 a1=df b0=a2 b5=40 ba=ac bb=7c
    c0=e4 cc=a6 d0=fc dc=7d e0=d6 ec=5c fc=5d` },
  { name: "277", base: "037", changes: `47=7d 4a=23 4f=21 5a=a4 5b=c5 5f=5e 67=24 6a=f8 70=a6 7b=c6 7c=d8 80=40 9c=7b 9e=5b
    9f=5d a1=fc b0=a2 ba=ac bb=7c c0=e6 d0=e5 dc=7e` },
  { name: "278", base: "277", changes: `43=7b 4a=a7 51=60 63=23 6a=f6 70=f8 71=5c 79=e9 7b=c4 7c=d6 80=d8 9c=e6 9e=c6 b5=5b
    c0=e4 cc=a6 e0=c9 ec=40` },
  { name: "280", base: "037", changes: `44=7b 48=5c 4a=b0 4f=21 51=5d 54=7d 58=7e 5a=e9 5f=5e 6a=f2 79=f9 7b=a3 7c=a7 90=5b
    a1=ec b0=a2 b1=23 b5=40 ba=ac bb=7c c0=e0 cd=a6 d0=e8 dd=60 e0=e7` },
  { name: "284", base: "037", changes: `49=a6 4a=5b 5a=5d 69=23 6a=f1 7b=d1 a1=a8 b0=a2 ba=5e bb=21 bd=7e` },
  { name: "285", base: "037", changes: `4a=24 5b=a3 a1=af b0=a2 b1=5b ba=5e bc=7e` },
  { name: "297", base: "280", changes: `44=40 51=7b 58=ec 5a=a7 6a=f9 79=b5 7c=e0 a0=60 a1=a8 b5=5d bd=7e c0=e9 cd=f2 dd=a6` },
  { name: "500", base: "037", changes: `4a=5b 4f=21 5a=5d 5f=5e b0=a2 ba=ac bb=7c` },
  { name: "871", base: "500", changes: `4a=de 5a=c6 5f=d6 79=f0 7c=d0 8c=60 8e=7b 9c=7d 9e=5d a1=f6 ac=40 ae=5b be=5c c0=fe
    cc=7e d0=e6 e0=b4 ec=5e` },
  { name: "875", base: "500", changes: `41=391 42=392 43=393 44=394 45=395 46=396 47=397 48=398 49=399 51=39a 52=39b 53=39c
    54=39d 55=39e 56=39f 57=3a0 58=3a1 59=3a3 62=3a4 63=3a5 64=3a6 65=3a7 66=3a8 67=3a9
    68=3aa 69=3ab 6a=7c 70=a8 71=386 72=388 73=389 74=a0 75=38a 76=38c 77=38e 78=38f
    80=385 8a=3b1 8b=3b2 8c=3b3 8d=3b4 8e=3b5 8f=3b6 9a=3b7 9b=3b8 9c=3b9 9d=3ba 9e=3bb
    9f=3bc a0=b4 aa=3bd ab=3be ac=3bf ad=3c0 ae=3c1 af=3c3 b0=a3 b1=3ac b2=3ad b3=3ae
    b4=3ca b5=3af b6=3cc b7=3cd b8=3cb b9=3ce ba=3c2 bb=3c4 bc=3c5 bd=3c6 be=3c7 bf=3c8
    cb=3c9 cc=390 cd=3b0 ce=2018 cf=2015 da=b1 db=bd dc=ffff dd=387 de=2019 df=a6 e1=ffff
    eb=a7 ec=ffff ed=ffff ee=ab ef=ac fb=a9 fc=ffff fd=ffff fe=bb` },
  { name: "1025", base: "500", changes: `42=452 43=453 44=451 45=454 46=455 47=456 48=457 49=458 51=459 52=45a 53=45b 54=45c
    55=45e 56=45f 57=42a 58=2116 59=402 62=403 63=401 64=404 65=405 66=406 67=407 68=408
    69=409 6a=7c 70=40a 71=40b 72=40c 73=ad 74=40e 75=40f 76=44e 77=430 78=431 80=446
    8a=434 8b=435 8c=444 8d=433 8e=445 8f=438 90=439 9a=43a 9b=43b 9c=43c 9d=43d 9e=43e
    9f=43f a0=44f aa=440 ab=441 ac=442 ad=443 ae=436 af=432 b0=44c b1=44b b2=437 b3=448
    b4=44d b5=449 b6=447 b7=44a b8=42e b9=410 ba=411 bb=426 bc=414 bd=415 be=424 bf=413
    ca=425 cb=418 cc=419 cd=41a ce=41b cf=41c da=41d db=41e dc=41f dd=42f de=420 df=421
    e1=a7 ea=422 eb=423 ec=416 ed=412 ee=42c ef=42b fa=417 fb=428 fc=42d fd=429 fe=427` },
  { name: "1047", base: "037", changes: `5f=5e ad=5b b0=ac ba=dd bb=a8 bd=5d` },
  { name: "1140", base: "037", changes: `9f=20ac` },
  { name: "1141", base: "273", changes: `9f=20ac` },
  { name: "1142", base: "277", changes: `5a=20ac` },
  { name: "1143", base: "278", changes: `5a=20ac` },
  { name: "1144", base: "280", changes: `9f=20ac` },
  { name: "1145", base: "284", changes: `9f=20ac` },
  { name: "1146", base: "285", changes: `9f=20ac` },
  { name: "1147", base: "297", changes: `9f=20ac` },
  { name: "1148", base: "500", changes: `9f=20ac` },
  { name: "1149", base: "871", changes: `9f=20ac` },
];
