systems:
  BENCH:
    sandbox:
      programs:
        ECHO: { echo: true }
services:
  echo: { program: ECHO, copybook: ORDER.cpy }
