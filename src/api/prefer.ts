import type { Context } from "hono";
import { malformedRequest } from "./problem.ts";

/** API Gateway gives up on an HTTP API's function after 30 seconds. */
export const MAX_WAIT_SECONDS = 25;

const WAIT = /(?:^|,)\s*wait\s*=\s*"?([^",;\s]*)/i;

/** How long the request may wait for the host: `Prefer: wait=SECONDS` (RFC 7240), or the most we allow. */
export function waitMs(c: Context): number {
  const prefer = c.req.header("prefer");
  const seconds = prefer === undefined ? undefined : WAIT.exec(prefer)?.[1];
  if (seconds === undefined) return MAX_WAIT_SECONDS * 1000;
  if (!/^\d+(\.\d+)?$/.test(seconds) || Number(seconds) === 0) {
    throw malformedRequest("Prefer: wait takes a number of seconds above 0.");
  }
  return Math.ceil(Math.min(Number(seconds), MAX_WAIT_SECONDS) * 1000);
}
