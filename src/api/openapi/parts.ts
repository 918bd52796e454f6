import type { ContentObject, ParameterObject, ReferenceObject, ResponseObject, SchemaObject } from "openapi3-ts/oas31";
import { MAX_WAIT_SECONDS } from "../prefer.ts";

type Schema = SchemaObject | ReferenceObject;

export function schemaRef(name: string): ReferenceObject {
  return { $ref: `#/components/schemas/${name}` };
}

export function content(type: string, schema: Schema): ContentObject {
  return { [type]: { schema } };
}

export function jsonResponse(description: string, schema: Schema): ResponseObject {
  return { description, content: content("application/json", schema) };
}

export function pathParameter(name: string, schema: SchemaObject = { type: "string" }): ParameterObject {
  return { name, in: "path", required: true, schema };
}

export const preferParameter: ParameterObject = {
  name: "Prefer",
  in: "header",
  description: `\`wait=SECONDS\` sets how long to wait for the host: by default and at most ${MAX_WAIT_SECONDS}.`,
  schema: { type: "string" },
};

export const LINK_PARAMETERS: readonly ReferenceObject[] = [{ $ref: "#/components/parameters/Prefer" }];
