import type { JsonValue } from "../../base/json.ts";
import type { Field, NodeBase } from "./field.ts";

/** A field that steers the layout: the `id` of a field that lies in no table but those around the referrer. */
export type FieldId = number;

/** An item, and how JSON shows it. */
export interface Member {
  readonly node: ModelNode;
  /**
   * `key`: a property of that name. `inline`: the node's own properties join its parent's.
   * `hidden`: input may not give it and output lacks it; it is written with its defaults, and never judged.
   */
  readonly as: { readonly key: string; readonly required?: true } | "inline" | "hidden";
}

export interface ObjectNode extends NodeBase {
  readonly kind: "object";
  /** Every item, FILLER too, in the order of storage. */
  readonly members: Member[];
}

export interface ArrayNode extends NodeBase {
  readonly kind: "array";
  readonly min: number;
  readonly max: number;
  /** Its `length` is the stride, with any slack bytes. */
  readonly item: ModelNode;
  /** JSON has as many items as this field says. On input, an omitted or hidden counter is set from the array. */
  readonly counter?: FieldId;
  /**
   * OCCURS DEPENDING ON: unused occurrences take no room, and what follows moves up. Never inside an overlay.
   * Its counter lies before it. Without one, the table ends the record, and the data's length gives the count.
   */
  readonly variable?: true;
}

/** Items that REDEFINE one area. It is always an `inline` member, so the alternatives are siblings in JSON. */
export interface OverlayNode extends NodeBase {
  readonly kind: "overlay";
  /** The first is the item that the others redefine. Each has offset 0. */
  readonly alternatives: Member[];
  /** Without a rule, every alternative whose bytes are valid appears, and those given on input must agree. */
  readonly rule?: OverlayRule;
}

/** One alternative is chosen by a field's JSON value. The field may lie before, after or inside the area. */
export interface OverlayRule {
  readonly selector: FieldId;
  readonly cases: { readonly values: JsonValue[]; readonly alternative: number }[];
  /** For any other value. Without it, such a value is an error. */
  readonly otherwise?: number;
}

export type ModelNode = ObjectNode | ArrayNode | OverlayNode | Field;

/** A record as JSON sees it. It is plain JSON itself, and all that codecs and schemas need. */
export interface RecordModel {
  readonly name: string;
  /** The most bytes that it takes. */
  readonly length: number;
  readonly codePage: string;
  readonly root: ObjectNode;
}

export type Direction = "input" | "output";
