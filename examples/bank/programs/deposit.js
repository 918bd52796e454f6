import { post } from "./bank.js";

/**
 * DEPOSIT: credits an account.
 * @type {import("hostlink/sandbox").Program}
 */
export default async function deposit(cics) {
  await post(cics, 1n);
}
