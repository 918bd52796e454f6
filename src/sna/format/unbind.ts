import { type ControlVector, encodeControlVectors, readControlVectors } from "./control-vector.ts";
import { RequestCode } from "./dfc.ts";
import { Cursor, concat, u32 } from "./fields.ts";
import { FormatError, Sense } from "./sense.ts";

/** A type that is not listed counts as NORMAL. */
export const UnbindType = {
  NORMAL: 0x01,
  BIND_FORTHCOMING: 0x02,
  INVALID_PARAMETERS: 0x06,
  ROUTE_INOPERATIVE: 0x07,
  ROUTE_EXTENSION_INOPERATIVE: 0x08,
  HIERARCHICAL_RESET: 0x09,
  SSCP_GONE: 0x0a,
  ROUTE_DEACTIVATED: 0x0b,
  LU_FAILURE_UNRECOVERABLE: 0x0c,
  LU_FAILURE_RECOVERABLE: 0x0e,
  CLEANUP: 0x0f,
  GATEWAY_CLEANUP: 0x11,
  PROTOCOL_FAILURE: 0xfe,
} as const;

export interface Unbind {
  readonly type: number;
  readonly sense?: number;
  readonly controlVectors?: readonly ControlVector[];
}

export function encodeUnbind({ type, sense, controlVectors = [] }: Unbind): Uint8Array {
  // Vectors start at a fixed offset, so they need the sense field before them.
  const hasSense = sense !== undefined || type === UnbindType.PROTOCOL_FAILURE || controlVectors.length > 0;
  const senseBytes = hasSense ? u32("the sense code", sense ?? 0) : [];
  return concat([RequestCode.UNBIND, type], senseBytes, encodeControlVectors(controlVectors));
}

export function decodeUnbind(ru: Uint8Array): Unbind {
  const cursor = new Cursor(ru, "UNBIND", Sense.RU_LENGTH_ERROR);
  if (cursor.u8() !== RequestCode.UNBIND) throw new FormatError(Sense.FUNCTION_NOT_SUPPORTED, "the RU is no UNBIND");
  const type = cursor.u8();
  const sense = cursor.done ? 0 : cursor.u32();
  return { type, sense: sense === 0 ? undefined : sense, controlVectors: readControlVectors(cursor) };
}
