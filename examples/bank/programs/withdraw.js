import { post } from "./bank.js";

/**
 * WITHDRAW: debits an account, but never below zero.
 * @type {import("hostlink/sandbox").Program}
 */
export default async function withdraw(cics) {
  await post(cics, -1n);
}
