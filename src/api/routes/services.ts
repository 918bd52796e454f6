import type { Context } from "hono";
import type { Route, Service } from "../../catalog/catalog.ts";
import { bySpecificity } from "../../catalog/route-order.ts";
import { readJson } from "../body.ts";
import type { App, Gateway } from "../context.ts";
import type { Links, Target } from "../links.ts";
import { addParameters } from "../parameters.ts";
import { payloadEncoder } from "../payload/index.ts";

export function serviceRoutes(app: App, { catalog }: Gateway, links: Links): void {
  const routes = [...catalog.services.values()].flatMap((service) => {
    const call = serviceCall(service, links);
    return service.routes.map((route) => ({ route, call }));
  });
  for (const { route, call } of routes.sort((a, b) => bySpecificity(a.route, b.route))) {
    app.on(route.method, route.path.replace(/\{([^}]+)\}/g, ":$1"), (c) => call(c, route));
  }
}

function serviceCall(service: Service, links: Links): (c: Context, route: Route) => Promise<Response> {
  const target: Target = { ...service, service: service.name };
  const encode = payloadEncoder(service.request);
  return async (c, route) => {
    const input = route.hasBody ? await readJson(c) : {};
    addParameters(c, route, input);
    return await links.run(c, target, encode(input));
  };
}
