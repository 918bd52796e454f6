import * as z from "zod";
import type { JsonObject } from "../base/json.ts";
import { type CodePage, codePage } from "../ebcdic/index.ts";
import { compileEncoder, isSteered } from "./codec/encoder.ts";
import { isInherited, isPlainObject, unknownKeyFinder } from "./codec/input.ts";
import { InputError } from "./errors.ts";
import { kindOf } from "./kinds/index.ts";
import type { Field } from "./model/field.ts";
import type { ModelNode, RecordModel } from "./model/model.ts";
import { contains, type Property, propertiesOf } from "./model/properties.ts";

/** Accepts and refuses the same values as the model's encoder. */
export function zodSchema(model: RecordModel): z.ZodType<JsonObject> {
  const schema = schemaOf(model.root, codePage(model.codePage)) as z.ZodType<JsonObject>;
  if (!contains(model.root, isSteered)) return schema;
  // Whether counters, selectors and alternatives agree is a matter of bytes, so the encoder is the judge.
  const encode = compileEncoder(model);
  return schema.superRefine(
    (value, context) => {
      try {
        encode(value);
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        for (const { pointer, reason } of error.errors) {
          context.addIssue({ code: "custom", message: reason, path: pathOf(pointer, value) });
        }
      }
    },
    { when: ({ issues }) => issues.length === 0 },
  );
}

/** A JSON pointer as a zod path, where an array's index is a number. */
function pathOf(pointer: string, root: unknown): PropertyKey[] {
  let value = root;
  return pointer
    .split("/")
    .slice(1)
    .map((step) => {
      const key = Array.isArray(value) ? Number(step) : step.replaceAll("~1", "/").replaceAll("~0", "~");
      value = (value as Record<PropertyKey, unknown> | undefined)?.[key];
      return key;
    });
}

function schemaOf(node: ModelNode, page: CodePage): z.ZodType {
  const schema = shapeOf(node, page);
  return node.description ? schema.describe(node.description) : schema;
}

function shapeOf(node: ModelNode, page: CodePage): z.ZodType {
  if (node.kind === "object" || node.kind === "overlay") return objectSchema(propertiesOf(node), page);
  if (node.kind !== "array") return fieldSchema(node, page);
  const array = z.array(schemaOf(node.item, page)).max(node.max);
  return node.counter !== undefined || node.variable ? array.min(node.min) : array;
}

function objectSchema(properties: Property[], page: CodePage): z.ZodType {
  const keys = properties.map(({ key }) => key);
  const findUnknown = unknownKeyFinder(keys);
  const shape = Object.fromEntries(
    properties.map(({ key, node, required }) => [
      key,
      required ? schemaOf(node, page) : schemaOf(node, page).optional(),
    ]),
  );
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
