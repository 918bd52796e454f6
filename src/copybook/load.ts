import { parse } from "node:path";
import { UserError } from "../base/user-error.ts";
import { readEntries, type SourceOptions } from "./entries/read.ts";
import { buildLayout } from "./layout/build.ts";
import type { RecordLayout } from "./layout/layout.ts";
import { chooseRecord, type RecordEntries, splitRecords } from "./layout/records.ts";
import { buildModel } from "./model/build.ts";
import { type HostOptions, hostOf } from "./model/field-of.ts";
import type { RecordModel } from "./model/model.ts";

export type { RecordModel };

export interface CopybookOptions extends SourceOptions, HostOptions {
  /** The 01 or 77 level to use. The default is the first record. */
  readonly record?: string;
  /** ACCT-ID is acctId in "camel", the default, and stays ACCT-ID in "cobol". */
  readonly names?: "camel" | "cobol";
}

type Source = { readonly path: string } | { readonly text: string; readonly file: string };

export function loadModel(path: string, options: CopybookOptions = {}): RecordModel {
  return modelOf({ path }, options);
}

/** `file` names the text in errors, and names a record that has no 01 level. */
export function parseModel(text: string, options: CopybookOptions = {}, file = "copybook"): RecordModel {
  return modelOf({ text, file }, options);
}

export function loadLayout(path: string, options: CopybookOptions = {}): RecordLayout {
  return layoutOf({ path }, options);
}

export function recordNames(path: string, options: CopybookOptions = {}): string[] {
  return recordsOf({ path }, options).map((record) => record.name);
}

function modelOf(source: Source, options: CopybookOptions): RecordModel {
  const { names = "camel" } = options;
  if (names !== "camel" && names !== "cobol") throw new UserError('names must be "camel" or "cobol"');
  const host = hostOf(options);
  return buildModel(layoutOf(source, options), { host, names });
}

function layoutOf(source: Source, options: CopybookOptions): RecordLayout {
  return buildLayout(chooseRecord(recordsOf(source, options), options.record, fileOf(source)));
}

function recordsOf(source: Source, options: CopybookOptions): RecordEntries[] {
  return splitRecords(readEntries(source, options), parse(fileOf(source)).name.toUpperCase());
}

function fileOf(source: Source): string {
  return "path" in source ? source.path : source.file;
}
