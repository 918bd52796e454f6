// What the bank's programs share.

/** The values of RESULT-CODE. */
export const RESULT = { done: 0, noSuchAccount: 1, insufficientFunds: 2, balanceOverflow: 3 };

/** The most that BALANCE, a PIC S9(11)V99, holds. */
const MAX_CENTS = 9_999_999_999_999n;

/** The key of ACCOUNTS is ACCOUNT-ID, a PIC 9(8). */
export function accountKey(accountId) {
  return accountId.toString().padStart(8, "0");
}

/**
 * Adds the COMMAREA's amount to its account, or with a sign of -1n takes it away.
 * @param {import("hostlink/sandbox").Cics} cics
 * @param {1n | -1n} sign
 */
export async function post(cics, sign) {
  const posting = cics.copybook("../copybooks/POSTING.cpy");
  const account = cics.copybook("../copybooks/ACCOUNT.cpy");
  const { accountId, amount } = posting.decode(cics.commarea);
  const reply = (resultCode, balance) => cics.commarea.set(posting.encode({ accountId, amount, balance, resultCode }));

  const record = await cics.readForUpdate("ACCOUNTS", accountKey(accountId));
  if (record === undefined) return reply(RESULT.noSuchAccount, 0);
  const fields = account.decode(record);
  const cents = toCents(fields.balance) + sign * toCents(amount);
  if (cents < 0n) return reply(RESULT.insufficientFunds, fields.balance);
  if (cents > MAX_CENTS) return reply(RESULT.balanceOverflow, fields.balance);

  const balance = fromCents(cents);
  await cics.rewrite("ACCOUNTS", account.encode({ ...fields, balance }));
  reply(RESULT.done, balance);
}

/** Exact, because a number keeps every digit of a field of up to 15. */
function toCents(amount) {
  return BigInt(amount.toFixed(2).replace(".", ""));
}

function fromCents(cents) {
  return `${cents / 100n}.${String(cents % 100n).padStart(2, "0")}`;
}
