import type { Context } from "hono";
import { Failure } from "../base/failure.ts";
import { parseJson } from "./json.ts";
import { malformedRequest } from "./problem.ts";

export const MAX_JSON_BYTES = 1024 * 1024;

const JSON_TYPE = /^application\/([\w.-]+\+)?json\s*(;|$)/i;
const utf8 = new TextDecoder("utf-8", { fatal: true });

/** The body, refused as soon as it is known to pass `limit`. */
export async function readBytes(c: Context, limit: number): Promise<Uint8Array> {
  const encoding = c.req.header("content-encoding");
  if (encoding && encoding.toLowerCase() !== "identity") throw malformedRequest("The body may not be compressed.", 415);
  const announced = c.req.header("content-length");
  if (Number(announced) > limit) throw tooLong(limit);
  let bytes: Uint8Array;
  try {
    bytes = announced ? new Uint8Array(await c.req.raw.arrayBuffer()) : await readUpTo(c.req.raw, limit);
  } catch {
    throw malformedRequest("The body ended early.");
  }
  if (bytes.length > limit) throw tooLong(limit);
  return bytes;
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

/** The body as JSON. No body is an empty object. */
export async function readJson(c: Context): Promise<unknown> {
  const bytes = await readBytes(c, MAX_JSON_BYTES);
  if (bytes.length === 0) return {};
  if (!JSON_TYPE.test(c.req.header("content-type") ?? "")) {
    throw malformedRequest("Send the body with the header Content-Type: application/json.", 415);
  }
  let text: string;
  try {
    text = utf8.decode(bytes);
  } catch {
    throw malformedRequest("The body is not valid UTF-8.");
  }
  return parseJson(text);
}
