import type { OpenApiBuilder, OperationObject, ParameterObject, SchemaObject } from "openapi3-ts/oas31";
import type { Catalog, Parameter, Route, Service } from "../../catalog/catalog.ts";
import { content, jsonResponse, LINK_PARAMETERS, schemaRef } from "./parts.ts";
import { payloadSchema } from "./payload.ts";
import { LINK_PROBLEMS, problemResponses } from "./problems.ts";

export function describeServices(builder: OpenApiBuilder, catalog: Catalog): void {
  if (catalog.services.size > 0) builder.addTag({ name: "services", description: "Host programs, typed by copybook." });
  for (const service of catalog.services.values()) {
    const request = payloadSchema(service.request, "input");
    builder
      .addSchema(schemaName(service, "Request"), request)
      .addSchema(schemaName(service, "Response"), payloadSchema(service.response, "output"));
    for (const route of service.routes.toReversed()) {
      builder.addPath(route.path, { [route.method.toLowerCase()]: operation(service, route, request) });
    }
  }
}

function schemaName({ name }: Service, suffix: string): string {
  return `${name.charAt(0).toUpperCase()}${name.slice(1)}${suffix}`;
}

function operation(service: Service, route: Route, request: SchemaObject): OperationObject {
  const body = { content: content("application/json", schemaRef(schemaName(service, "Request"))) };
  return {
    tags: ["services"],
    // The id of the standard route stays the same when a service gains a route of its own.
    operationId: route === service.routes[0] ? service.name : `${service.name}.route`,
    summary: service.description ?? `Link to ${service.program}`,
    description: `Runs program \`${service.program}\` on system \`${service.system}\`.`,
    parameters: [...route.parameters.map((parameter) => describeParameter(parameter, request)), ...LINK_PARAMETERS],
    requestBody: route.hasBody ? body : undefined,
    responses: {
      200: jsonResponse("The program's reply.", schemaRef(schemaName(service, "Response"))),
      ...problemResponses(LINK_PROBLEMS),
    },
  };
}

function describeParameter(parameter: Parameter, request: SchemaObject): ParameterObject {
  const { description, default: _, ...schema } = parameter.field.reduce(propertyOf, request);
  // Text in a URL is never null, and a number there is text in any case.
  const [type] = [schema.type ?? []].flat().filter((name) => name !== "null");
  return {
    name: parameter.name,
    in: parameter.in,
    required: parameter.in === "path",
    description,
    schema: { ...schema, type },
  };
}

function propertyOf(schema: SchemaObject, name: string): SchemaObject {
  return (schema.properties?.[name] ?? {}) as SchemaObject;
}
