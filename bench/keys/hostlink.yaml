state:
  endpoint: ${DYNAMO}
systems:
  BENCH:
    sandbox:
      programs:
        ECHO: { echo: true }
services:
  echo: { program: ECHO, copybook: ../calls/ORDER.cpy }
  absent: { program: ABSENT, copybook: ../calls/ORDER.cpy }
