import { type Abend, InDoubtAbend } from "../abend.ts";
import type { Field } from "../program.ts";
import { APPLID } from "./bind.ts";

// What the region itself shows. Scripts look for these message numbers and words, so they are those of CICS.

export function welcome(netname: string, needsSignOn: boolean): Field[] {
  const advice = needsSignOn ? "Type CESN and press ENTER to sign on." : "Type a transaction id and press ENTER.";
  return [
    // Not in the first cell: x3270 scripts wait until the cursor has left that.
    { row: 1, col: 2, length: 78, input: true, color: "green" },
    { row: 8, col: 26, text: "WELCOME TO THE HOSTLINK SANDBOX", bright: true, color: "white" },
    { row: 9, col: 26, text: "=".repeat(31), color: "blue" },
    { row: 11, col: 26, text: `Applid . . . . ${APPLID}`, color: "turquoise" },
    { row: 12, col: 26, text: `Netname  . . . ${netname}`, color: "turquoise" },
    { row: 22, col: 2, text: advice, color: "yellow" },
    { row: 23, col: 2, text: "CESF LOGOFF ends the session.", color: "blue" },
  ];
}

export function notRecognized(transaction: string): string {
  return stamped(
    "DFHAC2001",
    `Transaction '${transaction}' is not recognized. Check that the transaction name is correct.`,
  );
}

export function notSignedOn(transaction: string): string {
  return stamped(
    "DFHAC2002",
    `To use this transaction ${transaction} you must sign on or have the right security level.`,
  );
}

export function abended(transaction: string, abend: Abend): string {
  const fate =
    abend instanceof InDoubtAbend ? "Its updates are in doubt." : "Updates to local recoverable resources backed out.";
  return stamped("DFHAC2206", `Transaction ${transaction} failed with abend ${abend.code}. ${fate}`);
}

function stamped(number: string, text: string): string {
  return `${number} ${new Date().toTimeString().slice(0, 8)} ${APPLID} ${text}`;
}
