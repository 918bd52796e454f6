import type { SourcePlace } from "../source/place.ts";

export type Usage =
  | "display"
  | "packed"
  | "binary"
  | "comp-5"
  | "comp-1"
  | "comp-2"
  | "national"
  | "display-1"
  | "utf-8"
  | "index"
  | "pointer"
  | "pointer-32"
  | "procedure-pointer"
  | "function-pointer"
  | "object-reference";

export type Figurative = "zero" | "space" | "low-value" | "high-value" | "quote" | "null";

export type Literal =
  /** `text` is a plain decimal, such as -0.5, or has an exponent, such as 1.5E3. */
  | { readonly kind: "number"; readonly text: string }
  /** `all` repeats the literal to the end of the item. N, G and U literals are text. */
  | { readonly kind: "text" | "hex"; readonly text: string; readonly all: boolean }
  | { readonly kind: "figurative"; readonly name: Figurative };

/** A level 88. */
export interface Condition {
  readonly name: string;
  readonly values: { readonly from: Literal; readonly through?: Literal }[];
  /** WHEN SET TO FALSE. */
  readonly whenFalse?: Literal;
}

/** A clause's operand, and where to point when it is wrong. */
export interface Placed<T> {
  readonly value: T;
  readonly place: SourcePlace;
}

/** `A OF B IN C` is ["A", "B", "C"]. */
export type QualifiedName = readonly string[];

export interface Occurs {
  /** The same as `max` without DEPENDING ON. */
  readonly min: number;
  readonly max: number;
  readonly dependingOn?: Placed<QualifiedName>;
}

export interface Sign {
  readonly leading: boolean;
  readonly separate: boolean;
}

export interface Clauses {
  picture?: Placed<string>;
  /** UTF-8 pictures: BYTE-LENGTH. */
  byteLength?: Placed<number>;
  usage?: Placed<Usage>;
  groupUsage?: Placed<"national" | "utf-8">;
  sign?: Placed<Sign>;
  occurs?: Placed<Occurs>;
  value?: Placed<Literal>;
  redefines?: Placed<string>;
  /** Level 66 only. */
  renames?: Placed<{ readonly from: QualifiedName; readonly through?: QualifiedName }>;
  synchronized?: Placed<true>;
  justified?: Placed<true>;
  blankWhenZero?: Placed<true>;
}

/** One data description entry, as written, with the level 88 entries that follow it. */
export interface Entry extends Clauses {
  /** 1 to 49, 66 or 77. */
  readonly level: number;
  /** Absent for FILLER. */
  readonly name?: string;
  readonly place: SourcePlace;
  readonly comments: string[];
  readonly conditions: Condition[];
  /** The program has DECIMAL-POINT IS COMMA, so edited data has a comma for its point. */
  readonly decimalComma?: true;
}
