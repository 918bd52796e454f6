import type { Context } from "hono";
import { Failure } from "../base/failure.ts";
import { parseJson } from "./json.ts";
import { malformedRequest } from "./problem.ts";

/** As much as Lambda takes in one event. */
const MAX_JSON_BYTES = 6 * 1024 * 1024;

const JSON_TYPE = /^application\/([\w.-]+\+)?json\s*(;|$)/i;

export async function readBytes(c: Context, limit: number): Promise<Uint8Array> {
  const sized = isSized(c, limit);
  const bytes = await (sized
    ? c.req.raw.arrayBuffer().then((buffer) => new Uint8Array(buffer))
    : readUpTo(c.req.raw, limit)
  ).catch(endedEarly);
  if (bytes.length > limit) throw tooLong(limit);
  return bytes;
}

/** Refuses a body by its headers, before any of it is read. False if they do not give its length. */
function isSized(c: Context, limit: number): boolean {
  const encoding = c.req.header("content-encoding");
  if (encoding && encoding.toLowerCase() !== "identity") throw malformedRequest("The body may not be compressed.", 415);
  const announced = c.req.header("content-length");
  if (Number(announced) > limit) throw tooLong(limit);
  return announced !== undefined;
}

function endedEarly(): never {
  throw malformedRequest("The body ended early.");
}

async function readUpTo(request: Request, limit: number): Promise<Uint8Array> {
  const chunks: Uint8Array[] = [];
  let length = 0;
  // Cancelling would cut the connection before our answer leaves.
  for await (const chunk of request.body?.values({ preventCancel: true }) ?? []) {
    chunks.push(chunk);
    length += chunk.length;
    if (length > limit) break;
  }
  return Buffer.concat(chunks);
}

function tooLong(limit: number): Failure {
  return new Failure("INVALID_DATA_LENGTH", "not-run", `The body is longer than the limit of ${limit} bytes.`);
}

export function isJson(c: Context): boolean {
  return JSON_TYPE.test(c.req.header("content-type") ?? "");
}

/** The body as JSON. No body is an empty object. */
export async function readJson(c: Context): Promise<unknown> {
  const text = isSized(c, MAX_JSON_BYTES)
    ? await c.req.raw.text().catch(endedEarly)
    : new TextDecoder().decode(await readBytes(c, MAX_JSON_BYTES));
  if (text === "") return {};
  if (!isJson(c)) {
    throw malformedRequest("Send the body with the header Content-Type: application/json.", 415);
  }
  // Decoding puts this in the place of each bad sequence.
  if (text.includes("\ufffd")) throw malformedRequest("The body is not valid UTF-8, or holds an unescaped U+FFFD.");
  return parseJson(text);
}
