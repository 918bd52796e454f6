import type { CodePage } from "../../ebcdic/index.ts";
import type { PackedField } from "../model/field.ts";
import { pictureRange } from "./decimal.ts";
import { badData } from "./kind.ts";
import { signNibble, withSign } from "./nibbles.ts";
import { numberKind, type Units } from "./number.ts";

/** Digits are peeled off in two parts of this size, which keeps the arithmetic in 32-bit integers. */
const PART = 1e8;

/** For bytes that are not a number: null if they are all spaces or all low-values, else a DataError. */
function nullOrBad(field: PackedField, page: CodePage, bytes: Uint8Array, at: number): null {
  const first = bytes[at];
  let same = first === page.space || first === 0;
  for (let i = 1; same && i < field.length; i++) same = bytes[at + i] === first;
  return same ? null : badData(field, bytes, at, "not a packed decimal number");
}

function narrow(field: PackedField, page: CodePage): Units<number> {
  const { signed } = field;
  const last = field.length - 1;
  const hasSpareNibble = field.digits % 2 === 0;
  return {
    read(bytes: Uint8Array, at: number): number | null {
      let magnitude = 0;
      for (let i = 0; i < last; i++) {
        const byte = bytes[at + i] as number;
        if (byte > 0x99 || (byte & 15) > 9) return nullOrBad(field, page, bytes, at);
        magnitude = magnitude * 100 + (byte >> 4) * 10 + (byte & 15);
      }
      const byte = bytes[at + last] as number;
      if (byte > 0x9f || (byte & 15) < 0xa) return nullOrBad(field, page, bytes, at);
      if (hasSpareNibble && (bytes[at] as number) > 9) badData(field, bytes, at, "more digits than its picture has");
      return withSign(magnitude * 10 + (byte >> 4), byte & 15, field, bytes, at);
    },
    write(units: number, bytes: Uint8Array, at: number): void {
      const magnitude = Math.abs(units);
      const tens = Math.floor(magnitude / 10);
      bytes[at + last] = ((magnitude - tens * 10) << 4) | signNibble(signed, units < 0);
      const high = (tens / PART) | 0;
      let rest = (tens - high * PART) | 0;
      for (let i = 0; i < last; i++) {
        if (i === 4) rest = high;
        const pair = rest % 100;
        bytes[at + last - 1 - i] = ((pair / 10) << 4) | (pair % 10);
        rest = (rest / 100) | 0;
      }
    },
  };
}

function wide(field: PackedField, page: CodePage): Units<bigint> {
  const { length, signed } = field;
  const approximate = narrow(field, page).read;
  return {
    read(bytes: Uint8Array, at: number): bigint | null {
      // The narrow reader checks the bytes and gets the sign right at any width.
      const near = approximate(bytes, at);
      if (near === null) return null;
      const magnitude = BigInt(
        Buffer.from(bytes.subarray(at, at + length))
          .toString("hex")
          .slice(0, -1),
      );
      return near < 0 ? -magnitude : magnitude;
    },
    write(units: bigint, bytes: Uint8Array, at: number): void {
      const nibbles = `${units < 0n ? -units : units}${signNibble(signed, units < 0n).toString(16)}`;
      bytes.set(Buffer.from(nibbles.padStart(length * 2, "0"), "hex"), at);
    },
  };
}

export const packed = numberKind<PackedField>({
  range: pictureRange,
  narrow,
  wide,
  nullBytes: ({ length }) => new Uint8Array(length),
});
