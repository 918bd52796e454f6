import { z } from "zod";
import { isObject } from "../base/json.ts";
import type { Direction, RecordModel } from "../copybook/model/model.ts";
import type { NameStyle } from "../copybook/model/names.ts";
import { Items, noSuchField } from "../copybook/shape/places.ts";
import { shapeRecord } from "../copybook/shape/record.ts";
import { type HostValues, ShapeError } from "../copybook/shape/shape.ts";
import { codePage } from "../ebcdic/index.ts";
import { either, named, section } from "./check.ts";
import type { Site } from "./site.ts";
import { flag, integer, text } from "./values.ts";

/** Unlike other text it may be empty, which stands for blanks. */
const hostValue = z.preprocess((value) => (typeof value === "number" ? String(value) : value), z.string());

export const hostValues: z.ZodType<HostValues> = z.preprocess(
  (value) => (Array.isArray(value) || value === undefined ? value : [value]),
  z.array(hostValue).min(1, "needs at least one value"),
);

const isBoolean = (value: unknown): boolean => typeof value === "boolean";
const fieldValue = either(isBoolean, z.boolean(), hostValue);

const source = either(
  isObject,
  section({ header: text().optional(), query: text().optional() }),
  z.enum(["path", "query", "header"]),
);

const fieldSection = section({
  name: text().optional(),
  description: text().optional(),
  required: flag().optional(),
  default: fieldValue.optional(),
  constant: fieldValue.optional(),
  only: z.enum(["input", "output"]).optional(),
  hide: flag().optional(),
  flatten: flag().optional(),
  from: source.optional(),
  enum: either(isObject, named(text(), hostValues), flag()).optional(),
  boolean: either(
    isObject,
    section({ true: hostValues, false: hostValues }),
    either(isBoolean, z.boolean(), text()),
  ).optional(),
  date: text().optional(),
  window: integer(1600, 9900).optional(),
  codePage: text().optional(),
  bytes: z.enum(["base64", "hex"]).optional(),
  count: text().optional(),
  choose: either(
    isObject,
    section({ by: text(), cases: named(text(), hostValues), otherwise: text().optional() }),
    text(),
  ).optional(),
});

export const fieldsSection = named(text(), fieldSection);

export type FieldConfig = z.output<typeof fieldSection>;
export type FieldsConfig = ReadonlyMap<string, FieldConfig>;
type Option = keyof FieldConfig;

/** Each option, and those that contradict it. */
const EXCLUDES: readonly [Option, readonly Option[]][] = [
  ["hide", ["name", "required", "from", "flatten", "only", "choose"]],
  ["constant", ["default", "name", "required", "from", "flatten", "only", "choose"]],
  ["required", ["default"]],
  ["flatten", ["name", "required", "from", "enum", "boolean", "date", "bytes"]],
  ["bytes", ["enum", "boolean", "date", "codePage"]],
  ["date", ["enum", "boolean"]],
  ["enum", ["boolean"]],
];

const INPUT_OPTIONS: readonly Option[] = ["required", "from", "default", "constant"];

function has(field: FieldConfig, option: Option): boolean {
  return option === "default" || option === "constant" ? field[option] !== undefined : Boolean(field[option]);
}

/** A copybook's record, unshaped, for each direction that it travels in. */
export type Records = Partial<Record<Direction, RecordModel>>;

/** Applies a `fields:` section, which `site` is at. */
export function shapeRecords<Given extends Records>(
  records: Given,
  fields: FieldsConfig,
  names: NameStyle,
  site: Site,
): Given {
  const items = Object.values(records).map((record) => new Items(record));
  for (const [name, field] of fields) {
    if (items.every((each) => each.matching(name).length === 0)) {
      const known = items.flatMap((each) => each.names());
      throw site.at(name).error(noSuchField(name, known));
    }
    checkOptions(field, site.at(name));
  }
  const shaped = Object.fromEntries(
    Object.entries(records).map(([direction, record]) => [
      direction,
      blameShape(site, () => shapeRecord(record, fields, direction as Direction, names)),
    ]),
  );
  checkInput(shaped.input, fields, site);
  return shaped as Given;
}

/** Runs `action`, and turns a ShapeError into an error at its place under `site`. */
export function blameShape<Result>(site: Site, action: () => Result): Result {
  try {
    return action();
  } catch (error) {
    throw error instanceof ShapeError ? site.at(...error.path).error(error.message) : error;
  }
}

function checkOptions(field: FieldConfig, site: Site): void {
  for (const [option, others] of EXCLUDES) {
    const other = has(field, option) && others.find((each) => has(field, each));
    if (other) throw site.at(other).error(`cannot be used together with ${option}`);
  }
  if (field.window && !field.date) throw site.at("window").error("goes with date only");
  if (field.from === "path" && has(field, "default")) throw site.at("default").error("cannot be used for a path field");
  const page = field.codePage;
  if (page) site.at("codePage").blame(() => codePage(page));
}

function checkInput(request: RecordModel | undefined, fields: FieldsConfig, site: Site): void {
  const items = request && new Items(request);
  for (const [name, field] of fields) {
    const [place] = items?.matching(name) ?? [];
    for (const option of INPUT_OPTIONS.filter((each) => has(field, each))) {
      const isThere = option === "required" || option === "from" ? place?.keys : place;
      if (!isThere) throw site.at(name, option).error(`is for input, and the request does not take ${name}`);
    }
  }
}
