import type { JsonValue } from "../../base/json.ts";
import { type CodePage, codePage } from "../../ebcdic/index.ts";
import { DataError } from "../errors.ts";
import { kindOf } from "../kinds/index.ts";
import { badData, type Reader, type Writer } from "../kinds/kind.ts";
import type { Field } from "../model/field.ts";
import type { ArrayNode, FieldId, ModelNode, OverlayRule, RecordModel } from "../model/model.ts";
import { hidesData, isField, membersOf } from "../model/properties.ts";

/** A field with its reader and writer. */
export interface Access {
  readonly field: Field;
  readonly read: Reader;
  readonly write: Writer;
}

/** A counter or a selector. */
export interface Referent extends Access {
  /** In the first occurrence of each table around it. */
  readonly offset: number;
  /** Of those tables, outermost first. */
  readonly strides: number[];
  readonly hidden: boolean;
  /** Whether errors must leave out its bytes. */
  readonly secret: boolean;
  /** The least count that suits all the variable tables which it counts. */
  minimum: number;
}

type Site = Omit<Referent, keyof Access | "minimum">;

export function accessTo(field: Field, page: CodePage): Access {
  const kind = kindOf(field);
  return { field, read: kind.reader(field, page), write: kind.writer(field, page) };
}

/** The fields that steer a record's layout. */
export class Referents {
  readonly #byId = new Map<FieldId, Referent>();
  readonly #page: CodePage;

  constructor(model: RecordModel) {
    this.#page = codePage(model.codePage);
    this.#collect(model.root, { offset: 0, strides: [], hidden: false, secret: false });
  }

  get(id: FieldId): Referent {
    const referent = this.#byId.get(id);
    if (!referent) throw new TypeError(`the model has no field with the id ${id}`);
    return referent;
  }

  #collect(node: ModelNode, parent: Site): void {
    const site = { ...parent, offset: parent.offset + node.offset };
    if (node.kind === "overlay") site.secret ||= hidesData(node);
    if (node.kind === "array" && node.variable && node.counter !== undefined) {
      const counter = this.get(node.counter);
      counter.minimum = Math.max(counter.minimum, node.min);
    }
    if (node.kind === "array") this.#collect(node.item, { ...site, strides: [...site.strides, node.item.length] });
    if (isField(node) && node.id !== undefined)
      this.#byId.set(node.id, { ...site, ...accessTo(node, this.#page), minimum: 0 });
    for (const member of membersOf(node)) {
      this.#collect(member.node, member.as === "hidden" ? { ...site, hidden: true, secret: true } : site);
    }
  }
}

/** Where the referent lies for an item whose subscripts, from 0, are `indexes`. */
export function offsetOf({ offset, strides }: Referent, indexes: readonly number[]): number {
  return strides.reduce((sum, stride, i) => sum + stride * (indexes[i] as number), offset);
}

/** The field's value, or undefined if its bytes are not valid. */
export function tryRead({ read }: Access, bytes: Uint8Array, at: number): JsonValue | undefined {
  try {
    return read(bytes, at);
  } catch (error) {
    if (error instanceof DataError) return undefined;
    throw error;
  }
}

/** The count that a counter's value stands for, if the table can have that many. */
export function countOf(value: JsonValue | undefined, { min, max }: ArrayNode): number | undefined {
  const count = typeof value === "number" || typeof value === "string" ? Number(value) : Number.NaN;
  return Number.isInteger(count) && count >= min && count <= max ? count : undefined;
}

export function countRange({ min, max, name }: ArrayNode): string {
  return `must be from ${min} to ${max}, because it counts ${name}`;
}

/** Makes a function from a selector's value to the index of its alternative. */
export function chooser({ cases, otherwise }: OverlayRule): (value: JsonValue) => number | undefined {
  const choices = new Map<JsonValue, number>();
  for (const { values, alternative } of cases) {
    for (const value of values) if (!choices.has(value)) choices.set(value, alternative);
  }
  return (value) => choices.get(value) ?? otherwise;
}

/** Makes a function that reads a referent and interprets it. It throws DataError where `interpret` gives nothing. */
export function steeringReader(
  { field, read, secret }: Referent,
  interpret: (value: JsonValue) => number | undefined,
  reason: string,
): (bytes: Uint8Array, at: number) => number {
  return (bytes, at) => {
    try {
      return interpret(read(bytes, at)) ?? badData(field, bytes, at, reason);
    } catch (error) {
      throw secret ? concealed(error) : error;
    }
  };
}

export function countReader(table: ArrayNode, counter: Referent): (bytes: Uint8Array, at: number) => number {
  return steeringReader(counter, (value) => countOf(value, table), countRange(table));
}

export function concealed(error: unknown): unknown {
  return error instanceof DataError ? error.withoutBytes() : error;
}
