import type { Condition, Literal, Placed, Usage } from "../entries/entry.ts";
import type { SourcePlace } from "../source/place.ts";

export type Picture =
  | { readonly category: "alphanumeric"; readonly text: string; readonly size: number }
  | {
      readonly category: "numeric";
      readonly text: string;
      readonly digits: number;
      /** How many of the digits follow the decimal point. */
      readonly scale: number;
      readonly signed: boolean;
    };

interface ItemBase {
  readonly level: number;
  /** Absent for FILLER. */
  readonly name?: string;
  /** From the start of the record, in the first occurrence of every table. */
  readonly offset: number;
  /** Of one occurrence. */
  readonly length: number;
  readonly occurs?: { readonly max: number };
  readonly value?: Placed<Literal>;
  readonly conditions: Condition[];
  readonly comments: string[];
  readonly place: SourcePlace;
}

export interface GroupItem extends ItemBase {
  readonly kind: "group";
  readonly children: Item[];
}

export interface ElementaryItem extends ItemBase {
  readonly kind: "elementary";
  readonly picture: Picture;
  readonly usage: Usage;
}

export type Item = GroupItem | ElementaryItem;

/** Where a record's items lie. Plain JSON. */
export interface RecordLayout {
  readonly name: string;
  readonly length: number;
  /** The 01 level, or the members of a copybook that has none. */
  readonly items: Item[];
}
