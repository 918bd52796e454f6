import type { Context } from "hono";
import { z } from "zod";
import { pointerTo } from "../base/json.ts";
import { AID_KEYS, INTERRUPT_KEYS, MODEL } from "../tn3270/screen.ts";
import { readJson } from "./body.ts";
import { invalidRequest } from "./problem.ts";

// The bodies of the terminal routes. OpenAPI is made from these too.

/** The largest screen has 3,564 cells. */
const MAX_CELLS = 3564;
const KEY_NAMES = "ENTER, CLEAR, PA1 to PA3, PF1 to PF24, ATTN, SYSREQ or RESET";

const upper = (value: unknown): unknown => (typeof value === "string" ? value.toUpperCase() : value);
/** Screens often call PF3 F3. */
const keyName = (value: unknown): unknown =>
  upper(typeof value === "string" ? value.replace(/^F(?=\d)/i, "PF") : value);
const netname = z.string().regex(/^[A-Za-z$@#][A-Za-z0-9$@#]{0,7}$/, "must be an LU name of 1 to 8 characters");
const position = { row: z.int().min(1), col: z.int().min(1) };
const waitText = z.string().min(1).max(132);

export const waitFor = z.array(waitText).max(20);

const step = {
  screen: z.int().min(0).optional().describe("The `sequence` of the screen that this answers."),
  waitFor: z.union([waitText, waitFor]).optional().describe("Wait for a settled screen with any of these texts."),
};

export const BODIES = {
  terminal: z.strictObject({
    system: z.string().optional(),
    model: z
      .preprocess(upper, z.string().regex(MODEL, "must be IBM-3278-2 to -5 or IBM-3279-2 to -5, with or without -E"))
      .default("IBM-3278-2-E"),
    netname: netname.optional().describe("The LU to ask for."),
  }),
  printer: z.strictObject({
    system: z.string().optional(),
    netname: netname.optional().describe("The LU to ask for."),
    terminal: z.string().optional().describe("The id of the terminal whose associated printer to ask for."),
  }),
  transaction: z.strictObject({
    transaction: z.string().regex(/^\S{1,8}$/, "must be 1 to 8 characters with no blank"),
    data: z.string().max(MAX_CELLS).optional().describe("Follows the id, after a blank."),
    ...step,
  }),
  reply: z.strictObject({
    key: z.preprocess(keyName, z.enum([...AID_KEYS, ...INTERRUPT_KEYS], `must be ${KEY_NAMES}`)).default("ENTER"),
    fields: z
      .array(z.strictObject({ ...position, text: z.string().max(MAX_CELLS) }))
      .max(MAX_CELLS)
      .optional(),
    cursor: z.strictObject(position).optional(),
    ...step,
  }),
  raw: z.strictObject({
    data: z.base64().min(1).max(32_768).describe("An inbound 3270 data stream, from its AID."),
    ...step,
  }),
  ati: z.strictObject({ state: z.enum(["on", "hold"]) }),
  sense: z.strictObject({ sense: z.enum(["command-reject", "operation-check"]) }),
};

export async function readBody<Output>(c: Context, schema: z.ZodType<Output>): Promise<Output> {
  return checked(schema, await readJson(c));
}

export function checked<Output>(schema: z.ZodType<Output>, value: unknown): Output {
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  const mistakes = result.error.issues
    .slice(0, 100)
    .flatMap((issue) =>
      issue.code === "unrecognized_keys"
        ? issue.keys
            .slice(0, 100)
            .map((key) => ({ pointer: pointerTo([...issue.path, key]), reason: "is not a known field" }))
        : { pointer: pointerTo(issue.path), reason: issue.message },
    );
  throw invalidRequest(mistakes);
}
