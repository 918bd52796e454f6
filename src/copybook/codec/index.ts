import type { JsonObject } from "../../base/json.ts";
import type { RecordModel } from "../model/model.ts";
import { compileDecoder, type Decode } from "./decoder.ts";
import { compileEncoder, type Encode } from "./encoder.ts";

export interface Codec {
  readonly length: number;
  /** Takes `length` bytes, or for a variable record at least those in use. Throws DataError. */
  decode(bytes: Uint8Array): JsonObject;
  /** Gives the bytes in use. Throws InputError. */
  encode(value: unknown): Uint8Array;
}

/** Each direction compiles on first use, so that a large catalog starts quickly. */
export function createCodec(model: RecordModel): Codec {
  let decode: Decode | undefined;
  let encode: Encode | undefined;
  return {
    length: model.length,
    decode(bytes: Uint8Array): JsonObject {
      decode ??= compileDecoder(model);
      return decode(bytes);
    },
    encode(value: unknown): Uint8Array {
      encode ??= compileEncoder(model);
      return encode(value);
    },
  };
}
