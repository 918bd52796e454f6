import { accountKey } from "./bank.js";
import { BAD_ACCOUNT, inquire, PROBLEMS, parseAccount } from "./teller.js";

/**
 * STMT [account [printer]]: prints a statement, by default on the terminal's own printer.
 * @type {import("hostlink/sandbox").Transaction}
 */
export default async function statement(cics) {
  const { terminal } = cics;
  const [account, printer] = terminal.input.text.split(/\s+/);
  const accountId = parseAccount(account || "1");
  if (accountId === undefined) return terminal.send(BAD_ACCOUNT);
  const { resultCode, balance, currencyCode } = await inquire(cics, accountId);
  if (resultCode in PROBLEMS) return terminal.send(PROBLEMS[resultCode]);

  const lines = [
    "HOSTLINK BANK - ACCOUNT STATEMENT",
    "",
    `ACCOUNT  ${accountKey(accountId)}`,
    `BALANCE  ${balance.toFixed(2)} ${currencyCode}`,
    "",
    "END OF STATEMENT",
  ];
  const printed = await terminal.print(lines.join("\n"), printer);
  return terminal.send(printed ? "STATEMENT SENT TO THE PRINTER" : "THE PRINTER IS NOT CONNECTED");
}
