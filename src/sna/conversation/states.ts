import type { Status } from "../session/rh-rules.ts";
import { SnaError } from "../sna-error.ts";

/** CPI-C's conversation states. */
export type ConversationState =
  "reset" | "send" | "receive" | "send-pending" | "confirm" | "confirm-send" | "confirm-deallocate";

export type Verb =
  "send" | "flush" | "prepareToReceive" | "receive" | "confirm" | "confirmed" | "sendError" | "deallocate";

const WITH_THE_TURN = {
  send: "send",
  flush: "send",
  prepareToReceive: "receive",
  receive: "receive",
  confirm: "send",
  sendError: "send",
  deallocate: "reset",
} as const;

/** The state that each verb leads to. A verb that is missing is a state check. Abend leads anywhere to reset. */
const TRANSITIONS: Readonly<Record<ConversationState, Partial<Record<Verb, ConversationState>>>> = {
  reset: {},
  send: WITH_THE_TURN,
  "send-pending": WITH_THE_TURN,
  receive: { receive: "receive", sendError: "send" },
  confirm: { confirmed: "receive", sendError: "send" },
  "confirm-send": { confirmed: "send", sendError: "send" },
  "confirm-deallocate": { confirmed: "reset", sendError: "send" },
};

export function stateAfter(state: ConversationState, verb: Verb): ConversationState {
  const next = TRANSITIONS[state][verb];
  if (next) return next;
  const allowed = Object.keys(TRANSITIONS[state]).join(", ") || "none";
  throw stateCheck(`${verb} is not allowed in ${state} state; allowed: ${allowed}`);
}

/** The state in which a receive leaves the program. */
export function stateAfterReceiving(status: Status, withRecord: boolean): ConversationState {
  if (status === "none") return "receive";
  if (status === "deallocated") return "reset";
  return status === "send" && withRecord ? "send-pending" : status;
}

export function stateCheck(reason: string): SnaError {
  return new SnaError(reason, { returnCode: "CM_PROGRAM_STATE_CHECK" });
}
