import type { Context } from "hono";
import { Failure } from "../../base/failure.ts";
import type { Route, Service } from "../../catalog/catalog.ts";
import { bySpecificity } from "../../catalog/route-order.ts";
import { type Codec, createCodec } from "../../copybook/codec/index.ts";
import { DataError, InputError } from "../../copybook/errors.ts";
import { readJson } from "../body.ts";
import { type App, type Gateway, requestId, respondJson } from "../context.ts";
import { addParameters } from "../parameters.ts";
import { waitMs } from "../prefer.ts";
import { invalidRequest } from "../problem.ts";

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
  const { system, program, commareaLength } = service;
  const request = createCodec(service.request, Buffer.allocUnsafe);
  const response = createCodec(service.response);
  return async (c, route) => {
    const timeoutMs = waitMs(c);
    const input = route.hasBody ? await readJson(c) : {};
    addParameters(c, route, input);
    const commarea = encode(request, input);
    const reply = await connector.link({
      requestId: requestId(c),
      system,
      program,
      commarea,
      commareaLength,
      timeoutMs,
    });
    return respondJson(c, decode(response, reply.commarea));
  };
}

function encode(codec: Codec, input: unknown): Uint8Array {
  try {
    return codec.encode(input);
  } catch (error) {
    throw error instanceof InputError ? invalidRequest(error.errors) : error;
  }
}

function decode(codec: Codec, commarea: Uint8Array): unknown {
  try {
    return codec.decode(commarea.subarray(0, codec.length));
  } catch (error) {
    if (!(error instanceof DataError)) throw error;
    throw new Failure("INVALID_REPLY", "committed", error.message, { field: error.field });
  }
}
