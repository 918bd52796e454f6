import type { OpenApiBuilder, ParameterObject, SchemaObject } from "openapi3-ts/oas31";
import { MAX_COMMAREA } from "../../agent/limits.ts";
import { CONTAINER_NAME } from "../../agent/link-data.ts";
import type { Catalog } from "../../catalog/catalog.ts";
import { content, jsonResponse, LINK_PARAMETERS, parameterRefs, pathParameter, RUNNING, schemaRef } from "./parts.ts";
import { base64Schema } from "./payload.ts";
import { LINK_PROBLEMS, problemResponses } from "./problems.ts";

const state: SchemaObject = { type: "string", enum: ["up", "down", "unknown"] };

const length: ParameterObject = {
  name: "length",
  in: "query",
  description: "The length of a COMMAREA that is longer than the body. The rest is low-values.",
  schema: { type: "integer", minimum: 0, maximum: MAX_COMMAREA },
};

const systemSchema: SchemaObject = {
  type: "object",
  required: ["name", "state"],
  properties: {
    name: { type: "string" },
    description: { type: "string" },
    state,
    reason: { type: "string", description: "Why it is down." },
    sessions: {
      type: "object",
      required: ["limit", "idle", "busy", "queued"],
      properties: {
        limit: { type: "integer" },
        idle: { type: "integer" },
        busy: { type: "integer" },
        queued: { type: "integer", description: "Calls that wait for a session." },
      },
    },
  },
};

const containerName: SchemaObject = { type: "string", pattern: CONTAINER_NAME.source };

const channelSchema: SchemaObject = {
  type: "object",
  required: ["channel"],
  properties: {
    channel: containerName,
    containers: {
      type: "object",
      propertyNames: containerName,
      additionalProperties: {
        type: "object",
        properties: { text: { type: "string" }, base64: base64Schema },
        minProperties: 1,
        maxProperties: 1,
      },
    },
  },
};

const linkData = {
  ...content("application/octet-stream", { type: "string", format: "binary", maxLength: MAX_COMMAREA }),
  ...content("application/json", schemaRef("Channel")),
};

export function describeSystems(builder: OpenApiBuilder, catalog: Catalog): void {
  const tags = ["systems"];
  const system = pathParameter("system", { type: "string", enum: [...catalog.systems.keys()] });
  builder
    .addTag({ name: "systems", description: "The hosts behind this gateway." })
    .addSchema("System", systemSchema)
    .addSchema("Channel", channelSchema)
    .addPath("/v1/systems", {
      get: {
        tags,
        operationId: "systems.list",
        summary: "List the systems",
        responses: {
          200: jsonResponse("The systems. The first is the default.", {
            type: "object",
            required: ["systems"],
            properties: { systems: { type: "array", items: schemaRef("System") } },
          }),
        },
      },
    })
    .addPath("/v1/systems/{system}", {
      get: {
        tags,
        operationId: "systems.get",
        summary: "Get a system's state",
        parameters: [
          system,
          { name: "differsFrom", in: "query", description: "Waits until the state is another.", schema: state },
          ...parameterRefs("Prefer"),
        ],
        responses: { 200: jsonResponse("The system.", schemaRef("System")), ...problemResponses(["UNKNOWN_SERVER"]) },
      },
    })
    .addPath("/v1/systems/{system}/programs/{program}", {
      post: {
        tags,
        operationId: "systems.link",
        summary: "Link to a program with raw bytes",
        parameters: [system, pathParameter("program"), length, ...LINK_PARAMETERS],
        requestBody: { description: "A COMMAREA as bytes, or a channel as JSON.", content: linkData },
        responses: {
          200: { description: "The COMMAREA or channel as the program left it.", content: linkData },
          202: RUNNING,
          ...problemResponses(["UNKNOWN_SERVER", ...LINK_PROBLEMS]),
        },
      },
    });
}
