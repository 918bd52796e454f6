import { type Context, Hono } from "hono";
import { Failure } from "../base/failure.ts";
import type { Log } from "../base/log.ts";
import { didYouMean } from "../base/suggest.ts";
import { METHODS } from "../catalog/catalog.ts";
import { TerminalClient } from "../connector/client/terminals.ts";
import { type App, type Gateway, requestId } from "./context.ts";
import { Links } from "./links.ts";
import { problemResponse } from "./problem.ts";
import { callRoutes } from "./routes/calls.ts";
import { docsRoutes } from "./routes/docs.ts";
import { healthRoutes } from "./routes/health.ts";
import { luwRoutes } from "./routes/luws.ts";
import { printerRoutes } from "./routes/printers.ts";
import { serviceRoutes } from "./routes/services.ts";
import { systemRoutes } from "./routes/systems.ts";
import { terminalRoutes } from "./routes/terminals.ts";

/** The whole HTTP API. Each runtime puts a thin adapter around it. */
export function createApp(gateway: Gateway): App {
  const app = new Hono();
  const links = new Links(gateway);
  healthRoutes(app, gateway);
  docsRoutes(app, gateway);
  systemRoutes(app, gateway, links);
  luwRoutes(app, gateway, links);
  callRoutes(app, links);
  const terminals = new TerminalClient(gateway.connector, gateway.store.terminals);
  terminalRoutes(app, gateway, terminals);
  printerRoutes(app, gateway, terminals);
  serviceRoutes(app, gateway, links);
  app.notFound((c) => problemResponse(c, noRoute(app, c, gateway)));
  app.onError((error, c) => problemResponse(c, logged(error, c, gateway.log)));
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

/** Logs what an operator may have to follow up. */
function logged(error: Error, c: Context, log: Log): Failure {
  const failure = Failure.from(error);
  const routine =
    failure.outcome === "not-run" || ["BAD_RETURN_CODE", "NO_REPLY", "LUW_TOKEN", "BAD_INDEX"].includes(failure.code);
  if (failure !== error) log.error({ requestId: requestId(c), ...failure.logFields }, "request failed");
  else if (!routine) log.warn({ requestId: requestId(c), ...failure.logFields }, "call failed");
  return failure;
}
