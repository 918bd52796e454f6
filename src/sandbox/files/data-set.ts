import { placeOf, type SettingNames, Splitter } from "../../copybook/data-set/splitter.ts";
import type { FileDefinition } from "./keyed-file.ts";

const SETTINGS: SettingNames = { fixed: "use format: fixed", rdw: "format: rdw", recordLength: "recordLength" };

/** A record on its way into a file, and where it was found. */
export interface SourceRecord {
  readonly bytes: Uint8Array;
  readonly place: string;
}

/** Splits a data set that was transferred in binary. */
export function* splitDataSet(data: Buffer, definition: FileDefinition): Generator<SourceRecord> {
  // A wrong format must be reported as that, and not as the duplicate keys that it leads to.
  const trial = new Splitter(definition, SETTINGS);
  for (const _record of trial.push(data));
  trial.end();
  for (const record of new Splitter(definition, SETTINGS).push(data)) {
    yield { bytes: record.bytes, place: placeOf(record) };
  }
}
