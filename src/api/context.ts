import { randomBytes } from "node:crypto";
import type { Context, Hono } from "hono";
import type { Log } from "../base/log.ts";
import type { Catalog } from "../catalog/catalog.ts";
import type { Connector } from "../connector/interface.ts";
import type { Store } from "../state/store.ts";

/** What the routes work with. None of it changes from one request to the next. */
export interface Gateway {
  readonly catalog: Catalog;
  readonly connector: Connector;
  readonly store: Store;
  readonly log: Log;
  /** The folder of the files that /docs serves. */
  readonly assets: string;
}

export type App = Hono;

const ID_LENGTH = 16;
let digits = "";
let used = 0;

/** The request's id, made when it is first asked for. */
export function requestId(c: Context): string {
  let id: string | undefined = c.get("requestId");
  if (id === undefined) {
    if (used === digits.length) [digits, used] = [randomBytes(2048).toString("hex").toUpperCase(), 0];
    id = digits.slice(used, used + ID_LENGTH);
    used += ID_LENGTH;
    c.set("requestId", id);
  }
  return id;
}

/** Who owns the tokens and calls that this request makes. With no authentication, all callers are one. */
export function callerOf(_c: Context): string {
  return "anonymous";
}

export function hungUp(c: Context): boolean {
  return c.req.raw.signal.aborted;
}

/** Headers for the response, whether that turns out to be a reply or a problem. */
export function addHeaders(c: Context, headers: Record<string, string>): void {
  c.set("headers", { ...c.get("headers"), ...headers });
}

export function respond(c: Context, body: string | Uint8Array, type: string, status = 200): Response {
  const headers = { "content-type": type, "cache-control": "no-store", "request-id": requestId(c) };
  return new Response(body, { status, headers: Object.assign(headers, c.get("headers")) });
}

export function respondJson(c: Context, value: unknown, status = 200): Response {
  return respond(c, JSON.stringify(value), "application/json", status);
}

/** A host's text, which no browser may take for a page. */
export function respondText(c: Context, text: string): Response {
  addHeaders(c, { "x-content-type-options": "nosniff" });
  return respond(c, text, "text/plain; charset=utf-8");
}
