import type { Entry, QualifiedName } from "../entries/entry.ts";
import { refuse } from "../source/place.ts";
import { type Item, nameOf, type Renaming } from "./layout.ts";
import { ItemIndex } from "./references.ts";

/** Checks a record's level 66 entries, and finds the bytes that each one names. */
export function renamingsOf(entries: Entry[], items: Item[]): Renaming[] {
  if (entries.length === 0) return [];
  const index = new ItemIndex(items);
  return entries.map((entry) => renamingOf(entry, index));
}

function renamingOf(entry: Entry, index: ItemIndex): Renaming {
  const { value, place } = entry.renames ?? refuse(entry.place, "a level 66 entry needs a RENAMES clause");

  function find(name: QualifiedName): Item {
    const found = index.find({ value: name, place });
    if (!found) refuse(place, `RENAMES names ${name.join(" OF ")}, which is not in this record`);
    if (found.path.some((item) => item.occurs)) refuse(place, `RENAMES cannot name ${name[0]}, which is in a table`);
    return found.item;
  }

  const first = find(value.from);
  const last = value.through ? find(value.through) : first;
  const end = last.offset + last.length;
  if (last.offset < first.offset || end < first.offset + first.length) {
    refuse(place, `${nameOf(last)} must not start or end before ${nameOf(first)}`);
  }
  return { name: nameOf(entry), offset: first.offset, length: end - first.offset };
}
