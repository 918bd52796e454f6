import { accountKey } from "./bank.js";
import {
  BAD_ACCOUNT,
  BAD_AMOUNT,
  entry,
  frame,
  inquire,
  keyError,
  PROBLEMS,
  parseAccount,
  parseAmount,
  postWith,
  shown,
} from "./teller.js";

const PAGE_SIZE = 10;

/**
 * BANK: a pseudo-conversation. Each key starts a new task, and the state says which screen it answers.
 * @type {import("hostlink/sandbox").Transaction<{ screen: string, pages?: string[], nextPage?: string }>}
 */
export default async function bank(cics) {
  const { state, input } = cics.terminal;
  if (state === undefined) return showMenu(cics);
  if (input.key === "PF3") return state.screen === "menu" ? cics.terminal.send("BANK SESSION ENDED") : showMenu(cics);
  return { menu: onMenu, inquiry: onInquiry, update: onUpdate, list: onList }[state.screen](cics, input, state);
}

async function show(cics, state, heading, body) {
  await cics.terminal.send(frame(heading, body));
  await cics.terminal.next(cics.transaction, state);
}

function showMenu(cics, error) {
  const choices = ["Account inquiry", "Deposit or withdraw", "List accounts"].map((text, index) => [
    { row: 6 + index, col: 10, text: `${index + 1}`, bright: true, color: "white" },
    { row: 6 + index, col: 13, text, color: "green" },
  ]);
  return show(cics, { screen: "menu" }, { id: "BANK01", title: "MAIN MENU", keys: "ENTER=Select  F3=Exit", error }, [
    entry(4, "Option", { name: "option", length: 1, numeric: true }),
    ...choices,
  ]);
}

function onMenu(cics, { key, fields }) {
  if (key !== "ENTER") return showMenu(cics, keyError(key));
  if (fields.option === "1") return showInquiry(cics, {});
  if (fields.option === "2") return showUpdate(cics, {});
  if (fields.option === "3") return showList(cics, [""]);
  return showMenu(cics, "CHOOSE 1, 2 OR 3");
}

function showInquiry(cics, { account, balance, currency, ...message }) {
  const heading = { id: "BANK02", title: "ACCOUNT INQUIRY", keys: "ENTER=Inquire  F3=Menu", ...message };
  return show(cics, { screen: "inquiry" }, heading, [
    entry(4, "Account number", { name: "account", length: 8, numeric: true, text: account }),
    shown(8, "Balance", balance),
    shown(9, "Currency", currency),
  ]);
}

async function onInquiry(cics, { key, fields }) {
  if (key !== "ENTER") return showInquiry(cics, { ...fields, error: keyError(key) });
  const accountId = parseAccount(fields.account);
  if (accountId === undefined) return showInquiry(cics, { ...fields, error: BAD_ACCOUNT });
  const { resultCode, balance, currencyCode } = await inquire(cics, accountId);
  if (resultCode in PROBLEMS) return showInquiry(cics, { ...fields, error: PROBLEMS[resultCode] });
  const account = accountKey(accountId);
  return showInquiry(cics, { account, balance: balance.toFixed(2), currency: currencyCode, notice: "ACCOUNT FOUND" });
}

function showUpdate(cics, { account, action, amount, balance, at, ...message }) {
  const heading = { id: "BANK03", title: "ACCOUNT UPDATE", keys: "ENTER=Post  F3=Menu", ...message };
  return show(cics, { screen: "update" }, heading, [
    entry(4, "Account number", { name: "account", length: 8, numeric: true, text: account }),
    entry(5, "Action", { name: "action", length: 1, text: action, cursor: at === "action" }),
    { row: 5, col: 34, text: "D=Deposit  W=Withdraw", color: "blue" },
    entry(6, "Amount", { name: "amount", length: 14, numeric: true, text: amount, cursor: at === "amount" }),
    shown(8, "New balance", balance),
  ]);
}

async function onUpdate(cics, { key, fields }) {
  const refuse = (error, at) => showUpdate(cics, { ...fields, error, at });
  if (key !== "ENTER") return refuse(keyError(key));
  const accountId = parseAccount(fields.account);
  const program = { D: "DEPOSIT", W: "WITHDRAW" }[fields.action.toUpperCase()];
  const amount = parseAmount(fields.amount);
  if (accountId === undefined) return refuse(BAD_ACCOUNT);
  if (program === undefined) return refuse("THE ACTION IS D OR W", "action");
  if (amount === undefined) return refuse(BAD_AMOUNT, "amount");
  const { resultCode, balance } = await postWith(cics, program, accountId, amount);
  if (resultCode in PROBLEMS) return refuse(PROBLEMS[resultCode]);
  // The action and amount are left blank, so that a second ENTER posts nothing.
  const notice = `${program === "DEPOSIT" ? "DEPOSIT" : "WITHDRAWAL"} OF ${amount} POSTED`;
  return showUpdate(cics, { account: accountKey(accountId), balance: balance.toFixed(2), notice });
}

/** `pages` has the first key of each page up to this one, because a file is browsed forwards only. */
async function showList(cics, pages, error) {
  const codec = cics.copybook("../copybooks/ACCOUNT.cpy");
  const lines = [];
  let nextPage;
  for await (const record of cics.browse("ACCOUNTS", pages.at(-1))) {
    const { accountId, balance, currencyCode } = codec.decode(record);
    if (lines.length === PAGE_SIZE) {
      nextPage = accountKey(accountId);
      break;
    }
    const row = 6 + lines.length;
    lines.push([
      { row, col: 10, text: accountKey(accountId), color: "green" },
      { row, col: 24, text: balance.toFixed(2).padStart(15), color: "white" },
      { row, col: 44, text: currencyCode, color: "green" },
    ]);
  }
  const heading = { id: "BANK04", title: "ACCOUNT LIST", keys: "F3=Menu  F7=Backward  F8=Forward", error };
  return show(cics, { screen: "list", pages, nextPage }, heading, [
    { row: 3, col: 68, text: `PAGE ${pages.length}`, color: "turquoise" },
    { row: 4, col: 10, text: "Account               Balance     Currency", color: "turquoise" },
    ...lines,
    { row: 17, col: 68, text: nextPage ? "MORE..." : "BOTTOM", bright: true, color: "white" },
  ]);
}

function onList(cics, { key }, { pages, nextPage }) {
  if (key === "PF7") {
    return pages.length > 1 ? showList(cics, pages.slice(0, -1)) : showList(cics, pages, "THIS IS THE FIRST PAGE");
  }
  if (key === "PF8") {
    return nextPage ? showList(cics, [...pages, nextPage]) : showList(cics, pages, "THIS IS THE LAST PAGE");
  }
  return showList(cics, pages, key === "ENTER" ? undefined : keyError(key));
}
