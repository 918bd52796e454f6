import type { Field, NodeBase } from "./field.ts";

/** Host values from one to another, both included: bytes in hex, in collating order, or decimals. */
export interface Span {
  readonly by: "bytes" | "number";
  readonly from: string;
  readonly through: string;
}

export interface Choice {
  readonly value: string | boolean;
  /** What reads as this choice. Without spans, whatever no earlier choice takes. */
  readonly spans?: Span[];
  /** What it writes. */
  readonly hex: string;
}

/** An enum or a boolean. The first choice that matches wins. */
export interface ChoiceField extends NodeBase {
  readonly kind: "choice";
  readonly stored: Field;
  readonly choices: Choice[];
  /** Blanks, or a zero, that no choice takes are null. */
  readonly nullable: boolean;
}

/** An ISO 8601 date. */
export interface DateField extends NodeBase {
  readonly kind: "date";
  readonly stored: Field;
  /** In capitals. */
  readonly pattern: string;
  /** The first of the hundred years that YY stands for. */
  readonly window?: number;
  /** The stored value of no date. */
  readonly none: string;
}

export interface BytesField extends NodeBase {
  readonly kind: "bytes";
  readonly encoding: "base64" | "hex";
}

/** A required field whose kind has a null, which would be a way to omit it. */
export interface NotNullField extends NodeBase {
  readonly kind: "not-null";
  readonly stored: Field;
}

export type ShapedField = ChoiceField | DateField | BytesField | NotNullField;
