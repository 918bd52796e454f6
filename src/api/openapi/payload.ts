import type { SchemaObject } from "openapi3-ts/oas31";
import type { ContainerSpec, Parameter, Payload } from "../../catalog/catalog.ts";
import { jsonSchema } from "../../copybook/json-schema.ts";
import type { Direction } from "../../copybook/model/model.ts";
import { needsInput, withoutProperties } from "../../copybook/shape/record.ts";

export const base64Schema: SchemaObject = { type: "string", contentEncoding: "base64" };

export function payloadSchema(payload: Payload, direction: Direction): SchemaObject {
  if (payload.kind === "commarea") return jsonSchema(payload.record, direction);
  const flattened = payload.containers.find(({ key }) => key === undefined);
  const base: SchemaObject = flattened ? contentSchema(flattened, direction) : {};
  const keyed = payload.containers.filter((container) => container !== flattened);
  const properties = Object.fromEntries(keyed.map((container) => [container.key, contentSchema(container, direction)]));
  return {
    ...base,
    type: "object",
    properties: { ...base.properties, ...properties },
    required: [...(base.required ?? []), ...keyed.filter(({ required }) => required).map(({ key }) => key ?? "")],
    additionalProperties: false,
  };
}

/** The request without the fields that parameters give. */
export function bodySchema(request: Payload, parameters: readonly Parameter[]): SchemaObject {
  const paths = parameters.map(({ field }) => field);
  if (request.kind === "commarea") return jsonSchema(withoutProperties(request.record, paths), "input");
  const containers = request.containers.flatMap((container): ContainerSpec[] => {
    const { key, content } = container;
    const inner = key === undefined ? paths : paths.filter(([first]) => first === key).map((path) => path.slice(1));
    if (inner.length === 0) return [container];
    if (typeof content === "string") return [];
    const rest = withoutProperties(content, inner);
    return [{ ...container, content: rest, required: needsInput(rest) }];
  });
  return payloadSchema({ ...request, containers }, "input");
}

function contentSchema({ content, description }: ContainerSpec, direction: Direction): SchemaObject {
  const schema: SchemaObject =
    content === "text" ? { type: "string" } : content === "bytes" ? base64Schema : jsonSchema(content, direction);
  return description ? { ...schema, description } : schema;
}
