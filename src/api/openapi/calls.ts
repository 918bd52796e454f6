import type { OpenApiBuilder, ResponsesObject } from "openapi3-ts/oas31";
import { parameterRefs, pathParameter, RUNNING } from "./parts.ts";
import { LINK_PROBLEMS, problemResponses } from "./problems.ts";

export function describeCalls(builder: OpenApiBuilder): void {
  const tags = ["calls"];
  const responses: ResponsesObject = {
    200: {
      description: "The reply, as the call would have given it at once.",
      headers: { "Call-Id": { schema: { type: "string" } }, "Message-Qualifier": { schema: { type: "string" } } },
      content: { "application/json": {}, "application/octet-stream": {} },
    },
    ...problemResponses(["NO_REPLY", ...LINK_PROBLEMS]),
  };
  builder
    .addTag({ name: "calls", description: "Replies to links that were made with `Prefer: respond-async`." })
    .addSchema("RunningCall", {
      type: "object",
      required: ["state"],
      properties: {
        id: { type: "string" },
        state: { type: "string", const: "running" },
        qualifier: { type: "string" },
      },
    })
    .addPath("/v1/calls/{id}", {
      get: {
        tags,
        operationId: "calls.get",
        summary: "Get a call's reply",
        parameters: [pathParameter("id"), ...parameterRefs("Prefer")],
        responses: { ...responses, 202: RUNNING },
      },
    })
    .addPath("/v1/calls/next", {
      post: {
        tags,
        operationId: "calls.next",
        summary: "Take the next reply",
        description: "Each reply is handed out once.",
        parameters: parameterRefs("Prefer", "Message-Qualifier"),
        responses,
      },
    });
}
