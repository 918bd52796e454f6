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

const HEADERS = {
  Prefer:
    `\`wait=SECONDS\` sets how long to wait, up to ${MAX_WAIT_SECONDS}. On a link, \`respond-async\` asks for 202 ` +
    "and a reply to fetch later, and `no-reply` for 202 and none.",
  "Idempotency-Key":
    "Makes the request safe to send again: it takes effect at most once, and a retry gets the first reply.",
  "Luw-Token": "Makes the link part of this unit of work.",
  "Luw-End": "`commit` makes this the last link: the unit of work commits after it.",
  "Message-Qualifier": "The caller's own label for an asynchronous call.",
  "Host-User": "The user id for the host, in place of the system's.",
  "Host-Password": "Its password.",
};

type HeaderName = keyof typeof HEADERS;

export const headerParameters: readonly ParameterObject[] = Object.entries(HEADERS).map(([name, description]) => ({
  name,
  in: "header",
  description,
  schema: { type: "string", ...(name === "Host-Password" && { format: "password" }) },
}));

export function parameterRefs(...names: HeaderName[]): ReferenceObject[] {
  return names.map((name) => ({ $ref: `#/components/parameters/${name}` }));
}

export const LINK_PARAMETERS: readonly ReferenceObject[] = parameterRefs(...(Object.keys(HEADERS) as HeaderName[]));

export const RUNNING: ResponseObject = {
  ...jsonResponse("The call is under way.", schemaRef("RunningCall")),
  headers: { Location: { description: "Where its reply will be.", schema: { type: "string" } } },
};
