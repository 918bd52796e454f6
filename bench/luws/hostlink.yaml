state:
  endpoint: ${DYNAMO}
connector:
  secret: a-secret-for-benchmarks
  url: ${CONNECTOR:-http://127.0.0.1}
  drainTimeout: 0
luws: { idleTimeout: 300 }
systems:
  BENCH:
    sandbox:
      sessions: 1200
      programs:
        ECHO: { echo: true }
services:
  echo: { program: ECHO, copybook: ../calls/ORDER.cpy }
