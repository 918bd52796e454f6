import type { Placed, QualifiedName } from "../entries/entry.ts";
import { refuse } from "../source/place.ts";
import { type Item, nameOf, type RecordLayout, sizeOf } from "./layout.ts";
import { ItemIndex, type Located } from "./references.ts";

/** What an OCCURS DEPENDING ON comes to. */
export interface Dependency {
  /** Absent when it is not in the record, so that the data's length gives the count. */
  readonly counter?: Item;
  /** False inside a REDEFINES, whose area keeps its size. */
  readonly variable: boolean;
}

/** Finds the counter of each table that has one, and refuses a table whose size no reader could know. */
export function dependenciesOf(layout: RecordLayout): Map<Item, Dependency> {
  const index = new ItemIndex(layout.items);
  const dependencies = new Map<Item, Dependency>();
  const tables = index.all.filter(({ item }) => item.occurs?.dependingOn);
  for (const table of tables) {
    const { item, path, overlaid } = table;
    const name = item.occurs?.dependingOn as Placed<QualifiedName>;
    if (overlaid && !ends(table, path.indexOf(overlaid), overlaid.offset + overlaid.length)) {
      refuse(name.place, `in a REDEFINES, nothing may follow ${nameOf(item)}, which has OCCURS DEPENDING ON`);
    }
    const counter = index.find(name);
    if (counter) checkCounter(counter, table, name);
    else if (overlaid || table !== tables.at(-1) || !ends(table, 0, layout.length)) {
      const reason = `${nameOf(item)} depends on ${name.value.join(" OF ")}, which is not in this record`;
      refuse(name.place, `${reason}, and the length of the data cannot give its count`);
    }
    dependencies.set(item, { counter: counter?.item, variable: !overlaid });
  }
  return dependencies;
}

/** Whether the table reaches `end`, and occurs just once in the items of its path from `depth` on. */
function ends({ item, path }: Located, depth: number, end: number): boolean {
  return item.offset + sizeOf(item) >= end && !path.slice(depth, -1).some((around) => around.occurs);
}

function checkCounter(counter: Located, table: Located, { place }: Placed<QualifiedName>): void {
  const subject = `${nameOf(counter.item)} counts ${nameOf(table.item)}, so it must`;
  if (counter.path.includes(table.item) || counter.item.offset + counter.item.length > table.item.offset) {
    refuse(place, `${subject} lie before it`);
  }
  if (counter.path.some((item) => item.occurs && !table.path.includes(item))) {
    refuse(place, `${subject} not lie in another table`);
  }
  const picture = counter.item.kind === "elementary" ? counter.item.picture : undefined;
  if (picture?.category !== "numeric" || picture.scale !== 0) refuse(place, `${subject} be an integer`);
}
