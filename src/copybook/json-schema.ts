import type { SchemaObject } from "openapi3-ts/oas31";
import { kindOf } from "./kinds/index.ts";
import type { Direction, ModelNode, RecordModel } from "./model/model.ts";

/** The OpenAPI 3.1 schema of what encode takes ("input") or decode gives ("output"). */
export function jsonSchema(model: RecordModel, direction: Direction): SchemaObject {
  return schemaOf(model.root, direction);
}

function schemaOf(node: ModelNode, direction: Direction): SchemaObject {
  const schema = shapeOf(node, direction);
  const description = [node.description, schema.description].filter(Boolean).join("\n\n");
  if (description) schema.description = description;
  if (direction === "input" && node.default && "value" in node.default) schema.default = node.default.value;
  return schema;
}

function shapeOf(node: ModelNode, direction: Direction): SchemaObject {
  const complete = direction === "output";
  switch (node.kind) {
    case "object":
      return {
        type: "object",
        properties: Object.fromEntries(node.properties.map((each) => [each.key, schemaOf(each.node, direction)])),
        ...(complete && { required: node.properties.map((each) => each.key) }),
        additionalProperties: false,
      };
    case "array":
      return {
        type: "array",
        items: schemaOf(node.item, direction),
        ...(complete && { minItems: node.count }),
        maxItems: node.count,
      };
    default:
      return kindOf(node).schema(node, direction);
  }
}
