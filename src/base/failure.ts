import type { JsonObject } from "./json.ts";

/** What became of the caller's work. It is `unknown` unless we can prove another value. */
export const OUTCOMES = ["not-run", "backed-out", "committed", "pending", "unknown"] as const;
export type Outcome = (typeof OUTCOMES)[number];

/** The ECI or EPI name without its prefix, where one fits. */
export type FailureCode =
  | "INVALID_REQUEST"
  | "INVALID_DATA_LENGTH"
  | "NOT_FOUND"
  | "METHOD_NOT_ALLOWED"
  | "UNKNOWN_SERVER"
  | "UNKNOWN_PROGRAM"
  | "LUW_TOKEN"
  | "NO_REPLY"
  | "SECURITY_ERROR"
  | "ALREADY_ACTIVE"
  | "KEY_IN_PROGRESS"
  | "INVALID_TRANSID"
  | "STATE_CHECK"
  | "BAD_INDEX"
  | "TRAN_ACTIVE"
  | "NO_CONVERSE"
  | "STALE_SCREEN"
  | "MAX_TERMS"
  | "NO_CICS"
  | "NO_SESSIONS"
  | "RESOURCE_SHORTAGE"
  | "TRANSACTION_ABEND"
  | "ROLLEDBACK"
  | "CICS_DIED"
  | "RESPONSE_TIMEOUT"
  | "SYSTEM_ERROR"
  | "INVALID_REPLY"
  | "BAD_RETURN_CODE";

/** A Failure as JSON, for the table and the connector's port. */
export interface FailureData {
  readonly code: FailureCode;
  readonly outcome: Outcome;
  readonly detail: string;
  readonly members: JsonObject;
}

/** A call that did not succeed. Everything in it may be shown to the caller. */
export class Failure extends Error {
  override name = "Failure";
  readonly code: FailureCode;
  readonly outcome: Outcome;
  /** Further members of the problem. A `status`, `code` or `title` here replaces the usual one. */
  readonly members: JsonObject;

  constructor(code: FailureCode, outcome: Outcome, detail: string, members: JsonObject = {}) {
    super(detail);
    this.code = code;
    this.outcome = outcome;
    this.members = members;
  }

  /** Any other error is a fault of ours, and its text is not for callers. */
  static from(error: unknown): Failure {
    if (error instanceof Failure) return error;
    const detail = "The gateway failed. Its log has the cause, under this request id.";
    return Object.assign(new Failure("SYSTEM_ERROR", "unknown", detail), { cause: error });
  }

  static revive({ code, outcome, detail, members }: FailureData): Failure {
    return new Failure(code, outcome, detail, members);
  }

  get data(): FailureData {
    return { code: this.code, outcome: this.outcome, detail: this.message, members: this.members };
  }

  /** A detail can hold host data, so it stays out of logs. */
  get logFields(): object {
    const { abendCode, taskNumber, sense, field } = this.members;
    const stack = this.cause instanceof Error ? this.cause.stack : undefined;
    return { code: this.code, outcome: this.outcome, abendCode, taskNumber, sense, field, stack };
  }

  /** The same failure, as one who knows more of the work sees it. */
  with(outcome: Outcome, members?: JsonObject): Failure {
    return new Failure(this.code, outcome, this.message, { ...this.members, ...members });
  }
}
