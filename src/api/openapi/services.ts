import type { OpenApiBuilder, OperationObject, ParameterObject, SchemaObject } from "openapi3-ts/oas31";
import type { Catalog, Parameter, Route, Service } from "../../catalog/catalog.ts";
import { kindOf } from "../../copybook/kinds/index.ts";
import { content, jsonResponse, LINK_PARAMETERS, RUNNING, schemaRef } from "./parts.ts";
import { bodySchema, payloadSchema } from "./payload.ts";
import { LINK_PROBLEMS, problemResponses } from "./problems.ts";

export function describeServices(builder: OpenApiBuilder, catalog: Catalog): void {
  if (catalog.services.size > 0) builder.addTag({ name: "services", description: "Host programs, typed by copybook." });
  for (const service of catalog.services.values()) {
    builder
      .addSchema(schemaName(service, "Request"), bodySchema(service.request, service.routes[0]?.parameters ?? []))
      .addSchema(schemaName(service, "Response"), payloadSchema(service.response, "output"));
    for (const route of service.routes.toReversed()) {
      builder.addPath(route.path, { [route.method.toLowerCase()]: operation(service, route) });
    }
  }
}

function schemaName({ name }: Service, suffix: string): string {
  return `${name.charAt(0).toUpperCase()}${name.slice(1)}${suffix}`;
}

function operation(service: Service, route: Route): OperationObject {
  const inPath = route.parameters.some((parameter) => parameter.in === "path");
  const own = bodySchema(service.request, route.parameters);
  const schema = inPath ? own : schemaRef(schemaName(service, "Request"));
  const required = (own.required ?? []).length > 0;
  const body = { ...(required && { required }), content: content("application/json", schema) };
  return {
    tags: ["services"],
    // The id of the standard route stays the same when a service gains a route of its own.
    operationId: route === service.routes[0] ? service.name : `${service.name}.route`,
    summary: service.description ?? `Link to ${service.program}`,
    description: `Runs program \`${service.program}\` on system \`${service.system}\`.`,
    parameters: [...route.parameters.map(describeParameter), ...LINK_PARAMETERS],
    requestBody: route.hasBody ? body : undefined,
    responses: {
      200: jsonResponse("The program's reply.", schemaRef(schemaName(service, "Response"))),
      202: RUNNING,
      ...problemResponses(LINK_PROBLEMS, service.returnCode),
    },
  };
}

function describeParameter({ name, in: where, required, node }: Parameter): ParameterObject {
  const { description: note, ...schema }: SchemaObject = node ? kindOf(node).schema(node, "input") : { type: "string" };
  // Text in a URL is never null, and a number there is text in any case.
  const [type] = [schema.type ?? []].flat().filter((each) => each !== "null");
  const initial = !required && node?.default && "value" in node.default ? node.default.value : undefined;
  return {
    name,
    in: where,
    required,
    description: [node?.description, note].filter(Boolean).join("\n\n") || undefined,
    schema: { ...schema, type, enum: schema.enum?.filter((value) => value !== null), default: initial },
  };
}
