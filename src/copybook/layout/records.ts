import { UserError } from "../../base/user-error.ts";
import type { Entry } from "../entries/entry.ts";
import { refuse } from "../source/place.ts";

export interface EntryTree {
  readonly entry: Entry;
  readonly children: EntryTree[];
}

export interface RecordEntries {
  readonly name: string;
  readonly trees: EntryTree[];
}

/** Nests entries by level. Members before any 01 level are one record, called `memberName`. */
export function splitRecords(entries: Entry[], memberName: string): RecordEntries[] {
  const members: EntryTree[] = [];
  const records: RecordEntries[] = [];
  const open: EntryTree[] = [];
  for (const entry of entries) {
    while ((open.at(-1)?.entry.level ?? 0) >= entry.level) open.pop();
    const tree = { entry, children: [] };
    const parent = open.at(-1);
    if (parent?.entry.picture) {
      refuse(entry.place, `${entry.name ?? "FILLER"} lies under ${parent.entry.name ?? "FILLER"}, which has a PICTURE`);
    }
    if (entry.level === 1) records.push({ name: entry.name ?? "FILLER", trees: [tree] });
    else (parent?.children ?? members).push(tree);
    open.push(tree);
  }
  return members.length > 0 ? [{ name: memberName, trees: members }, ...records] : records;
}

export function chooseRecord(records: RecordEntries[], name: string | undefined, file: string): RecordEntries {
  const [chosen, second] =
    name === undefined ? records.slice(0, 1) : records.filter((r) => r.name === name.toUpperCase());
  if (second?.trees[0]) refuse(second.trees[0].entry.place, `two records are named ${second.name}`);
  if (chosen) return chosen;
  if (records.length === 0) throw new UserError(`${file} describes no data; in fixed format, code starts in column 8`);
  throw new UserError(`${file} has no record ${name}; it has ${records.map((record) => record.name).join(", ")}`);
}
