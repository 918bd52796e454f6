import type {
  OpenApiBuilder,
  OperationObject,
  ParameterObject,
  ResponsesObject,
  SchemaObject,
} from "openapi3-ts/oas31";
import { z } from "zod";
import type { FailureCode } from "../../base/failure.ts";
import { BODIES } from "../terminal-bodies.ts";
import { content, jsonResponse, parameterRefs, pathParameter, schemaRef } from "./parts.ts";
import { problemResponses } from "./problems.ts";
import { listOf, TERMINAL_SCHEMAS } from "./terminal-schemas.ts";

interface Route {
  readonly body?: keyof typeof BODIES;
  readonly parameters?: OperationObject["parameters"];
  readonly codes?: readonly FailureCode[];
}

const after: ParameterObject = {
  name: "after",
  in: "query",
  description: "The last number seen.",
  schema: { type: "integer" },
};
const waitFor: ParameterObject = { name: "waitFor", in: "query", schema: { type: "array", items: { type: "string" } } };
const POLL = { parameters: [after, ...parameterRefs("Prefer")] };
const next = { next: { type: "integer", description: "Give this as `after` next time." } } as const;
const text = content("text/plain", { type: "string" });
const screen: ResponsesObject = {
  200: { description: "The screen.", content: { ...content("application/json", schemaRef("Screen")), ...text } },
};
const STEP: Route = {
  parameters: parameterRefs("Prefer", "Idempotency-Key"),
  codes: ["TRAN_ACTIVE", "NO_CONVERSE", "STALE_SCREEN", "KEY_IN_PROGRESS", "CICS_DIED"],
};

export function describeTerminals(builder: OpenApiBuilder): void {
  for (const [name, schema] of Object.entries(TERMINAL_SCHEMAS)) builder.addSchema(name, schema);
  builder.addTag({ name: "terminals", description: "3270 transactions, step by step." });
  builder.addTag({ name: "printers", description: "What the host prints, as text." });

  function add(line: string, id: string, summary: string, responses: ResponsesObject, route: Route = {}): void {
    const [method = "", path = ""] = line.split(" ");
    const inPath = [...path.matchAll(/\{(\w+)\}/g)].map(([, name]) => pathParameter(name ?? ""));
    const { $schema: _, ...body } = route.body ? z.toJSONSchema(BODIES[route.body], { io: "input" }) : {};
    const codes: FailureCode[] = ["INVALID_REQUEST", "RESOURCE_SHORTAGE", ...(route.codes ?? [])];
    const operation: OperationObject = {
      tags: [id.split(".")[0] ?? ""],
      operationId: id,
      summary,
      parameters: [...inPath, ...(route.parameters ?? [])],
      requestBody: route.body && { content: content("application/json", body as SchemaObject) },
      responses: { ...responses, ...problemResponses(inPath.length > 0 ? ["BAD_INDEX", ...codes] : codes) },
    };
    builder.addPath(`/v1/${path}`, { [method]: operation });
  }

  for (const kind of ["terminal", "printer"] as const) {
    const all = `${kind}s`;
    const device = jsonResponse(`The ${kind}.`, schemaRef("Device"));
    const codes = ["UNKNOWN_SERVER", "ALREADY_ACTIVE", "NO_CICS", "MAX_TERMS"] as const;
    add(`post ${all}`, `${all}.add`, `Add a ${kind}`, { 201: device }, { body: kind, codes });
    add(`get ${all}`, `${all}.list`, `List the caller's ${all}`, {
      200: jsonResponse("Those that have not ended.", listOf(all, "Device")),
    });
    add(`get ${all}/{id}`, `${all}.get`, `Get a ${kind}`, { 200: device });
    add(`delete ${all}/{id}`, `${all}.delete`, `End a ${kind}`, { 204: { description: "It has ended." } });
    const events = jsonResponse("The next events.", listOf("events", "TerminalEvent", next));
    add(`get ${all}/{id}/events`, `${all}.events`, "Read its events", { 200: events }, POLL);
  }
  const ati = { 200: jsonResponse("Whether the host may start transactions.", schemaRef("Ati")) };
  add("get terminals/{id}/screen", "terminals.screen", "Get the screen", screen, {
    parameters: [waitFor, ...parameterRefs("Prefer")],
  });
  add("post terminals/{id}/transactions", "terminals.start", "Start a transaction", screen, {
    ...STEP,
    body: "transaction",
  });
  add("post terminals/{id}/reply", "terminals.reply", "Type, and press a key", screen, { ...STEP, body: "reply" });
  add("post terminals/{id}/raw", "terminals.raw", "Send a 3270 data stream", screen, { ...STEP, body: "raw" });
  add("get terminals/{id}/ati", "terminals.getAti", "Get the ATI state", ati);
  add("put terminals/{id}/ati", "terminals.setAti", "Allow or hold ATI", ati, { body: "ati", codes: ["STATE_CHECK"] });
  const refused = { 204: { description: "The host has been told." } };
  add("post terminals/{id}/sense", "terminals.sense", "Refuse the host's last record", refused, {
    body: "sense",
    codes: ["STATE_CHECK"],
  });
  add(
    "get printers/{id}/jobs",
    "printers.jobs",
    "Read its jobs",
    { 200: jsonResponse("The next jobs.", listOf("jobs", "PrintJob", next)) },
    POLL,
  );
  add(
    "get printers/{id}/jobs/{number}",
    "printers.job",
    "Get one job",
    { 200: { description: "Its text.", content: text } },
    { codes: ["NO_REPLY"] },
  );
}
