import { type OpenAPIObject, OpenApiBuilder } from "openapi3-ts/oas31";
import type { Catalog } from "../../catalog/catalog.ts";
import { describeCalls } from "./calls.ts";
import { describeLuws } from "./luws.ts";
import { headerParameters, jsonResponse } from "./parts.ts";
import { problemResponses, problemSchema } from "./problems.ts";
import { describeServices } from "./services.ts";
import { describeSystems } from "./systems.ts";
import { describeTerminals } from "./terminals.ts";

export function openApiDocument(catalog: Catalog): OpenAPIObject {
  const builder = new OpenApiBuilder({ openapi: "3.1.0", info: { ...catalog.api }, paths: {} }).addSchema(
    "Problem",
    problemSchema,
  );
  for (const parameter of headerParameters) builder.addParameter(parameter.name, parameter);
  describeServices(builder, catalog);
  describeLuws(builder, catalog);
  describeCalls(builder);
  if ([...catalog.systems.values()].some(({ tn3270 }) => tn3270)) describeTerminals(builder);
  describeSystems(builder, catalog);
  describeHealth(builder);
  return builder.getSpec();
}

function describeHealth(builder: OpenApiBuilder): void {
  const tags = ["health"];
  const ok = jsonResponse("It is.", {
    type: "object",
    required: ["status"],
    properties: { status: { type: "string", const: "ok" } },
  });
  builder
    .addTag({ name: "health", description: "For load balancers." })
    .addPath("/healthz", {
      get: { tags, operationId: "health.live", summary: "Whether the gateway is running", responses: { 200: ok } },
    })
    .addPath("/readyz", {
      get: {
        tags,
        operationId: "health.ready",
        summary: "Whether any system is available",
        responses: { 200: ok, ...problemResponses(["NO_CICS"]) },
      },
    });
}
