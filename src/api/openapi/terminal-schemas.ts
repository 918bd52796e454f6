import type { SchemaObject } from "openapi3-ts/oas31";
import { schemaRef } from "./parts.ts";

const integer: SchemaObject = { type: "integer" };
const string: SchemaObject = { type: "string" };
const boolean: SchemaObject = { type: "boolean" };
const END_REASONS = ["signoff", "shutdown", "out-of-service", "failed", "unknown"];

function object(required: SchemaObject["properties"], optional: SchemaObject["properties"] = {}): SchemaObject {
  return { type: "object", required: Object.keys(required ?? {}), properties: { ...required, ...optional } };
}

export function listOf(name: string, item: string, more: SchemaObject["properties"] = {}): SchemaObject {
  return object({ [name]: { type: "array", items: schemaRef(item) }, ...more });
}

export const TERMINAL_SCHEMAS: Readonly<Record<string, SchemaObject>> = {
  Device: object(
    {
      id: string,
      system: string,
      model: string,
      protocol: { type: "string", enum: ["tn3270e", "tn3270"] },
      functions: { type: "array", items: string, description: "The TN3270E functions that the host granted." },
    },
    {
      netname: { type: "string", description: "The LU that the host gave." },
      rows: integer,
      cols: integer,
      ready: boolean,
      ati: { type: "string", enum: ["on", "hold"] },
      lastEvent: integer,
    },
  ),
  ScreenField: object(
    {
      row: integer,
      col: integer,
      length: integer,
      protected: boolean,
      hidden: boolean,
      numeric: boolean,
      modified: boolean,
      intensified: boolean,
      text: { type: "string", description: "Empty if the field is hidden." },
    },
    { color: string, highlight: string },
  ),
  Screen: object(
    {
      rows: integer,
      cols: integer,
      text: { type: "array", items: string },
      cursor: object({ row: integer, col: integer }),
      fields: { type: "array", items: schemaRef("ScreenField") },
      sequence: { type: "integer", description: "Goes up whenever the host writes." },
    },
    {
      runs: {
        type: "array",
        items: object({ row: integer, col: integer, length: integer }, { color: string, highlight: string }),
        description: "Characters whose colour or highlighting is not their field's.",
      },
      ready: { type: "boolean", description: "The host waits for input." },
      event: { type: "integer", description: "The number of the last event." },
      matched: { type: "string", description: "The text of `waitFor` that the screen shows." },
      timedOut: { type: "boolean", description: "The wait ended first, and this is the screen as it stands." },
      ended: { type: "string", enum: END_REASONS, description: "The terminal ended during the step." },
    },
  ),
  TerminalEvent: object(
    {
      number: integer,
      time: { type: "string", format: "date-time" },
      type: { type: "string", enum: ["send", "converse", "end-transaction", "start-ati", "print", "end-terminal"] },
    },
    {
      data: {
        type: "string",
        contentEncoding: "base64",
        description: "The host's data stream, hidden fields blanked.",
      },
      screen: schemaRef("Screen"),
      sense: { type: "string", description: "Why the gateway refused the host's record." },
      transaction: string,
      abendCode: string,
      text: string,
      reason: { type: "string", enum: END_REASONS },
      detail: string,
    },
  ),
  PrintJob: object({ number: integer, time: { type: "string", format: "date-time" }, text: string }),
  Ati: object({ state: { type: "string", enum: ["on", "hold"] } }),
};
