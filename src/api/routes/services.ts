import type { Context } from "hono";
import type { Route, Service } from "../../catalog/catalog.ts";
import { bySpecificity } from "../../catalog/route-order.ts";
import { readJson } from "../body.ts";
import { type App, type Gateway, requestId, respondJson } from "../context.ts";
import { addParameters } from "../parameters.ts";
import { judged, payloadDecoder, payloadEncoder } from "../payload/index.ts";
import { waitMs } from "../prefer.ts";
import { readReply } from "../problem.ts";

export function serviceRoutes(app: App, gateway: Gateway): void {
  const { services } = gateway.catalog;
  const routes = [...services.values()].flatMap((service) => {
    const call = serviceCall(service, gateway);
    return service.routes.map((route) => ({ route, call }));
  });
  for (const { route, call } of routes.sort((a, b) => bySpecificity(a.route, b.route))) {
    app.on(route.method, route.path.replace(/\{([^}]+)\}/g, ":$1"), (c) => call(c, route));
  }
}

function serviceCall(service: Service, { connector }: Gateway): (c: Context, route: Route) => Promise<Response> {
  const { system, program } = service;
  const encode = payloadEncoder(service.request);
  const decode = judged(payloadDecoder(service.response), service.returnCode);
  return async (c, route) => {
    const timeoutMs = waitMs(c);
    const input = route.hasBody ? await readJson(c) : {};
    addParameters(c, route, input);
    const reply = await connector.link({ requestId: requestId(c), system, program, data: encode(input), timeoutMs });
    const output = readReply(() => decode(reply.data));
    return respondJson(c, output);
  };
}
