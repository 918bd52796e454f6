import type { Context } from "hono";
import { malformedRequest } from "./problem.ts";

/** API Gateway gives up on an HTTP API's function after 30 seconds. */
export const MAX_WAIT_SECONDS = 25;
export const MAX_WAIT_MS: number = MAX_WAIT_SECONDS * 1000;

/** The Prefer header (RFC 7240). Preferences that we do not know are ignored, as it asks. */
export interface Preferences {
  readonly waitMs?: number;
  readonly respondAsync?: boolean;
  readonly noReply?: boolean;
}

const NONE: Preferences = {};

export function preferences(c: Context): Preferences {
  const header = c.req.header("prefer");
  if (header === undefined) return NONE;
  const given = new Map<string, string>();
  for (const preference of header.split(",").reverse()) {
    const [name = "", value = ""] = preference.replace(/;.*/, "").split("=");
    given.set(name.trim().toLowerCase(), value.trim().replaceAll('"', ""));
  }
  const seconds = given.get("wait");
  if (seconds !== undefined && !/^\d+(\.\d+)?$/.test(seconds)) {
    throw malformedRequest("Prefer: wait takes a number of seconds.");
  }
  return {
    waitMs: seconds === undefined ? undefined : Math.min(Math.ceil(Number(seconds) * 1000), MAX_WAIT_MS),
    respondAsync: given.has("respond-async"),
    noReply: given.has("no-reply"),
  };
}
