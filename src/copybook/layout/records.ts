import { UserError } from "../../base/user-error.ts";
import type { Entry } from "../entries/entry.ts";
import { refuse } from "../source/place.ts";
import { nameOf } from "./layout.ts";

export interface EntryTree {
  readonly entry: Entry;
  readonly children: EntryTree[];
}

export interface RecordEntries {
  readonly name: string;
  readonly trees: EntryTree[];
  /** Its level 66 entries. */
  readonly renames: Entry[];
}

/**
 * Nests entries by level. Members before any 01 level are one record, called `memberName`.
 * It judges nothing, so that a mistake in one record does not stop another from loading.
 */
export function splitRecords(entries: Entry[], memberName: string): RecordEntries[] {
  const records: RecordEntries[] = [];
  const open: EntryTree[] = [];
  for (const entry of entries) {
    const startsRecord = entry.level === 1 || entry.level === 77;
    let record = records.at(-1);
    if (startsRecord || !record) {
      record = { name: startsRecord ? nameOf(entry) : memberName, trees: [], renames: [] };
      records.push(record);
      open.length = 0;
    }
    if (entry.level === 66) {
      record.renames.push(entry);
      continue;
    }
    while (depthOf(open.at(-1)) >= entry.level) open.pop();
    const tree = { entry, children: [] };
    (open.at(-1)?.children ?? record.trees).push(tree);
    open.push(tree);
  }
  return records;
}

function depthOf(tree: EntryTree | undefined): number {
  const level = tree?.entry.level ?? 0;
  return level === 77 ? 1 : level;
}

export function chooseRecord(records: RecordEntries[], name: string | undefined, file: string): RecordEntries {
  const [chosen, second] =
    name === undefined ? records.slice(0, 1) : records.filter((r) => r.name === name.toUpperCase());
  if (second?.trees[0]) refuse(second.trees[0].entry.place, `two records are named ${second.name}`);
  if (chosen) return chosen;
  if (records.length === 0) throw new UserError(`${file} describes no data; in fixed format, code starts in column 8`);
  throw new UserError(`${file} has no record ${name}; it has ${records.map((record) => record.name).join(", ")}`);
}
