import type { ResponseObject, ResponsesObject, SchemaObject } from "openapi3-ts/oas31";
import { type FailureCode, OUTCOMES } from "../../base/failure.ts";
import type { ReturnCode } from "../../catalog/catalog.ts";
import { PROBLEM_TYPE, PROBLEMS } from "../problem.ts";
import { content, schemaRef } from "./parts.ts";

export const problemSchema: SchemaObject = {
  type: "object",
  description: "An RFC 9457 problem.",
  required: ["type", "title", "status", "detail", "code", "outcome", "requestId"],
  properties: {
    type: { type: "string", format: "uri" },
    title: { type: "string" },
    status: { type: "integer" },
    detail: { type: "string" },
    code: { type: "string", description: "What went wrong.", examples: ["TRANSACTION_ABEND"] },
    outcome: {
      type: "string",
      enum: [...OUTCOMES],
      description: "What became of the work. It is safe to send again after `not-run` and `backed-out`.",
    },
    requestId: { type: "string", description: "Names the request in logs." },
    errors: {
      type: "array",
      description: "With INVALID_REQUEST: each mistake.",
      items: {
        type: "object",
        required: ["pointer", "reason"],
        properties: { pointer: { type: "string", description: "A JSON pointer." }, reason: { type: "string" } },
      },
    },
    abendCode: { type: "string", description: "With TRANSACTION_ABEND." },
    abendMeaning: { type: "string", description: "With TRANSACTION_ABEND." },
    taskNumber: { type: "integer", description: "The host's task." },
    state: { type: "string", description: "The state of the unit of work, where that is the cause." },
    sense: { type: "string", description: "The SNA sense code." },
    field: { type: "string", description: "With INVALID_REPLY: the COBOL name of the field." },
    returnCode: {
      type: ["number", "string", "null"],
      description: "The return code of a program that refused the work.",
    },
  },
};

/** The statuses that a code can have besides its usual one. */
const OTHER_STATUSES: Partial<Record<FailureCode, number[]>> = {
  INVALID_REQUEST: [400, 415],
  INVALID_DATA_LENGTH: [400],
  SECURITY_ERROR: [403],
};

export const LINK_PROBLEMS: readonly FailureCode[] = [
  "INVALID_REQUEST",
  "INVALID_DATA_LENGTH",
  "UNKNOWN_PROGRAM",
  "LUW_TOKEN",
  "SECURITY_ERROR",
  "ALREADY_ACTIVE",
  "KEY_IN_PROGRESS",
  "INVALID_TRANSID",
  "STATE_CHECK",
  "NO_CICS",
  "NO_SESSIONS",
  "RESOURCE_SHORTAGE",
  "TRANSACTION_ABEND",
  "ROLLEDBACK",
  "CICS_DIED",
  "RESPONSE_TIMEOUT",
  "SYSTEM_ERROR",
  "INVALID_REPLY",
];

export function problemResponses(codes: readonly FailureCode[], returnCode?: ReturnCode): ResponsesObject {
  const responses: Record<number, ResponseObject> = {};
  function add(status: number, text: string): void {
    const earlier = responses[status]?.description;
    const description = earlier ? `${earlier}, ${text}` : text;
    responses[status] = { description, content: content(PROBLEM_TYPE, schemaRef("Problem")) };
  }
  for (const { status, code, title } of returnCode?.problems ?? []) add(status, `\`${code}\` (${title})`);
  for (const code of returnCode ? [...codes, "BAD_RETURN_CODE" as const] : codes) {
    for (const status of [PROBLEMS[code].status, ...(OTHER_STATUSES[code] ?? [])]) add(status, `\`${code}\``);
  }
  return responses;
}
