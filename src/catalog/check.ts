import { z } from "zod";
import { didYouMean } from "../base/suggest.ts";
import type { Path, YamlFile } from "./yaml-file.ts";

/** A mapping with these keys and no others. */
export function section<Shape extends z.ZodRawShape>(shape: Shape): z.ZodObject<Shape, z.core.$strict> {
  const known = Object.keys(shape);
  return z.strictObject(shape, {
    error: (issue) =>
      issue.code === "unrecognized_keys"
        ? `unknown key${didYouMean(issue.keys[0] ?? "", known) || `; the keys here are ${known.join(", ")}`}`
        : undefined,
  });
}

/** A mapping from names that the user chooses. It may be left empty or out. */
export function named<Value extends z.ZodType>(
  name: z.ZodType<string>,
  value: Value,
): z.ZodType<Map<string, z.output<Value>>> {
  return z
    .record(z.string(), value)
    .nullish()
    .transform((record, context) => {
      const map = new Map<string, z.output<Value>>();
      for (const [key, item] of Object.entries(record ?? {})) {
        const checked = name.safeParse(key);
        const message = checked.success
          ? map.has(checked.data) && "differs from an earlier name only in letter case"
          : `the name ${checked.error.issues[0]?.message}`;
        if (message) context.issues.push({ code: "custom", path: [key], input: key, message });
        map.set(checked.data ?? key, item as z.output<Value>);
      }
      return map;
    });
}

/** One of two forms, told apart by a glance at the value. Unlike a union, it reports the mistakes of that form. */
export function either<First, Second>(
  isFirst: (value: unknown) => boolean,
  first: z.ZodType<First>,
  second: z.ZodType<Second>,
): z.ZodType<First | Second> {
  return z.unknown().transform((value, context) => {
    const result = (isFirst(value) ? first : second).safeParse(value, { error: explain });
    if (result.success) return result.data;
    for (const issue of result.error.issues) context.issues.push({ ...issue, input: value } as z.core.$ZodRawIssue);
    return z.NEVER;
  });
}

const TYPE_NAMES: Readonly<Record<string, string>> = {
  string: "text",
  number: "a number",
  boolean: "true or false",
  array: "a list",
  object: "a mapping of keys to values",
  record: "a mapping of keys to values",
};

function explain(issue: z.core.$ZodRawIssue): string | undefined {
  if (issue.input === undefined) return "is required";
  if (issue.input === null) return "has no value (a value that starts with # needs quotes)";
  if (issue.code === "invalid_type") return `must be ${TYPE_NAMES[issue.expected] ?? issue.expected}`;
  if (issue.code === "invalid_value") return `must be ${issue.values.join(" or ")}`;
  return undefined;
}

/** The file's value as `schema` reads it. A mistake is thrown with its place. */
export function check<Output>(yaml: YamlFile, schema: z.ZodType<Output>): Output {
  const result = schema.safeParse(yaml.value ?? {}, { error: explain });
  if (result.success) return result.data;
  const { issues } = result.error;
  // A misspelt key also leaves a required one missing; the spelling is the cause.
  const unknown = issues.find((issue) => issue.code === "unrecognized_keys");
  if (unknown) throw yaml.error([...unknown.path, unknown.keys[0] ?? ""], unknown.message, "key");
  const path: Path = issues[0]?.path ?? [];
  throw yaml.error(path, issues[0]?.message ?? "is not valid");
}
