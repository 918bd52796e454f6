import type { Context } from "hono";
import { Failure, type FailureCode } from "../base/failure.ts";
import { addHeaders, requestId, respond } from "./context.ts";

export const PROBLEM_TYPE = "application/problem+json";

interface ProblemKind {
  readonly status: number;
  readonly title: string;
  /** Seconds, for the Retry-After header. */
  readonly retryAfter?: number;
}

export const PROBLEMS: Readonly<Record<FailureCode, ProblemKind>> = {
  INVALID_REQUEST: { status: 422, title: "The request is not valid" },
  INVALID_DATA_LENGTH: { status: 413, title: "The request is too long" },
  NOT_FOUND: { status: 404, title: "No such route" },
  METHOD_NOT_ALLOWED: { status: 405, title: "The route does not take this method" },
  UNKNOWN_SERVER: { status: 404, title: "No such system" },
  UNKNOWN_PROGRAM: { status: 404, title: "No such program" },
  LUW_TOKEN: { status: 404, title: "No open unit of work has this token" },
  NO_REPLY: { status: 404, title: "There is no reply" },
  ALREADY_ACTIVE: { status: 409, title: "It is in use" },
  KEY_IN_PROGRESS: { status: 409, title: "The key is in use", retryAfter: 1 },
  INVALID_TRANSID: { status: 409, title: "The unit of work runs as another transaction" },
  STATE_CHECK: { status: 409, title: "The request does not fit the present state" },
  BAD_INDEX: { status: 404, title: "No such terminal or printer" },
  TRAN_ACTIVE: { status: 409, title: "A transaction is running" },
  NO_CONVERSE: { status: 409, title: "The host waits for no reply" },
  STALE_SCREEN: { status: 409, title: "The screen has changed" },
  MAX_TERMS: { status: 503, title: "No terminal is free", retryAfter: 5 },
  SECURITY_ERROR: { status: 401, title: "Access is denied" },
  NO_CICS: { status: 503, title: "The host is not available", retryAfter: 1 },
  NO_SESSIONS: { status: 503, title: "No session is free", retryAfter: 1 },
  RESOURCE_SHORTAGE: { status: 503, title: "A resource is short", retryAfter: 1 },
  TRANSACTION_ABEND: { status: 502, title: "The transaction abended" },
  ROLLEDBACK: { status: 409, title: "The work was backed out" },
  CICS_DIED: { status: 502, title: "Contact with the host was lost" },
  RESPONSE_TIMEOUT: { status: 504, title: "The host did not answer in time" },
  SYSTEM_ERROR: { status: 500, title: "The gateway failed" },
  INVALID_REPLY: { status: 502, title: "The reply does not fit its copybook" },
  BAD_RETURN_CODE: { status: 422, title: "The program reported a failure" },
};

/** An unknown name may be as long as the body. */
const MAX_POINTER = 2000;

export interface Mistake {
  readonly pointer: string;
  readonly reason: string;
}

/** The refusal of a request that we could read, for what it holds. */
export function invalidRequest(mistakes: readonly Mistake[]): Failure {
  const errors = mistakes.map(({ pointer, reason }) => ({ pointer: pointer.slice(0, MAX_POINTER), reason }));
  const more = errors.length > 1 ? ` (and ${errors.length - 1} more)` : "";
  const detail = `${errors[0]?.pointer || "The body"}: ${errors[0]?.reason}${more}`;
  return new Failure("INVALID_REQUEST", "not-run", detail, { errors });
}

/** The refusal of a request that we could not read. */
export function malformedRequest(detail: string, status = 400): Failure {
  return new Failure("INVALID_REQUEST", "not-run", detail, { status, errors: [{ pointer: "", reason: detail }] });
}

function statusOf({ code, members }: Failure): number {
  return typeof members.status === "number" ? members.status : PROBLEMS[code].status;
}

/** The one place where a Failure becomes an RFC 9457 response. */
export function problemResponse(c: Context, failure: Failure): Response {
  const { code, outcome, members } = failure;
  const { title, retryAfter } = PROBLEMS[code];
  const status = statusOf(failure);
  const type = `urn:hostlink:problem:${String(members.code ?? code)
    .toLowerCase()
    .replaceAll("_", "-")}`;
  const body = { type, title, status, detail: failure.message, code, outcome, ...members, requestId: requestId(c) };
  if (retryAfter) addHeaders(c, { "retry-after": String(retryAfter) });
  if (Array.isArray(members.allow)) addHeaders(c, { allow: members.allow.join(", ") });
  return respond(c, JSON.stringify(body), PROBLEM_TYPE, status);
}
