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
  | "SECURITY_ERROR"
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
}
