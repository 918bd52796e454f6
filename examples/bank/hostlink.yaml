systems:
  BANK:
    description: A stand-in region with 1,000 accounts
    sandbox:
      files:
        ACCOUNTS: { seed: programs/accounts.js, recordLength: 32, key: { offset: 0, length: 8 } }
      programs:
        ACCTINQ: { module: programs/inquire.js }
        DEPOSIT: { module: programs/deposit.js }
        WITHDRAW: { module: programs/withdraw.js }
        BADPOST: { module: programs/badpost.js }

services:
  getAccount:
    description: Read an account
    program: ACCTINQ
    copybook: copybooks/INQUIRY.cpy
    route: GET /accounts/{accountId}
  deposit:
    description: Pay into an account
    program: DEPOSIT
    copybook: copybooks/POSTING.cpy
  withdraw:
    description: Take from an account
    program: WITHDRAW
    copybook: copybooks/POSTING.cpy
  badPosting:
    description: Pay into an account and then abend, to show the backout
    program: BADPOST
    copybook: copybooks/POSTING.cpy
