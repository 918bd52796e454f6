import type { CodePage } from "../../ebcdic/index.ts";
import type { ZonedField } from "../model/model.ts";
import { pictureRange } from "./decimal.ts";
import { nullOrBad, PART, signNibble, withSign } from "./nibbles.ts";
import { numberKind, type Units } from "./number.ts";

const ZONE = 0xf0;
const INVALID = "not a zoned decimal number";

function narrow(field: ZonedField, page: CodePage): Units<number> {
  const { signed } = field;
  const last = field.length - 1;
  return {
    read(bytes: Uint8Array, at: number): number | null {
      let magnitude = 0;
      for (let i = 0; i < last; i++) {
        const digit = (bytes[at + i] as number) ^ ZONE;
        if (digit > 9) return nullOrBad(field, page, bytes, at, INVALID);
        magnitude = magnitude * 10 + digit;
      }
      const byte = bytes[at + last] as number;
      if (byte < 0xa0 || (byte & 15) > 9) return nullOrBad(field, page, bytes, at, INVALID);
      return withSign(magnitude * 10 + (byte & 15), byte >> 4, field, bytes, at);
    },
    write(units: number, bytes: Uint8Array, at: number): void {
      const magnitude = Math.abs(units);
      const high = (magnitude / PART) | 0;
      let rest = (magnitude - high * PART) | 0;
      let zone = signNibble(signed, units < 0) << 4;
      for (let i = 0; i <= last; i++) {
        if (i === 8) rest = high;
        const next = (rest / 10) | 0;
        bytes[at + last - i] = zone | (rest - next * 10);
        rest = next;
        zone = ZONE;
      }
    },
  };
}

function wide(field: ZonedField, page: CodePage): Units<bigint> {
  const { length, signed } = field;
  const approximate = narrow(field, page).read;
  return {
    read(bytes: Uint8Array, at: number): bigint | null {
      // The narrow reader checks the bytes and gets the sign right at any width.
      const near = approximate(bytes, at);
      if (near === null) return null;
      let digits = near < 0 ? "-" : "";
      for (let i = 0; i < length; i++) digits += (bytes[at + i] as number) & 15;
      return BigInt(digits);
    },
    write(units: bigint, bytes: Uint8Array, at: number): void {
      const digits = String(units < 0n ? -units : units).padStart(length, "0");
      for (let i = 0; i < length; i++) {
        bytes[at + i] = (i === length - 1 ? signNibble(signed, units < 0n) << 4 : ZONE) | Number(digits[i]);
      }
    },
  };
}

export const zoned = numberKind<ZonedField>({ range: pictureRange, narrow, wide, nullByte: (page) => page.space });
