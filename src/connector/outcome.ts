import { abendMeaning } from "../agent/abend-codes.ts";
import type { ReplyHeader } from "../agent/envelope.ts";
import { Failure, type Outcome } from "../base/failure.ts";
import type { JsonObject } from "../base/json.ts";

const OUTCOMES: Readonly<Record<ReplyHeader["uow"], Outcome>> = {
  NONE: "not-run",
  OPEN: "pending",
  COMT: "committed",
  BACK: "backed-out",
  UNKN: "unknown",
};

export function outcomeOf(uow: ReplyHeader["uow"]): Outcome {
  return OUTCOMES[uow] ?? "unknown";
}

export function abendFailure(abendCode: string, outcome: Outcome, who: string, members?: JsonObject): Failure {
  const meaning = abendMeaning(abendCode);
  const detail = `${who} abended with code ${abendCode}. ${meaning}`;
  return new Failure("TRANSACTION_ABEND", outcome, detail, { abendCode, abendMeaning: meaning, ...members });
}

/** The Failure for a reply that is not the success asked for. Its outcome is the agent's own word. */
export function replyFailure(reply: ReplyHeader, program: string): Failure {
  // A refusal leaves an open unit of work as it was.
  const outcome = reply.uow === "OPEN" ? "not-run" : outcomeOf(reply.uow);
  const members = { taskNumber: reply.taskNumber };
  switch (reply.result) {
    case "ABND":
      return abendFailure(reply.abendCode ?? "", outcome, `Program ${reply.abendProgram || program}`, members);
    case "PGID":
      return new Failure("UNKNOWN_PROGRAM", outcome, `The host has no program ${program}, or cannot load it.`, members);
    case "AUTH":
      return new Failure("SECURITY_ERROR", outcome, `The host does not allow this call of ${program}.`, {
        ...members,
        status: 403,
      });
    case "ROLL":
      return new Failure("ROLLEDBACK", outcome, "The host could not commit.", members);
    case "SPLT":
      return new Failure(
        "SYSTEM_ERROR",
        outcome,
        `Program ${program} took a syncpoint of its own, which split the unit of work.`,
        members,
      );
    case "LONG":
      return new Failure("INVALID_REPLY", outcome, `Program ${program} left more than a channel may hold.`, members);
    case "BADQ":
    case "BADV":
      return new Failure("SYSTEM_ERROR", outcome, "The agent could not read the request.", members);
    default:
      return new Failure("SYSTEM_ERROR", "unknown", "The agent's reply does not fit the request.", members);
  }
}
