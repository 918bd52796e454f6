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
  /** The record wanted. A missing COPY member is passed over only when it cannot be part of this one. */
  readonly record?: string;
}

export function readEntries(input: SourceInput, options: ReadOptions = {}): Entry[] {
  checkSourceOptions(options);
  const encodings = encodingsOf(options.sourceCodePage, options.codePage);
  const records = parseEntries(expand(input, options, encodings), options.decimalPoint);
  const wanted = options.record?.toUpperCase();
  const named = records.filter(({ entries }) => wanted !== undefined && entries[0]?.name === wanted);
  const gap = (named.length > 0 ? named : records).find(({ missing }) => missing)?.missing;
  if (gap) refuse(gap.place, gap.text);
  return records.flatMap(({ entries, missing }) => (missing ? [] : entries));
}
