import type { SchemaObject } from "openapi3-ts/oas31";
import type { ContainerSpec, Payload } from "../../catalog/catalog.ts";
import { jsonSchema } from "../../copybook/json-schema.ts";
import type { Direction } from "../../copybook/model/model.ts";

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

function contentSchema({ content, description }: ContainerSpec, direction: Direction): SchemaObject {
  const schema: SchemaObject =
    content === "text" ? { type: "string" } : content === "bytes" ? base64Schema : jsonSchema(content, direction);
  return description ? { ...schema, description } : schema;
}
