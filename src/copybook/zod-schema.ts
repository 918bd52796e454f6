import * as z from "zod";
import type { JsonObject } from "../base/json.ts";
import { type CodePage, codePage } from "../ebcdic/index.ts";
import { isInherited, isPlainObject, unknownKeyFinder } from "./codec/input.ts";
import { kindOf } from "./kinds/index.ts";
import type { Field, ModelNode, ObjectNode, RecordModel } from "./model/model.ts";

/** Accepts and refuses the same values as the model's encoder. */
export function zodSchema(model: RecordModel): z.ZodType<JsonObject> {
  return schemaOf(model.root, codePage(model.codePage)) as z.ZodType<JsonObject>;
}

function schemaOf(node: ModelNode, page: CodePage): z.ZodType {
  const schema = shapeOf(node, page);
  return node.description ? schema.describe(node.description) : schema;
}

function shapeOf(node: ModelNode, page: CodePage): z.ZodType {
  if (node.kind === "object") return objectSchema(node, page);
  if (node.kind === "array") return z.array(schemaOf(node.item, page)).max(node.count);
  return fieldSchema(node, page);
}

function objectSchema({ properties }: ObjectNode, page: CodePage): z.ZodType {
  const keys = properties.map(({ key }) => key);
  const findUnknown = unknownKeyFinder(keys);
  const shape = Object.fromEntries(properties.map(({ key, node }) => [key, schemaOf(node, page).optional()]));
  const schema = keys.includes("__proto__") ? checkedInPlace(shape) : z.strictObject(shape);
  // On its own, zod takes a Map for an object, and an inherited toString for a field that was given.
  return z.preprocess((value, context) => {
    if (!isPlainObject(value)) {
      context.addIssue({ code: "invalid_type", expected: "object", input: value });
      return value;
    }
    const unknown = findUnknown(value);
    if (unknown) context.addIssue({ code: "unrecognized_keys", keys: unknown, input: value });
    const given = keys.filter((key) => (isInherited(key) ? Object.hasOwn(value, key) : key in value));
    return Object.setPrototypeOf(Object.fromEntries(given.map((key) => [key, value[key]])), null);
  }, schema);
}

/** For a shape with the key __proto__, which a zod object neither checks nor keeps. */
function checkedInPlace(shape: Record<string, z.ZodType>): z.ZodType {
  return z.unknown().superRefine((value, context) => {
    for (const [key, schema] of Object.entries(shape)) {
      const issues = schema.safeParse((value as Record<string, unknown>)[key]).error?.issues ?? [];
      for (const issue of issues) context.addIssue({ ...issue, path: [key, ...issue.path] });
    }
  });
}

/** The kind's own writer is the judge, so the two cannot drift apart. */
function fieldSchema(field: Field, page: CodePage): z.ZodType {
  const kind = kindOf(field);
  const write = kind.writer(field, page);
  const scratch = new Uint8Array(field.length);
  return z
    .unknown()
    .superRefine((value, context) => {
      const message = write(value, scratch, 0);
      if (message) context.addIssue({ code: "custom", message });
    })
    .meta({ ...kind.schema(field, "input") });
}
