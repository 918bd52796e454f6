import { FormatError, Sense } from "../format/sense.ts";

/** Where a half-session stands in its bracket. */
export type Phase =
  | "between-brackets"
  /** The partner has opened a bracket, and no Attach has come yet. */
  | "awaiting-attach"
  | "sending"
  | "receiving"
  /** We asked for confirmation. */
  | "awaiting-response"
  /** The partner asked for confirmation. */
  | "owing-response"
  /** The partner answered 0846, so its FMH-7 is next. */
  | "awaiting-error"
  /** We answered 0846, and discard the rest of the chain. */
  | "purging";

type PartnerEvent = "begin-bracket" | "request" | "positive-response" | "negative-response";

/** What the partner may do in each phase. Anything else breaks the protocol. */
const ALLOWED: Readonly<Record<Phase, readonly PartnerEvent[]>> = {
  "between-brackets": ["begin-bracket"],
  "awaiting-attach": ["request"],
  sending: ["negative-response"],
  receiving: ["request", "negative-response"],
  "awaiting-response": ["positive-response", "negative-response"],
  "owing-response": [],
  "awaiting-error": ["request"],
  purging: ["request"],
};

export function checkPhase(phase: Phase, event: PartnerEvent): void {
  if (ALLOWED[phase].includes(event)) return;
  const outOfBracket = event === "begin-bracket" || phase === "between-brackets";
  const sense = outOfBracket
    ? Sense.BRACKET_ERROR
    : event === "request"
      ? Sense.DIRECTION_ERROR
      : Sense.UNEXPECTED_RESPONSE;
  throw new FormatError(sense, `the partner sent a ${event} while the session was ${phase}`);
}
