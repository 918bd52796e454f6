import { accountKey } from "./bank.js";
import {
  BAD_ACCOUNT,
  BAD_AMOUNT,
  entry,
  frame,
  keyError,
  PROBLEMS,
  parseAccount,
  parseAmount,
  postWith,
  shown,
} from "./teller.js";

/**
 * XFER: a conversation. One task asks, has the answer confirmed, and moves the money. It holds no lock while it waits.
 * @type {import("hostlink/sandbox").Transaction}
 */
export default async function transfer(cics) {
  const { terminal } = cics;
  let typed = {};
  let error;
  for (;;) {
    const { key, fields } = await terminal.converse(entryScreen(typed, error));
    if (key === "PF3") break;
    typed = { ...typed, ...fields };
    const order = {
      from: parseAccount(typed.from ?? ""),
      to: parseAccount(typed.to ?? ""),
      amount: parseAmount(typed.amount ?? ""),
    };
    error = key === "ENTER" ? orderError(order) : keyError(key);
    if (key !== "ENTER" || error) continue;

    let answer = await terminal.converse(confirmScreen(order));
    while (!["ENTER", "PF3"].includes(answer.key))
      answer = await terminal.converse(confirmScreen(order, keyError(answer.key)));
    if (answer.key === "PF3") break;
    error = await move(cics, order);
    if (!error) {
      return terminal.send(
        `TRANSFER COMPLETE: ${order.amount} FROM ${accountKey(order.from)} TO ${accountKey(order.to)}`,
      );
    }
  }
  return terminal.send("TRANSFER CANCELLED");
}

function orderError({ from, to, amount }) {
  if (from === undefined || to === undefined) return BAD_ACCOUNT;
  if (from === to) return "THE ACCOUNTS MUST DIFFER";
  return amount === undefined ? BAD_AMOUNT : undefined;
}

/** Posts both halves, or neither and says why. */
async function move(cics, { from, to, amount }) {
  // In key order, so that opposite transfers cannot deadlock.
  for (const key of [from, to].map(accountKey).sort()) await cics.readForUpdate("ACCOUNTS", key);
  const error =
    PROBLEMS[(await postWith(cics, "WITHDRAW", from, amount)).resultCode] ??
    PROBLEMS[(await postWith(cics, "DEPOSIT", to, amount)).resultCode];
  if (error) await cics.rollback();
  return error;
}

function entryScreen({ from, to, amount }, error) {
  return frame({ id: "XFER01", title: "FUNDS TRANSFER", keys: "ENTER=Continue  F3=Cancel", error }, [
    entry(4, "From account", { name: "from", length: 8, numeric: true, text: from }),
    entry(5, "To account", { name: "to", length: 8, numeric: true, text: to }),
    entry(6, "Amount", { name: "amount", length: 14, numeric: true, text: amount }),
  ]);
}

function confirmScreen({ from, to, amount }, error) {
  const notice = "PRESS ENTER TO MOVE THE MONEY";
  return frame({ id: "XFER02", title: "CONFIRM TRANSFER", keys: "ENTER=Confirm  F3=Cancel", notice, error }, [
    shown(4, "From account", accountKey(from)),
    shown(5, "To account", accountKey(to)),
    shown(6, "Amount", amount),
  ]);
}
