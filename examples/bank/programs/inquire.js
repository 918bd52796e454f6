import { accountKey, RESULT } from "./bank.js";

/**
 * ACCTINQ: reports an account's balance.
 * @type {import("hostlink/sandbox").Program}
 */
export default async function inquire(cics) {
  const inquiry = cics.copybook("../copybooks/INQUIRY.cpy");
  const { accountId } = inquiry.decode(cics.commarea);
  const record = await cics.read("ACCOUNTS", accountKey(accountId));
  if (record === undefined) {
    cics.commarea.set(inquiry.encode({ accountId, resultCode: RESULT.noSuchAccount }));
    return;
  }
  const { balance, currencyCode } = cics.copybook("../copybooks/ACCOUNT.cpy").decode(record);
  cics.commarea.set(inquiry.encode({ accountId, balance, currencyCode, resultCode: RESULT.done }));
}
