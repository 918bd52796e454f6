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
      transactions:
        BANK: { module: programs/menu.js }
        XFER: { module: programs/transfer.js }
        BOOM: { module: programs/boom.js }
        TICK: { module: programs/tick.js }
        STMT: { module: programs/statement.js }

services:
  getAccount:
    description: Read an account
    program: ACCTINQ
    copybook: copybooks/INQUIRY.cpy
    route: GET /accounts/{accountId}
    fields:
      ACCOUNT-ID: { required: true, from: path }
      BALANCE: { only: output }
      CURRENCY-CODE: { only: output }
      RESULT-CODE: { hide: true }
    returnCode:
      field: RESULT-CODE
      ok: RESULT-DONE
      problems:
        NO-SUCH-ACCOUNT: { status: 404 }
  deposit:
    description: Pay into an account
    program: DEPOSIT
    copybook: copybooks/POSTING.cpy
    fields: &posting
      ACCOUNT-ID: { required: true }
      AMOUNT: { required: true }
      BALANCE: { only: output }
      RESULT-CODE: { hide: true }
    returnCode: &result
      field: RESULT-CODE
      ok: RESULT-DONE
      backout: true # So that half a transfer can never be committed.
      problems:
        NO-SUCH-ACCOUNT: { status: 404 }
        INSUFFICIENT-FUNDS: { status: 422 }
        BALANCE-OVERFLOW: { status: 422, title: The balance would be too large }
  withdraw:
    description: Take from an account
    program: WITHDRAW
    copybook: copybooks/POSTING.cpy
    fields: *posting
    returnCode: *result
  badPosting:
    description: Pay into an account and then abend, to show the backout
    program: BADPOST
    copybook: copybooks/POSTING.cpy
    fields: *posting
    returnCode: *result
