import type { NumberField } from "../model/field.ts";
import { badData } from "./kind.ts";

export function signNibble(signed: boolean, negative: boolean): number {
  return negative ? 0xd : signed ? 0xc : 0xf;
}

/** Applies a sign nibble from A to F. B and D are minus, and zero has no sign. */
export function withSign(magnitude: number, sign: number, field: NumberField, bytes: Uint8Array, at: number): number {
  if ((sign !== 0xd && sign !== 0xb) || magnitude === 0) return magnitude;
  return field.signed ? -magnitude : badData(field, bytes, at, "a negative number in an unsigned field");
}
