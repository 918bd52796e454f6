import type { Context } from "hono";
import type { Credentials } from "../catalog/catalog.ts";
import { PASSWORD, USER_ID } from "../catalog/credentials.ts";
import { type Preferences, preferences } from "./prefer.ts";
import { malformedRequest } from "./problem.ts";

export const QUALIFIER = /^[!-~]{1,64}$/;

/** The rest of ECI's parameter block. */
export interface LinkHeaders {
  readonly prefer: Preferences;
  readonly key: string | undefined;
  readonly token: string | undefined;
  /** The unit of work commits after this link. */
  readonly last: boolean;
  readonly credentials: Credentials | undefined;
}

export function linkHeaders(c: Context): LinkHeaders {
  const token = c.req.header("luw-token");
  const end = c.req.header("luw-end");
  if (end !== undefined && (end.toLowerCase() !== "commit" || token === undefined)) {
    throw malformedRequest("Luw-End takes the value commit, and needs a Luw-Token.");
  }
  return {
    prefer: preferences(c),
    key: idempotencyKey(c),
    token,
    last: end !== undefined,
    credentials: credentials(c),
  };
}

export function qualifier(text: string | undefined): string | undefined {
  if (text === undefined || QUALIFIER.test(text)) return text;
  throw malformedRequest("A message qualifier is 1 to 64 ASCII characters with no blank.");
}

/** The IETF draft puts the key in quotes, and most clients do not. */
export function idempotencyKey(c: Context): string | undefined {
  const key = c.req.header("idempotency-key")?.replace(/^"(.*)"$/, "$1");
  if (key === undefined || /^[ -~]{1,255}$/.test(key)) return key;
  throw malformedRequest("An Idempotency-Key is 1 to 255 ASCII characters.");
}

export function credentials(c: Context): Credentials | undefined {
  const userId = c.req.header("host-user");
  const password = c.req.header("host-password");
  if (userId === undefined && password === undefined) return undefined;
  if (!userId || !USER_ID.pattern.test(userId)) throw malformedRequest(`Host-User must be ${USER_ID.rule}.`);
  if (!password || !PASSWORD.pattern.test(password)) throw malformedRequest(`Host-Password must be ${PASSWORD.rule}.`);
  return { userId: userId.toUpperCase(), password };
}
