import type { JsonValue } from "../../base/json.ts";
import type { Condition, Sign } from "../entries/entry.ts";
import type { SourcePlace } from "../source/place.ts";
import type { ShapedField } from "./shaped-field.ts";

/** What an omitted item holds: a JSON value, or bytes repeated to the item's length. */
export type Default = { readonly value: JsonValue } | { readonly hex: string };

export interface NodeBase {
  /** The COBOL name. */
  readonly name: string;
  /** Set on a field that a counter or a rule refers to. Unique in its record. */
  readonly id?: number;
  /** From the start of the enclosing node, with every table at its largest. Siblings may leave gaps. */
  readonly offset: number;
  readonly length: number;
  readonly description?: string;
  /** Without one, a field keeps its group's default, or else is blank or zero. */
  readonly default?: Default;
  readonly conditions?: Condition[];
}

export interface TextField extends NodeBase {
  readonly kind: "text";
  readonly justified?: true;
  /** In place of the record's. */
  readonly codePage?: string;
}

export interface NationalField extends NodeBase {
  readonly kind: "national";
  readonly justified?: true;
}

export interface DbcsField extends NodeBase {
  readonly kind: "dbcs";
  /** Its entry, for the error on a code page with no double-byte characters. */
  readonly place: SourcePlace;
  readonly justified?: true;
}

export interface Utf8Field extends NodeBase {
  readonly kind: "utf8";
  /** Absent with BYTE-LENGTH, where only the bytes limit the text. */
  readonly characters?: number;
}

export interface NumberField extends NodeBase {
  /** The digits that are stored, so not those of P. */
  readonly digits: number;
  /** The value is the stored integer over ten to this power. P makes it negative, or more than `digits`. */
  readonly scale: number;
  readonly signed: boolean;
}

export interface ZonedField extends NumberField {
  readonly kind: "zoned";
  /** Without one, the sign is in the zone of the last digit. */
  readonly sign?: Sign;
  /** The characters are UTF-16. */
  readonly national?: true;
}

export interface PackedField extends NumberField {
  readonly kind: "packed";
}

export interface BinaryField extends NumberField {
  readonly kind: "binary";
  /** COMP-5: the bytes limit the value, and the picture does not. */
  readonly fullRange: boolean;
  readonly littleEndian?: true;
}

/** COMP-1 or COMP-2, by its length. */
export interface FloatField extends NodeBase {
  readonly kind: "float";
  readonly format: "hex" | "ieee";
  readonly littleEndian?: true;
}

export interface EditedField extends NumberField {
  readonly kind: "edited";
  /** The picture with its repeats written out, a period for the point and $ for the currency sign. */
  readonly symbols: string;
  /** In place of $. */
  readonly currency?: string;
  readonly blankWhenZero?: true;
  readonly decimalComma?: true;
  readonly national?: true;
}

export interface ExternalFloatField extends NodeBase {
  readonly kind: "external-float";
  /** As in an edited field. */
  readonly symbols: string;
  readonly decimalComma?: true;
  readonly national?: true;
}

export type Field =
  | ShapedField
  | TextField
  | ZonedField
  | PackedField
  | BinaryField
  | FloatField
  | EditedField
  | ExternalFloatField
  | Utf8Field
  | DbcsField
  | NationalField;
