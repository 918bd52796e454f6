import { parse } from "node:path";
import { readTextFile } from "../base/text-file.ts";
import { UserError } from "../base/user-error.ts";
import { codePage } from "../ebcdic/index.ts";
import { parseEntries } from "./entries/parse.ts";
import { buildLayout } from "./layout/build.ts";
import type { RecordLayout } from "./layout/layout.ts";
import { chooseRecord, splitRecords } from "./layout/records.ts";
import { buildModel } from "./model/build.ts";
import type { RecordModel } from "./model/model.ts";
import { readLines } from "./source/lines.ts";
import { tokenize } from "./source/tokens.ts";

export type { RecordModel };

export interface CopybookOptions {
  /** The 01 level to use. The default is the first record. */
  readonly record?: string;
  /** The default is 037. */
  readonly codePage?: string | number;
  /** ACCT-ID is acctId in "camel", the default, and stays ACCT-ID in "cobol". */
  readonly names?: "camel" | "cobol";
}

export function loadModel(path: string, options: CopybookOptions = {}): RecordModel {
  return parseModel(readTextFile(path), options, path);
}

/** `file` names the text in errors, and names a record that has no 01 level. */
export function parseModel(text: string, options: CopybookOptions = {}, file = "copybook"): RecordModel {
  const { names = "camel" } = options;
  if (names !== "camel" && names !== "cobol") throw new UserError('names must be "camel" or "cobol"');
  const page = codePage(options.codePage ?? "037");
  return buildModel(parseLayout(text, options, file), { page, names });
}

export function parseLayout(text: string, options: CopybookOptions, file: string): RecordLayout {
  const entries = parseEntries(tokenize(readLines(text, file)));
  const records = splitRecords(entries, parse(file).name.toUpperCase());
  return buildLayout(chooseRecord(records, options.record, file));
}
