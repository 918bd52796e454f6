import { type Context, Hono } from "hono";
import { Failure } from "../base/failure.ts";
import type { Log } from "../base/log.ts";
import { didYouMean } from "../base/suggest.ts";
import { METHODS } from "../catalog/catalog.ts";
import { type App, type Gateway, requestId } from "./context.ts";
import { problemResponse } from "./problem.ts";
import { docsRoutes } from "./routes/docs.ts";
import { healthRoutes } from "./routes/health.ts";
import { serviceRoutes } from "./routes/services.ts";
import { systemRoutes } from "./routes/systems.ts";

/** The whole HTTP API. Each runtime puts a thin adapter around it. */
export function createApp(gateway: Gateway): App {
  const app = new Hono();
  healthRoutes(app, gateway);
  docsRoutes(app, gateway);
  systemRoutes(app, gateway);
  serviceRoutes(app, gateway);
  app.notFound((c) => problemResponse(noRoute(app, c, gateway), requestId(c)));
  app.onError((error, c) => problemResponse(logged(error, c, gateway.log), requestId(c)));
  return app;
}

function noRoute(app: App, c: Context, { catalog }: Gateway): Failure {
  const { method, path } = c.req;
  // As a route, this would overlap each service's own, and Hono would fall back to its slower router.
  const service = /^\/v1\/services\/([^/]+)$/.exec(path)?.[1];
  if (service && !catalog.services.has(service)) {
    const hint = didYouMean(service, catalog.services.keys());
    return new Failure("UNKNOWN_PROGRAM", "not-run", `There is no service "${service}"${hint}`);
  }
  const allow = METHODS.filter((other) => app.router.match(other, path)[0].length > 0);
  return allow.length > 0
    ? new Failure("METHOD_NOT_ALLOWED", "not-run", `${path} takes ${allow.join(", ")}, not ${method}.`, { allow })
    : new Failure("NOT_FOUND", "not-run", `There is no route ${path}. /docs lists them.`);
}

/** Logs what an operator may have to follow up. A detail can hold host data, so it stays out. */
function logged(error: Error, c: Context, log: Log): Failure {
  if (!(error instanceof Failure)) {
    log.error({ requestId: requestId(c), stack: error.stack }, "request failed");
    return new Failure("SYSTEM_ERROR", "unknown", "The gateway failed. Its log has the cause, under this request id.");
  }
  const { code, outcome, members } = error;
  if (outcome !== "not-run") {
    const { abendCode, taskNumber, sense, field } = members;
    log.warn({ requestId: requestId(c), code, outcome, abendCode, taskNumber, sense, field }, "call failed");
  }
  return error;
}
