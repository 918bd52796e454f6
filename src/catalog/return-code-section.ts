import type { z } from "zod";
import type { Field } from "../copybook/model/field.ts";
import type { RecordModel } from "../copybook/model/model.ts";
import { isField } from "../copybook/model/properties.ts";
import { HostField } from "../copybook/shape/host-field.ts";
import { Items, isWithin, noSuchField, tablesAround } from "../copybook/shape/places.ts";
import { type Refuse, refuser } from "../copybook/shape/shape.ts";
import { storedField } from "../copybook/shape/values.ts";
import { codePage } from "../ebcdic/index.ts";
import type { ProgramProblem, ReturnCode } from "./catalog.ts";
import { named, section } from "./check.ts";
import { blameShape, type FieldsConfig, hostValues } from "./fields.ts";
import type { Site } from "./site.ts";
import { flag, integer, text } from "./values.ts";

const problemSection = section({
  status: integer(400, 599).default(422),
  code: text(/^[A-Za-z0-9][\w.-]{0,63}$/, "up to 64 letters, digits or the signs _ . -").optional(),
  title: text().optional(),
});

export const returnCodeSection = section({
  field: text(),
  ok: hostValues,
  message: text().optional(),
  backout: flag().default(false),
  problems: named(text(), problemSection),
});

type ReturnCodeConfig = z.output<typeof returnCodeSection>;

/** A record of the reply, before shaping. */
export interface ReplyRecord {
  readonly container?: string;
  readonly record: RecordModel;
  readonly fields: FieldsConfig;
}

export function toReturnCode(config: ReturnCodeConfig, records: readonly ReplyRecord[], site: Site): ReturnCode {
  return blameShape(site, () => {
    const reply = recordWith(config.field, records, refuser("field"));
    const field = fixedField(config.field, reply, refuser("field"));
    const host = new HostField(field, codePage(reply.record.codePage));
    const ok = host.spans(config.ok, refuser("ok"));
    const problems = [...config.problems].map(([value, problem]): ProgramProblem => {
      const refuse = refuser("problems", value);
      const spans = host.spans([value], refuse);
      if (host.ends(spans).every((hex) => host.holds(ok, hex))) refuse("is a value that ok has too");
      const name = host.condition(value)?.name.toUpperCase() ?? `RETURN-CODE-${value}`;
      const { status, code = name.replace(/\W/g, "_") } = problem;
      const words = code.toLowerCase().replace(/[_.-]+/g, " ");
      return { spans, status, code, title: problem.title ?? words.charAt(0).toUpperCase() + words.slice(1) };
    });
    // A level 88 that covers others, such as ANY-ERROR, comes after them.
    const breadth = ({ spans }: ProgramProblem): number =>
      problems.filter((other) => covers(host, spans, other)).length;
    return {
      container: reply.container,
      codePage: reply.record.codePage,
      field,
      ok,
      backout: config.backout,
      message: config.message === undefined ? undefined : fixedField(config.message, reply, refuser("message")),
      problems: problems.toSorted((a, b) => breadth(a) - breadth(b)),
    };
  });
}

function covers(host: HostField, spans: ProgramProblem["spans"], other: ProgramProblem): boolean {
  return host.ends(other.spans).every((hex) => host.holds(spans, hex));
}

/** A container's name may qualify its field. */
function unqualified(name: string, { container }: ReplyRecord): string {
  const prefix = `${container}.`.toUpperCase();
  return container && name.toUpperCase().startsWith(prefix) ? name.slice(prefix.length) : name;
}

function recordWith(name: string, records: readonly ReplyRecord[], refuse: Refuse): ReplyRecord {
  const qualified = records.filter((each) => unqualified(name, each) !== name);
  const candidates = qualified.length > 0 ? qualified : records;
  const [found, other] = candidates.filter((each) => new Items(each.record).matching(unqualified(name, each))[0]);
  if (found && other) refuse(`could be ${found.container}.${name} or ${other.container}.${name}; write one of those`);
  const known = candidates.flatMap(({ record }) => new Items(record).names());
  return found ?? refuse(noSuchField(name, known));
}

/** A field that can be read when all the rest is garbage, with its offset in the record. */
function fixedField(name: string, reply: ReplyRecord, refuse: Refuse): Field {
  const items = new Items(reply.record);
  const place = items.find(unqualified(name, reply), refuse);
  const { node, offset } = place;
  if (node.kind === "array" || tablesAround(place).length > 0) refuse(`${node.name} is in a table`);
  const mover = items.places.find((each) => each.node.kind === "array" && each.node.variable && each.offset < offset);
  if (mover) refuse(`${node.name} has no fixed place, because it follows the table ${mover.node.name}`);
  const entries = [...reply.fields].flatMap(([key, shape]) => items.matching(key).map((at) => ({ at, shape })));
  const secret = entries.find(({ at, shape }) => shape.hide && at !== place && isWithin(at, place));
  if (secret && !isField(node)) refuse(`${node.name} holds ${secret.at.node.name}, which is hidden`);
  const shape = entries.find(({ at }) => at === place)?.shape ?? {};
  return { ...storedField(node, shape, codePage(reply.record.codePage), refuse), offset };
}
