import { post } from "./bank.js";

/**
 * BADPOST: credits an account and then abends, to show that the credit is backed out.
 * @type {import("hostlink/sandbox").Program}
 */
export default async function badpost(cics) {
  await post(cics, 1n);
  cics.abend("BANK");
}
