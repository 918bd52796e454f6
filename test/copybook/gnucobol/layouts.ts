import type { Dice } from "./dice.ts";
import { type Field, randomField, type Value } from "./fields.ts";

export interface Item {
  /** Absent for FILLER. */
  name?: string;
  field?: Field;
  children?: Item[];
  occurs?: number;
  /** The item that the table depends on. */
  counter?: Item;
  /** The fixed size that GnuCOBOL compiles in place of DEPENDING ON. */
  standInOccurs?: number;
  redefines?: Item;
}

/** One occurrence of an elementary item, with its value. */
export interface Cell extends Value {
  name: string;
  field: Field;
  subscripts: number[];
}

const MAX_DEPTH = 3;

const filler = (length: number): Item => ({
  field: {
    kind: "filler",
    clauses: `PIC X(${length})`,
    storage: "characters",
    value: () => ({ json: "", literal: "" }),
  },
});

/**
 * IBM moves up whatever follows a table that depends on a counter. GnuCOBOL does that rightly only for the record's own
 * members, and with no REDEFINES or SYNC: that is `depending`. In `nested`, it gets each such table at a fixed size.
 */
export const STYLES = ["plain", "sync", "depending", "nested"] as const;

export function randomRecord(d: Dice, name: string, style: (typeof STYLES)[number]): Item {
  let names = 0;
  const next = () => `${name}F${++names}`;
  const counters: Item[] = [];
  const elementary = (sync: boolean): Item => ({
    name: next(),
    field: randomField(d, sync && d.chance(75) ? "SYNC" : ""),
  });

  function group(depth: number, sync: boolean, variable: boolean): Item {
    return { name: next(), children: members(depth + 1, sync, variable) };
  }

  function table(depth: number, sync: boolean, variable: boolean): Item {
    const item = depth < MAX_DEPTH && d.chance(60) ? group(depth, false, variable) : elementary(false);
    // IBM puts a table's slack bytes before it and after each occurrence. GnuCOBOL puts them before the first and the
    // last item of the occurrence, so those two are FILLER. It also forgets a boundary when a group follows the item.
    if (sync && item.children) {
      const aligned = Array.from({ length: d.int(1, 3) }, () => elementary(true));
      item.children = [filler(d.int(1, 3)), ...item.children, ...aligned, filler(d.int(1, 3))];
    }
    // GnuCOBOL gives OCCURS 1 no slack bytes.
    const occurs = d.int(sync ? 2 : 1, 3);
    if (!variable || (style === "depending" && depth > 1) || d.chance(30)) return { ...item, occurs };
    const clauses = d.pick(["PIC 9", "PIC S9(4) COMP", "PIC S9(3) COMP-3"]);
    const count = d.int(style === "depending" ? 0 : 1, occurs + 1);
    const value = () => ({ json: count, literal: String(count) });
    const counter: Item = {
      name: next(),
      field: { kind: "counter", clauses, storage: clauses === "PIC 9" ? "characters" : "same", value },
    };
    counters.push(counter);
    return { ...item, occurs: occurs + 1, counter, ...(style === "nested" && { standInOccurs: count }) };
  }

  /** Either item may be the longer. */
  function overlay(depth: number): Item[] {
    const either = () => (depth < MAX_DEPTH && d.chance(50) ? group(depth, false, false) : elementary(false));
    const first = either();
    return [first, { ...either(), redefines: first }];
  }

  function members(depth: number, sync: boolean, variable: boolean): Item[] {
    const items = Array.from({ length: d.int(1, depth === 1 ? 9 : 3) }, () => {
      if (d.chance(variable ? 35 : 18)) return [table(depth, sync, variable)];
      if (depth < MAX_DEPTH && d.chance(15)) return [group(depth, sync, variable)];
      if (style !== "depending" && d.chance(12)) return overlay(depth);
      return d.chance(10) ? [filler(d.int(1, 5)), elementary(sync)] : [elementary(sync)];
    });
    return items.flat();
  }

  const children = members(1, style === "sync", style === "depending" || style === "nested");
  return { name, children: [...counters, ...children] };
}

/** A value for the record, as JSON and as cells. Of two items that share bytes, one gets a value. */
export function randomValue(d: Dice, record: Item) {
  const cells: Cell[] = [];

  function once({ name = "", field, children = [] }: Item, subscripts: number[]) {
    if (field) {
      const value = field.value();
      cells.push({ name, field, subscripts, ...value });
      return value.json;
    }
    const unused = children.flatMap((child) => (child.redefines ? [d.pick([child, child.redefines])] : []));
    const used = children.filter((child) => child.name && !unused.includes(child));
    return Object.fromEntries(used.map((child) => [child.name, repeated(child, subscripts)]));
  }

  function repeated(item: Item, subscripts: number[]) {
    if (!item.occurs) return once(item, subscripts);
    const length = Number(item.counter?.field?.value().json ?? item.occurs);
    return Array.from({ length }, (_, index) => once(item, [...subscripts, index + 1]));
  }

  return { json: once(record, []), cells };
}

/** The record's entries in free format, as IBM or as GnuCOBOL is to read them. */
export function entries(item: Item, compiler: "ibm" | "gnu", level = 1): string[] {
  const { name = "FILLER", field, children = [], occurs, counter, redefines } = item;
  const head = `${"  ".repeat(level)}${String(level).padStart(2, "0")}`;
  // A fullword and 4 more bytes lie where IBM puts the item.
  if (compiler === "gnu" && field?.fullwordAligned) return [`${head} ${name} PIC 9(9) COMP SYNC.`, `${head} PIC X(4).`];
  const depending = counter && `0 TO ${occurs} DEPENDING ON ${counter.name}`;
  const times = (compiler === "gnu" && item.standInOccurs) || depending || occurs;
  const words = [
    head,
    name,
    redefines && `REDEFINES ${redefines.name}`,
    ((compiler === "gnu" && field?.standIn) || field?.clauses)?.trim(),
    occurs && `OCCURS ${times}`,
  ];
  return [`${words.filter(Boolean).join(" ")}.`, ...children.flatMap((child) => entries(child, compiler, level + 1))];
}
