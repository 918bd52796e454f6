import type { ZodType } from "zod";
import type { JsonObject } from "../base/json.ts";
import { createCodec } from "./codec/index.ts";
import type { RecordModel } from "./model/model.ts";
import { zodSchema } from "./zod-schema.ts";

export interface CopybookRecord {
  readonly name: string;
  /** The most bytes that it takes. */
  readonly length: number;
  /** Takes `length` bytes, or for a variable record at least those in use. Throws DataError. */
  decode(bytes: Uint8Array): JsonObject;
  /** Gives the bytes in use. Throws InputError. */
  encode(value: unknown): Uint8Array;
  /** Accepts the values that `encode` accepts. */
  readonly schema: ZodType<JsonObject>;
}

export function createRecord(model: RecordModel): CopybookRecord {
  let schema: ZodType<JsonObject> | undefined;
  return {
    name: model.name,
    ...createCodec(model),
    get schema(): ZodType<JsonObject> {
      schema ??= zodSchema(model);
      return schema;
    },
  };
}
