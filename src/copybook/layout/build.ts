import type { Entry } from "../entries/entry.ts";
import { refuse } from "../source/place.ts";
import { elementary, type Inherited, inherit } from "./elementary.ts";
import { type Item, nameOf, type RecordLayout, sizeOf } from "./layout.ts";
import type { EntryTree, RecordEntries } from "./records.ts";
import { renamingsOf } from "./renames.ts";

const MAX_RECORD_LENGTH = 16 * 2 ** 20;
/** Decoding reads an area once for each of its definitions, so this bounds its work. */
const MAX_DEFINED_BYTES = 64 * 2 ** 20;
const MAX_DIMENSIONS = 16;

interface Scope {
  readonly inherited: Inherited;
  /** How many tables lie around the item. */
  readonly dimensions: number;
}

interface Placement {
  readonly items: Item[];
  readonly end: number;
  /** The widest boundary that any of the items needs. */
  readonly alignment: number;
  /** Their bytes, with every redefinition counted. */
  readonly defined: number;
}

export function buildLayout({ name, trees, renames }: RecordEntries): RecordLayout {
  const { items, end } = placeItems(trees, 0, { inherited: {}, dimensions: 0 }, true);
  return { name, length: end, items, renamings: renamingsOf(renames, items) };
}

function placeItems(trees: EntryTree[], start: number, scope: Scope, isTop = false): Placement {
  const items: Item[] = [];
  let area = { offset: start, names: new Set<string>() };
  let [end, alignment, defined] = [start, 1, 0];
  for (const tree of trees) {
    const { redefines, place } = tree.entry;
    // What the first item redefines is another record, or lies in the program that copies this one.
    if (redefines && isTop && items.length === 0) area.names.add(redefines.value);
    if (redefines && !area.names.has(redefines.value)) {
      refuse(redefines.place, `REDEFINES must name the item just before it at the same level, not ${redefines.value}`);
    }
    const { item, ...needs } = placeItem(tree, redefines ? area.offset : end, scope);
    if (!redefines) area = { offset: item.offset, names: new Set() };
    else if (item.offset !== area.offset) {
      refuse(place, `${nameOf(item)} is SYNCHRONIZED, but ${redefines.value} does not start on its boundary`);
    }
    area.names.add(nameOf(item));
    end = Math.max(end, item.offset + sizeOf(item));
    alignment = Math.max(alignment, needs.alignment);
    defined += Math.max(needs.defined, 1) * (item.occurs?.max ?? 1);
    if (end > MAX_RECORD_LENGTH) refuse(place, `a record may have at most ${MAX_RECORD_LENGTH} bytes`);
    if (defined > MAX_DEFINED_BYTES) {
      refuse(place, `a record may have at most ${MAX_DEFINED_BYTES} bytes, counting every redefinition`);
    }
    items.push(item);
  }
  return { items, end, alignment, defined };
}

/** Places an item at `start`, or after the slack bytes that it needs. */
function placeItem(
  { entry, children }: EntryTree,
  start: number,
  scope: Scope,
): { item: Item; alignment: number; defined: number } {
  const dimensions = scope.dimensions + (entry.occurs ? 1 : 0);
  if (dimensions > MAX_DIMENSIONS) refuse(entry.place, `tables may nest at most ${MAX_DIMENSIONS} deep`);
  const [child] = children;
  if (!child) {
    const layout = elementary(entry, scope.inherited);
    const offset = roundUp(start, layout.alignment);
    const item: Item = { ...layout, ...asWritten(entry), kind: "elementary", offset };
    return { item, alignment: layout.alignment, defined: layout.length };
  }
  if (entry.picture)
    refuse(child.entry.place, `${nameOf(child.entry)} lies under ${nameOf(entry)}, which has a PICTURE`);
  const inner = { inherited: inherit(entry, scope.inherited), dimensions };
  const { items, end, alignment, defined } = placeItems(children, start, inner);
  // Slack bytes before a group's first item lie outside the group. In a table, more follow each occurrence.
  const offset = items[0]?.offset ?? start;
  const length = roundUp(end - offset, entry.occurs ? alignment : 1);
  const { usage } = inner.inherited;
  const item: Item = { kind: "group", ...asWritten(entry), ...(usage && { usage }), offset, length, children: items };
  return { item, alignment, defined };
}

function asWritten(
  entry: Entry,
): Pick<Item, "level" | "name" | "occurs" | "redefines" | "value" | "conditions" | "comments" | "place"> {
  const { level, name, occurs, redefines, value, conditions, comments, place } = entry;
  return {
    level,
    ...(name && { name }),
    ...(occurs && { occurs: occurs.value }),
    ...(redefines && { redefines: redefines.value }),
    ...(value && { value }),
    conditions,
    comments,
    place,
  };
}

function roundUp(bytes: number, boundary: number): number {
  return Math.ceil(bytes / boundary) * boundary;
}
