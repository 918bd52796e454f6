import type { Usage } from "../entries/entry.ts";
import { refuse } from "../source/place.ts";
import type { Item, RecordLayout } from "./layout.ts";
import { parsePicture, storageLength } from "./picture.ts";
import type { EntryTree, RecordEntries } from "./records.ts";

const MAX_RECORD_LENGTH = 16 * 2 ** 20;

/** What a group's clauses pass down to its items. */
interface Inherited {
  readonly usage?: Usage;
}

export function buildLayout({ name, trees }: RecordEntries): RecordLayout {
  const { items, end } = placeItems(trees, 0, {});
  return { name, length: end, items };
}

function placeItems(trees: EntryTree[], start: number, inherited: Inherited): { items: Item[]; end: number } {
  const items: Item[] = [];
  let end = start;
  for (const tree of trees) {
    const item = placeItem(tree, end, inherited);
    end += item.length * (item.occurs?.max ?? 1);
    if (end > MAX_RECORD_LENGTH) refuse(item.place, `a record may have at most ${MAX_RECORD_LENGTH} bytes`);
    items.push(item);
  }
  return { items, end };
}

function placeItem({ entry, children }: EntryTree, offset: number, inherited: Inherited): Item {
  const { level, name, value, conditions, comments, place } = entry;
  const common = {
    level,
    ...(name && { name }),
    offset,
    ...(entry.occurs && { occurs: entry.occurs.value }),
    ...(value && { value }),
    conditions,
    comments,
    place,
  };
  if (entry.usage && inherited.usage && entry.usage.value !== inherited.usage) {
    refuse(entry.usage.place, "this USAGE contradicts the USAGE of its group");
  }
  const declared = entry.usage?.value ?? inherited.usage;
  if (children.length > 0) {
    const { items, end } = placeItems(children, offset, { usage: declared });
    return { kind: "group", ...common, length: end - offset, children: items };
  }
  if (!entry.picture) refuse(place, `${name ?? "FILLER"} has neither a PICTURE nor items under it`);
  const picture = parsePicture(entry.picture);
  const usage = declared ?? "display";
  return { kind: "elementary", ...common, length: storageLength(picture, usage, entry.picture), picture, usage };
}
