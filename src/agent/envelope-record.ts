import source from "../../infra/cics/HLENV.cpy";
import { type Codec, createCodec } from "../copybook/codec/index.ts";
import { parseModel } from "../copybook/load.ts";

/** The codec of one 01 level of HLENV. */
export function envelopeRecord(record: string, codePage: string): Codec {
  return createCodec(parseModel(source, { record, codePage }));
}

/** Bytes that are not one whole message of our version. */
export class EnvelopeError extends Error {
  override name = "EnvelopeError";
  /** Set when the bytes are a message of another version. */
  readonly version: number | undefined;

  constructor(message: string, version?: number) {
    super(message);
    this.version = version;
  }
}
