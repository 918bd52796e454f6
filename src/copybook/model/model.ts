import type { JsonValue } from "../../base/json.ts";
import type { Condition } from "../entries/entry.ts";

/** What an omitted item holds: a JSON value, or bytes repeated to the item's length. */
export type Default = { readonly value: JsonValue } | { readonly hex: string };

export interface NodeBase {
  /** The COBOL name. */
  readonly name: string;
  /** From the start of the enclosing object or occurrence. Siblings may leave gaps or overlap. */
  readonly offset: number;
  readonly length: number;
  readonly description?: string;
  /** Without one, a field keeps its group's default, or else is blank or zero. */
  readonly default?: Default;
  readonly conditions?: Condition[];
}

export interface TextField extends NodeBase {
  readonly kind: "text";
}

export interface NumberField extends NodeBase {
  readonly digits: number;
  readonly scale: number;
  readonly signed: boolean;
}

export interface ZonedField extends NumberField {
  readonly kind: "zoned";
}

export interface PackedField extends NumberField {
  readonly kind: "packed";
}

export interface BinaryField extends NumberField {
  readonly kind: "binary";
  /** COMP-5: the bytes limit the value, and the picture does not. */
  readonly fullRange: boolean;
}

export type Field = TextField | ZonedField | PackedField | BinaryField;

export interface Property {
  readonly key: string;
  readonly node: ModelNode;
}

export interface ObjectNode extends NodeBase {
  readonly kind: "object";
  /** In the order of the layout. */
  readonly properties: Property[];
  /** Items that JSON does not show, such as FILLER. They are written with their defaults. */
  readonly hidden: ModelNode[];
}

export interface ArrayNode extends NodeBase {
  readonly kind: "array";
  readonly count: number;
  readonly item: ModelNode;
}

export type ModelNode = ObjectNode | ArrayNode | Field;

/** A record as JSON sees it. It is plain JSON itself, and all that codecs and schemas need. */
export interface RecordModel {
  readonly name: string;
  readonly length: number;
  readonly codePage: string;
  readonly root: ObjectNode;
}

export type Direction = "input" | "output";
