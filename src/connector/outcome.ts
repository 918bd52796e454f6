import { abendMeaning } from "../agent/abend-codes.ts";
import type { ReplyHeader } from "../agent/envelope.ts";
import { Failure, type Outcome } from "../base/failure.ts";
import type { JsonObject } from "../base/json.ts";
import { keyInProgress, keyReused } from "./client/key-failures.ts";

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
  // The host is overloaded, and the task never started.
  if (abendCode === "AKCC" && members?.taskNumber === undefined) {
    return new Failure("RESOURCE_SHORTAGE", "not-run", meaning, { abendCode, abendMeaning: meaning, ...members });
  }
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
    case "SIGN":
      return new Failure("SECURITY_ERROR", outcome, "The host needs a user id and password that it accepts.", members);
    case "BUSY":
      return keyInProgress();
    case "DIFF":
      return keyReused();
    case "FENC":
      return new Failure("ROLLEDBACK", outcome, "An inquiry about this key came first, so this attempt did not run.", {
        ...members,
        fencedAttempt: reply.fencedAttempt ?? 0,
      });
    case "LEDG":
      return new Failure("SYSTEM_ERROR", outcome, `The agent cannot use its ledger: RESP ${reply.cicsResp}.`, members);
    case "LONG":
      return new Failure("INVALID_REPLY", outcome, `Program ${program} left more than a channel may hold.`, members);
    case "BADQ":
    case "BADV":
      return new Failure("SYSTEM_ERROR", outcome, "The agent could not read the request.", members);
    default:
      return new Failure("SYSTEM_ERROR", "unknown", "The agent's reply does not fit the request.", members);
  }
}
