import { FormatError, Sense } from "./sense.ts";

export const RH_LENGTH = 3;

/** Masks over the request/response header, which is held as one 24-bit number. */
export const Rh = {
  RESPONSE: 0x800000,

  /** Compare `rh & Rh.CATEGORY` with the four values after it. */
  CATEGORY: 0x600000,
  FMD: 0x000000,
  NC: 0x200000,
  DFC: 0x400000,
  SC: 0x600000,

  FI: 0x080000,
  SDI: 0x040000,
  BC: 0x020000,
  EC: 0x010000,

  DR1: 0x008000,
  DR2: 0x002000,
  /** On a request: answer only on error. */
  ERI: 0x001000,
  /** The same bit on a response: it is negative. */
  RTI: 0x001000,
  RLWI: 0x000400,
  QRI: 0x000200,
  PI: 0x000100,

  BB: 0x000080,
  EB: 0x000040,
  CD: 0x000020,
  CSI: 0x000008,
  EDI: 0x000004,
  PDI: 0x000002,
  CEB: 0x000001,

  /** Compare `rh & Rh.FORM` with the six forms of response that a request can ask for. */
  FORM: 0x00b000,
  RQE1: 0x009000,
  RQE2: 0x003000,
  RQE3: 0x00b000,
  RQD1: 0x008000,
  RQD2: 0x002000,
  RQD3: 0x00a000,
} as const;

export function readRh(bytes: Uint8Array, offset: number): number {
  if (bytes.length < offset + RH_LENGTH) throw new FormatError(Sense.INCOMPLETE_RH, "the message has no whole RH");
  return ((bytes[offset] ?? 0) << 16) | ((bytes[offset + 1] ?? 0) << 8) | (bytes[offset + 2] ?? 0);
}

export function writeRh(target: Uint8Array, offset: number, rh: number): void {
  target[offset] = rh >> 16;
  target[offset + 1] = rh >> 8;
  target[offset + 2] = rh;
}

/** Whether a request must be answered even when all is well. */
export function wantsDefiniteResponse(request: number): boolean {
  return (request & (Rh.DR1 | Rh.DR2)) !== 0 && (request & Rh.ERI) === 0;
}

export function positiveResponseRh(request: number): number {
  const copied = request & (Rh.CATEGORY | Rh.DR1 | Rh.DR2 | Rh.QRI);
  return Rh.RESPONSE | Rh.BC | Rh.EC | copied | ((request & Rh.CATEGORY) === Rh.FMD ? 0 : Rh.FI);
}

export function negativeResponseRh(request: number): number {
  return positiveResponseRh(request) | Rh.SDI | Rh.RTI;
}
