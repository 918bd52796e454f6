import { USER_ID } from "../../catalog/credentials.ts";
import type { Field } from "../program.ts";
import { APPLID } from "./bind.ts";
import type { Dialogue } from "./dialogue.ts";

type Users = ReadonlyMap<string, string> | undefined;

/** CESN. As in CICS, it first signs off whoever was signed on. Without `users`, any password will do. */
export function signOn(dialogue: Dialogue, users: Users): void {
  const { input, state, facility } = dialogue;
  const userId = input.fields.userId?.trim().toUpperCase() ?? "";
  const password = input.fields.password ?? "";
  const ask = (message: string, shownId = ""): void => {
    dialogue.send(signOnScreen(message, shownId));
    dialogue.setNext("CESN", true);
  };

  facility.signOn(undefined);
  if (state === undefined) ask("DFHCE3520 Please type your userid.");
  else if (input.key === "PF3")
    dialogue.notify("DFHCE3543 You have cancelled your sign-on request. Sign-on is terminated.");
  else if (input.key !== "ENTER" || userId === "") ask("DFHCE3520 Please type your userid.");
  else if (password === "") ask("DFHCE3523 Please type your password.", userId);
  else if (!(users?.has(userId) ?? USER_ID.pattern.test(userId)))
    ask("DFHCE3530 Your userid is invalid. Please retype.");
  else if (users && users.get(userId) !== password) ask("DFHCE3532 Your password is invalid. Please retype.", userId);
  else {
    facility.signOn(userId);
    dialogue.notify("DFHCE3549 Sign-on is complete (Language ENU).");
  }
}

/** CESF. */
export function signOff(dialogue: Dialogue): void {
  dialogue.facility.signOn(undefined);
  if (/^(LOGOFF|GOODNIGHT)\b/i.test(dialogue.input.text)) dialogue.facility.logOff();
  else dialogue.notify("DFHCE3590 Sign-off is complete.");
}

function signOnScreen(message: string, userId: string): Field[] {
  const entry = { input: true, color: "green", highlight: "underscore" } as const;
  return [
    { row: 1, col: 29, text: "Signon to CICS", bright: true, color: "white" },
    { row: 1, col: 65, text: `APPLID ${APPLID}`, color: "turquoise" },
    { row: 8, col: 2, text: "Type your userid and password, then press ENTER:", color: "turquoise" },
    { row: 10, col: 11, text: "Userid . . . .", color: "turquoise" },
    { ...entry, name: "userId", row: 10, col: 26, length: 8, text: userId },
    { row: 11, col: 11, text: "Password . . .", color: "turquoise" },
    { name: "password", row: 11, col: 26, length: 10, input: true, hidden: true, cursor: userId !== "" },
    { row: 23, col: 2, text: message, bright: true, color: "red" },
    { row: 24, col: 2, text: "F3=Exit", color: "blue" },
  ];
}
