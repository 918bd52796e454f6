import type { Context } from "hono";
import { isObject, pointerTo } from "../../base/json.ts";
import type { Catalog } from "../../catalog/catalog.ts";
import { luwFailure, publicState } from "../../connector/client/luw-failures.ts";
import type { LuwRequest, LuwStatus, OpenLuwRequest } from "../../connector/interface.ts";
import { readJson } from "../body.ts";
import { type App, addHeaders, callerOf, type Gateway, requestId, respondJson } from "../context.ts";
import { credentials } from "../link-headers.ts";
import type { Links } from "../links.ts";
import { MAX_WAIT_MS, preferences } from "../prefer.ts";
import { invalidRequest } from "../problem.ts";
import { findSystem } from "./systems.ts";

/** Long enough for an ordinary commit, so that a look at one under way does not find it in doubt. */
const INQUIRY_MS = 2000;

export function luwRoutes(app: App, { catalog }: Gateway, { luws }: Links): void {
  app.post("/v1/luws", async (c) => {
    const { token, ...status } = await luws.open({ ...openOptions(await readJson(c), catalog), caller: callerOf(c) });
    addHeaders(c, { location: `/v1/luws/${token}` });
    return respondJson(c, view(token, status), 201);
  });

  async function control(c: Context, verb: LuwRequest["verb"], usualWaitMs: number): Promise<Response> {
    const token = c.req.param("token") ?? "";
    const waitMs = preferences(c).waitMs ?? usualWaitMs;
    const status = await luws.control(
      { token, caller: callerOf(c), credentials: credentials(c) },
      { verb, waitMs, requestId: requestId(c) },
    );
    // A caller that looks only at the status must not take this for a commit.
    if (verb === "commit" && status.state === "backed-out") throw luwFailure(status);
    return respondJson(c, view(token, status));
  }

  app.get("/v1/luws/:token", (c) => control(c, "inquire", INQUIRY_MS));
  app.post("/v1/luws/:token/commit", (c) => control(c, "commit", MAX_WAIT_MS));
  app.post("/v1/luws/:token/backout", (c) => control(c, "backout", MAX_WAIT_MS));
}

function view(token: string, { state, system, reason, expiresAt }: LuwStatus): object {
  const expiry = expiresAt === undefined ? undefined : new Date(expiresAt).toISOString();
  return { token, state: publicState(state), system, expiresAt: expiry, reason };
}

function openOptions(body: unknown, catalog: Catalog): Omit<OpenLuwRequest, "id" | "caller"> {
  if (!isObject(body)) refuse([], "must be an object");
  const { system, idleTimeout, timeout, ...rest } = body;
  for (const key of Object.keys(rest)) refuse([key], "is not a known field");
  if (system !== undefined && typeof system !== "string") refuse(["system"], "must be a string");
  return {
    system: system === undefined ? undefined : findSystem(catalog, system).name,
    idleMs: limit("idleTimeout", idleTimeout, catalog.luws.idleMs),
    totalMs: limit("timeout", timeout, catalog.luws.totalMs),
  };
}

function limit(name: string, seconds: unknown, mostMs: number): number {
  if (seconds === undefined) return mostMs;
  if (typeof seconds === "number" && seconds > 0 && seconds * 1000 <= mostMs) return Math.ceil(seconds * 1000);
  return refuse([name], `must be a number of seconds above 0 and at most ${mostMs / 1000}`);
}

function refuse(path: string[], reason: string): never {
  throw invalidRequest([{ pointer: pointerTo(path), reason }]);
}
