import { bit, Cursor, concat, inRange, u16 } from "./fields.ts";
import { Rh } from "./rh.ts";
import { FormatError, Sense } from "./sense.ts";

/** The RH of an IPR (fixed pacing, no RU) and of an IPM (adaptive pacing). */
export const PACING_RH = Rh.RESPONSE | Rh.BC | Rh.EC | Rh.PI;

export const MAX_ADAPTIVE_WINDOW = 0x7fff;

const IPM_LENGTH = 3;
/** In the order of their values. */
const IPM_TYPES = ["solicited", "unsolicited", "reset-acknowledgment"] as const;

/** The isolated pacing message. */
export interface Ipm {
  readonly type: (typeof IPM_TYPES)[number];
  readonly resetWindow: boolean;
  readonly nextWindow: number;
}

/** Whether this is an IPR or IPM: a response that answers no request. */
export function isIsolatedPacing(rh: number): boolean {
  return (rh & (Rh.RESPONSE | Rh.PI | Rh.DR1 | Rh.DR2)) === (Rh.RESPONSE | Rh.PI);
}

export function encodeIpm({ type, resetWindow, nextWindow }: Ipm): Uint8Array {
  inRange("the next window", nextWindow, type === "solicited" ? 1 : 0, MAX_ADAPTIVE_WINDOW);
  return concat([(IPM_TYPES.indexOf(type) << 6) | bit(resetWindow, 0x20)], u16("the next window", nextWindow));
}

export function decodeIpm(ru: Uint8Array): Ipm {
  if (ru.length !== IPM_LENGTH) {
    throw new FormatError(Sense.RU_LENGTH_ERROR, `an IPM has ${IPM_LENGTH} bytes, not ${ru.length}`);
  }
  const cursor = new Cursor(ru, "IPM", Sense.RU_DATA_ERROR);
  const flags = cursor.u8();
  const type = IPM_TYPES[flags >> 6];
  if (type === undefined) throw cursor.error("the type is reserved", 0);
  const nextWindow = cursor.u16() & MAX_ADAPTIVE_WINDOW;
  if (type === "solicited" && nextWindow === 0) throw cursor.error("a solicited window cannot be 0", 1);
  return { type, resetWindow: (flags & 0x20) !== 0, nextWindow };
}
