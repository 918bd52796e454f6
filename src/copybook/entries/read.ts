import { readTextFile } from "../../base/text-file.ts";
import { readLines } from "../source/lines.ts";
import { tokenize } from "../source/tokens.ts";
import type { Entry } from "./entry.ts";
import { parseEntries } from "./parse.ts";

export interface SourceOptions {
  /** Folders to search for COPY members, after the including file's own. */
  readonly copyPath?: string[];
  /** The default is to tell from each file. */
  readonly format?: "fixed" | "free";
  /** The code page of files saved in EBCDIC. */
  readonly sourceCodePage?: string;
}

export type SourceInput = { readonly path: string } | { readonly text: string; readonly file: string };

export function readEntries(input: SourceInput, _options: SourceOptions = {}): Entry[] {
  const lines = "path" in input ? readLines(readTextFile(input.path), input.path) : readLines(input.text, input.file);
  return parseEntries(tokenize(lines));
}
