import { Cursor, concat, u32 } from "./fields.ts";
import { FormatError, Sense } from "./sense.ts";

/** The first RU byte of data flow control and session control requests, and of their positive responses. */
export const RequestCode = { LUSTAT: 0x04, RTR: 0x05, BIND: 0x31, UNBIND: 0x32, BIS: 0x70, SIGNAL: 0xc9 } as const;

/** The status of a LUSTAT that only carries its RH. */
export const LUSTAT_NO_OP = 0x00060000;
export const SIGNAL_REQUEST_TO_SEND = 0x00010001;

export type DfcRequest =
  | { readonly type: "LUSTAT"; readonly status: number }
  | { readonly type: "SIGNAL"; readonly signal: number }
  | { readonly type: "BIS" }
  | { readonly type: "RTR" };

export function encodeDfc(request: DfcRequest): Uint8Array {
  const code = [RequestCode[request.type]];
  if (request.type === "LUSTAT") return concat(code, u32("the LUSTAT status", request.status));
  if (request.type === "SIGNAL") return concat(code, u32("the signal code", request.signal));
  return concat(code);
}

export function decodeDfc(ru: Uint8Array): DfcRequest {
  const cursor = new Cursor(ru, "DFC request", Sense.RU_LENGTH_ERROR);
  const request = readRequest(cursor);
  if (!cursor.done) throw cursor.error(`the ${request.type} is too long`, cursor.offset);
  return request;
}

function readRequest(cursor: Cursor): DfcRequest {
  const code = cursor.u8();
  switch (code) {
    case RequestCode.LUSTAT:
      return { type: "LUSTAT", status: cursor.u32() };
    case RequestCode.SIGNAL:
      return { type: "SIGNAL", signal: cursor.u32() };
    case RequestCode.BIS:
      return { type: "BIS" };
    case RequestCode.RTR:
      return { type: "RTR" };
    default:
      throw new FormatError(Sense.FUNCTION_NOT_SUPPORTED, `LU 6.2 has no DFC request 0x${code.toString(16)}`);
  }
}
