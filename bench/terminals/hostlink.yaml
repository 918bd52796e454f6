state:
  endpoint: ${DYNAMO}
systems:
  BANK:
    tn3270:
      host: 127.0.0.1
      port: ${TN3270}
