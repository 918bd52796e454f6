// What the bank's transactions share: the look of a screen, checks of input, and links to the programs.
import { RESULT } from "./bank.js";

/** @typedef {import("hostlink/sandbox").Field} Field */

export const PROBLEMS = {
  [RESULT.noSuchAccount]: "ACCOUNT NOT FOUND",
  [RESULT.insufficientFunds]: "INSUFFICIENT FUNDS",
  [RESULT.balanceOverflow]: "THE BALANCE WOULD BE TOO LARGE",
};
export const BAD_ACCOUNT = "AN ACCOUNT NUMBER IS 1 TO 8 DIGITS";
export const BAD_AMOUNT = "AN AMOUNT IS ABOVE ZERO, WITH AT MOST 2 DECIMALS";

/** @returns {Field[]} */
export function frame({ id, title, keys, error, notice }, body) {
  const heading = `HOSTLINK BANK - ${title}`;
  return [
    { row: 1, col: 2, text: id, color: "blue" },
    { row: 1, col: 41 - Math.ceil(heading.length / 2), text: heading, bright: true, color: "white" },
    { row: 2, col: 2, text: "-".repeat(78), color: "blue" },
    ...body.flat(),
    { row: 22, col: 2, text: "-".repeat(78), color: "blue" },
    { row: 23, col: 2, length: 78, text: error ?? notice, bright: true, color: error ? "red" : "yellow" },
    { row: 24, col: 2, text: keys, color: "blue" },
  ];
}

/** A label and a field to type in. */
export function entry(row, label, field) {
  return [caption(row, label), { row, col: 30, input: true, color: "green", highlight: "underscore", ...field }];
}

/** A label and a value. */
export function shown(row, label, text) {
  return [caption(row, label), { row, col: 30, length: 16, text, bright: true, color: "white" }];
}

function caption(row, label) {
  return { row, col: 10, text: label + " .".repeat(9).slice(label.length), color: "turquoise" };
}

/** Why this key does nothing. CLEAR only has the screen sent again. */
export function keyError(key) {
  return key === "CLEAR" ? undefined : `${key} IS NOT ACTIVE ON THIS SCREEN`;
}

export function parseAccount(text) {
  return /^\d{1,8}$/.test(text.trim()) ? Number(text) : undefined;
}

/** Gives decimal text, such as 12.50. */
export function parseAmount(text) {
  const [, whole, cents = ""] = /^(\d{1,11})(?:\.(\d{1,2}))?$/.exec(text.trim()) ?? [];
  return whole && /[1-9]/.test(text) ? `${BigInt(whole)}.${cents.padEnd(2, "0")}` : undefined;
}

export function inquire(cics, accountId) {
  return call(cics, "ACCTINQ", "../copybooks/INQUIRY.cpy", { accountId });
}

/** @param {"DEPOSIT" | "WITHDRAW"} program */
export function postWith(cics, program, accountId, amount) {
  return call(cics, program, "../copybooks/POSTING.cpy", { accountId, amount });
}

async function call(cics, program, copybook, request) {
  const codec = cics.copybook(copybook);
  const commarea = codec.encode(request);
  await cics.link(program, commarea);
  return codec.decode(commarea);
}
