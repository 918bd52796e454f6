import type { SourcePlace } from "../source/place.ts";

export type Usage = "display" | "packed" | "binary" | "comp-5";

export type Figurative = "zero" | "space" | "low-value" | "high-value" | "quote";

export type Literal =
  /** `text` is a plain decimal, such as -0.5. */
  | { readonly kind: "number"; readonly text: string }
  /** `all` repeats the literal to the end of the item. */
  | { readonly kind: "text" | "hex"; readonly text: string; readonly all: boolean }
  | { readonly kind: "figurative"; readonly name: Figurative };

/** A level 88. */
export interface Condition {
  readonly name: string;
  readonly values: { readonly from: Literal; readonly through?: Literal }[];
}

/** A clause's operand, and where to point when it is wrong. */
export interface Placed<T> {
  readonly value: T;
  readonly place: SourcePlace;
}

export interface Clauses {
  picture?: Placed<string>;
  usage?: Placed<Usage>;
  occurs?: Placed<{ readonly max: number }>;
  value?: Placed<Literal>;
}

/** One data description entry, as written, with the level 88 entries that follow it. */
export interface Entry extends Clauses {
  readonly level: number;
  /** Absent for FILLER. */
  readonly name?: string;
  readonly place: SourcePlace;
  readonly comments: string[];
  readonly conditions: Condition[];
}
