import type { CodePage } from "../../ebcdic/index.ts";
import type { NumberField } from "../model/model.ts";
import { badData } from "./kind.ts";

/** Digits are peeled off in two parts of this size, which keeps the arithmetic in 32-bit integers. */
export const PART = 1e8;

export function signNibble(signed: boolean, negative: boolean): number {
  return negative ? 0xd : signed ? 0xc : 0xf;
}

/** Applies a sign nibble from A to F. B and D are minus, and zero has no sign. */
export function withSign(magnitude: number, sign: number, field: NumberField, bytes: Uint8Array, at: number): number {
  if ((sign !== 0xd && sign !== 0xb) || magnitude === 0) return magnitude;
  return field.signed ? -magnitude : badData(field, bytes, at, "a negative number in an unsigned field");
}

/** For bytes that are not a number: null if they are all spaces or all low-values, else a DataError. */
export function nullOrBad(field: NumberField, page: CodePage, bytes: Uint8Array, at: number, reason: string): null {
  const first = bytes[at];
  let same = first === page.space || first === 0;
  for (let i = 1; same && i < field.length; i++) same = bytes[at + i] === first;
  return same ? null : badData(field, bytes, at, reason);
}
