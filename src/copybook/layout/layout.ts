import type { Condition, Literal, Occurs, Placed, Usage } from "../entries/entry.ts";
import type { SourcePlace } from "../source/place.ts";
import type { ElementaryLayout } from "./elementary.ts";

interface ItemBase {
  readonly level: number;
  /** Absent for FILLER. */
  readonly name?: string;
  /** From the start of the record, in the first occurrence of every table, with every table at its largest. */
  readonly offset: number;
  /** Of one occurrence, with the slack bytes that follow it. */
  readonly length: number;
  readonly occurs?: Occurs;
  /** The name in its REDEFINES clause. */
  readonly redefines?: string;
  readonly value?: Placed<Literal>;
  readonly conditions: Condition[];
  readonly comments: string[];
  readonly place: SourcePlace;
}

export interface GroupItem extends ItemBase {
  readonly kind: "group";
  /** What it passes down to its items. */
  readonly usage?: Usage;
  readonly children: Item[];
}

export type ElementaryItem = ItemBase & ElementaryLayout & { readonly kind: "elementary" };

export type Item = GroupItem | ElementaryItem;

/** A level 66: another name for bytes that the record's items hold. */
export interface Renaming {
  readonly name: string;
  readonly offset: number;
  readonly length: number;
}

/** Where a record's items lie. Plain JSON. */
export interface RecordLayout {
  readonly name: string;
  readonly length: number;
  /** The 01 or 77 level, or the members of a copybook that has none. */
  readonly items: Item[];
  readonly renamings: Renaming[];
}

export function nameOf(item: { readonly name?: string }): string {
  return item.name ?? "FILLER";
}

/** The bytes of all its occurrences. */
export function sizeOf(item: Item): number {
  return item.length * (item.occurs?.max ?? 1);
}

/** Siblings, grouped by the storage that they share: an item, then those that redefine it. */
export function areasOf(items: Item[]): [Item, ...Item[]][] {
  const areas: [Item, ...Item[]][] = [];
  for (const item of items) {
    const last = areas.at(-1);
    if (last && item.redefines !== undefined) last.push(item);
    else areas.push([item]);
  }
  return areas;
}
