import type { ZodType } from "zod";
import type { JsonObject } from "../base/json.ts";
import { createCodec } from "./codec/index.ts";
import type { RecordModel } from "./model/model.ts";
import { zodSchema } from "./zod-schema.ts";

export interface CopybookRecord {
  readonly name: string;
  /** In bytes. */
  readonly length: number;
  /** Takes exactly `length` bytes. Throws DataError. */
  decode(bytes: Uint8Array): JsonObject;
  /** Throws InputError. */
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
