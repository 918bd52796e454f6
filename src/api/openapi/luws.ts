import type { OpenApiBuilder, OperationObject, SchemaObject } from "openapi3-ts/oas31";
import type { FailureCode } from "../../base/failure.ts";
import type { Catalog } from "../../catalog/catalog.ts";
import { content, jsonResponse, parameterRefs, pathParameter, schemaRef } from "./parts.ts";
import { problemResponses } from "./problems.ts";

const luwSchema: SchemaObject = {
  type: "object",
  required: ["token", "state"],
  properties: {
    token: { type: "string", description: "Links join with this, as the header Luw-Token." },
    state: { type: "string", enum: ["open", "committed", "backed-out", "in-doubt"] },
    system: { type: "string" },
    expiresAt: { type: "string", format: "date-time", description: "When it is backed out, if it is still open." },
    reason: { type: "string", description: "Why it did not commit." },
  },
};

const tags = ["units of work"];

export function describeLuws(builder: OpenApiBuilder, { systems, luws }: Catalog): void {
  const seconds = (mostMs: number): SchemaObject => ({ type: "number", exclusiveMinimum: 0, maximum: mostMs / 1000 });
  builder
    .addTag({ name: "units of work", description: "Several links that commit together or not at all." })
    .addSchema("UnitOfWork", luwSchema)
    .addPath("/v1/luws", {
      post: {
        tags,
        operationId: "luws.open",
        summary: "Open a unit of work",
        requestBody: {
          content: content("application/json", {
            type: "object",
            additionalProperties: false,
            properties: {
              system: { type: "string", enum: [...systems.keys()], description: "Without it, the first link decides." },
              idleTimeout: seconds(luws.idleMs),
              timeout: seconds(luws.totalMs),
            },
            examples: [{}],
          }),
        },
        responses: {
          201: jsonResponse("It is open.", schemaRef("UnitOfWork")),
          ...problemResponses(["INVALID_REQUEST", "UNKNOWN_SERVER", "NO_CICS", "NO_SESSIONS", "RESOURCE_SHORTAGE"]),
        },
      },
    })
    .addPath("/v1/luws/{token}", { get: control("get", "Get the state of a unit of work", []) })
    .addPath("/v1/luws/{token}/commit", { post: control("commit", "Commit it", ["ALREADY_ACTIVE", "ROLLEDBACK"]) })
    .addPath("/v1/luws/{token}/backout", { post: control("backout", "Back it out", ["ALREADY_ACTIVE"]) });
}

function control(name: string, summary: string, codes: FailureCode[]): OperationObject {
  return {
    tags,
    operationId: `luws.${name}`,
    summary,
    parameters: [pathParameter("token"), ...parameterRefs("Prefer")],
    responses: {
      200: jsonResponse("Its state, which need not be the one asked for.", schemaRef("UnitOfWork")),
      ...problemResponses(["LUW_TOKEN", "RESOURCE_SHORTAGE", ...codes]),
    },
  };
}
