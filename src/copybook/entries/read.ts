import { expand, type SourceInput } from "../source/expand.ts";
import { encodingsOf } from "../source/file.ts";
import { checkSourceOptions, type SourceOptions } from "../source/options.ts";
import { refuse } from "../source/place.ts";
import type { Entry } from "./entry.ts";
import { parseEntries } from "./parse.ts";

export type { SourceInput, SourceOptions };

interface ReadOptions extends SourceOptions {
  /** The data's code page. */
  readonly codePage?: string | number;
  /** The record wanted. A fault or a missing COPY member is passed over only when it cannot be part of this one. */
  readonly record?: string;
}

export function readEntries(input: SourceInput, options: ReadOptions = {}): Entry[] {
  checkSourceOptions(options);
  const encodings = encodingsOf(options.sourceCodePage, options.codePage);
  const records = parseEntries(expand(input, options, encodings), options.decimalPoint);
  const wanted = options.record?.toUpperCase();
  const named = records.filter(({ entries }) => wanted !== undefined && entries[0]?.name === wanted);
  // A fault may have swallowed the 01 level of a record that is not found.
  const first = records.filter(({ entries, fault }) => entries.length > 0 || fault).slice(0, 1);
  const fault = (wanted === undefined ? first : named.length > 0 ? named : records).find((each) => each.fault)?.fault;
  if (fault) throw fault;
  const gap = (named.length > 0 ? named : records).find(({ missing }) => missing)?.missing;
  if (gap) refuse(gap.place, gap.text);
  return records.flatMap(({ entries, missing }) => (missing ? [] : entries));
}
