import { randomBytes } from "node:crypto";
import type { Context, Hono } from "hono";
import type { Log } from "../base/log.ts";
import type { Catalog } from "../catalog/catalog.ts";
import type { Connector } from "../connector/interface.ts";

/** What the routes work with. None of it changes from one request to the next. */
export interface Gateway {
  readonly catalog: Catalog;
  readonly connector: Connector;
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

export function respond(c: Context, body: string | Uint8Array, type: string, status = 200): Response {
  const headers = { "content-type": type, "cache-control": "no-store", "request-id": requestId(c) };
  return new Response(body, { status, headers });
}

export function respondJson(c: Context, value: unknown, status = 200): Response {
  return respond(c, JSON.stringify(value), "application/json", status);
}
