import { BAD_ACCOUNT, parseAccount, postWith } from "./teller.js";

/**
 * BOOM [account]: credits 100.00 and then abends, to show that the credit is backed out.
 * @type {import("hostlink/sandbox").Transaction}
 */
export default async function boom(cics) {
  const accountId = parseAccount(cics.terminal.input.text || "1");
  if (accountId === undefined) return cics.terminal.send(BAD_ACCOUNT);
  await postWith(cics, "DEPOSIT", accountId, "100.00");
  cics.abend("BOOM");
}
