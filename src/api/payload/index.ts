import type { LinkData } from "../../agent/link-data.ts";
import type { CommareaPayload, Payload, ReturnCode } from "../../catalog/catalog.ts";
import { returnCodeJudge } from "../../catalog/return-code.ts";
import { createCodec } from "../../copybook/codec/index.ts";
import { InputError } from "../../copybook/errors.ts";
import { invalidRequest } from "../problem.ts";
import { channelDecoder, channelEncoder } from "./channel.ts";

/** Throws the Failure that refuses the request. */
export type Encoder = (input: unknown) => LinkData;

/** Throws DataError. */
export type Decoder = (data: LinkData) => unknown;

export function payloadEncoder(payload: Payload): Encoder {
  const encode = payload.kind === "channel" ? channelEncoder(payload) : commareaEncoder(payload);
  return (input) => {
    try {
      return encode(input);
    } catch (error) {
      throw error instanceof InputError ? invalidRequest(error.errors) : error;
    }
  };
}

export function payloadDecoder(payload: Payload): Decoder {
  if (payload.kind === "channel") {
    const decode = channelDecoder(payload);
    return (data) => decode("channel" in data ? data.containers : []);
  }
  const codec = createCodec(payload.record);
  return (data) => codec.decode("commarea" in data ? data.commarea.subarray(0, codec.length) : new Uint8Array());
}

/** The program's own problem comes first, because the rest of such a reply may be garbage. */
export function judged(decode: Decoder, rule: ReturnCode | undefined): Decoder {
  if (!rule) return decode;
  const judge = returnCodeJudge(rule);
  return (data) => {
    const failure = judge(data);
    if (failure) throw failure;
    return decode(data);
  };
}

function commareaEncoder({ record, length }: CommareaPayload): Encoder {
  const codec = createCodec(record);
  return (input) => ({ commarea: codec.encode(input), length });
}
