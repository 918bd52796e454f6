import { type CopybookOptions, loadModel, parseModel } from "./load.ts";
import { type CopybookRecord, createRecord } from "./record.ts";

export type { JsonObject, JsonValue } from "../base/json.ts";
export { SourceError, UserError } from "../base/user-error.ts";
export { DataError, InputError, type InputMistake } from "./errors.ts";
export type { CopybookOptions, CopybookRecord };

/** Reads one record of a copybook file. */
export function loadCopybook(path: string, options: CopybookOptions = {}): CopybookRecord {
  return createRecord(loadModel(path, options));
}

/** Reads one record of a copybook's text. */
export function parseCopybook(text: string, options: CopybookOptions = {}): CopybookRecord {
  return createRecord(parseModel(text, options));
}
