import type { CodePage } from "../../ebcdic/index.ts";
import type { ZonedField } from "../model/field.ts";
import { isNull, readCharacters, spaces } from "./characters.ts";
import { pictureRange } from "./decimal.ts";
import { badData } from "./kind.ts";
import { withSign } from "./nibbles.ts";
import { numberKind, type Units } from "./number.ts";

const MAX_INT32 = 2 ** 31 - 1;

/** How digits and signs are spelt in one family of code pages. */
interface Spelling {
  readonly zone: number;
  readonly plusZone: number;
  readonly minusZone: number;
  readonly plus: number;
  readonly minus: number;
  /** For each byte that is a digit with a sign: the sign nibble from A to F, then the digit. Else 0. */
  readonly signedDigits: Uint8Array;
}

const table = (entry: (byte: number) => number): Uint8Array =>
  Uint8Array.from({ length: 256 }, (_, byte) => entry(byte));

const EBCDIC: Spelling = {
  zone: 0xf0,
  plusZone: 0xc0,
  minusZone: 0xd0,
  plus: 0x4e,
  minus: 0x60,
  signedDigits: table((byte) => (byte >= 0xa0 && (byte & 15) <= 9 ? byte : 0)),
};

/** ASCII compilers write the first two rows. The others are what EBCDIC's signed digits become as text. */
const ASCII_SIGNED_DIGITS: [number, string][] = [
  [0xf0, "0123456789"],
  [0xd0, "pqrstuvwxy"],
  [0xc0, "{ABCDEFGHI"],
  [0xd0, "}JKLMNOPQR"],
];

const ASCII: Spelling = {
  zone: 0x30,
  plusZone: 0x30,
  minusZone: 0x70,
  plus: 0x2b,
  minus: 0x2d,
  signedDigits: table((byte) => {
    const character = String.fromCharCode(byte);
    const row = ASCII_SIGNED_DIGITS.find(([, digits]) => digits.includes(character));
    return row ? row[0] | row[1].indexOf(character) : 0;
  }),
};

function spellingOf(field: ZonedField, page: CodePage): Spelling {
  return field.national || page.ascii ? ASCII : EBCDIC;
}

function nullOrBad(field: ZonedField, page: CodePage, bytes: Uint8Array, at: number): null {
  return isNull(readCharacters(field, page, bytes, at))
    ? null
    : badData(field, bytes, at, "not a zoned decimal number");
}

/** The common form, a byte a digit with any sign in the last, has loops of its own for speed. */
function plain(field: ZonedField, page: CodePage): Units<number> {
  const { zone, plusZone, minusZone, signedDigits } = spellingOf(field, page);
  const positiveZone = field.signed ? plusZone : zone;
  const last = field.length - 1;
  return {
    read(bytes: Uint8Array, at: number): number | null {
      let magnitude = 0;
      for (let i = 0; i < last; i++) {
        const digit = (bytes[at + i] as number) ^ zone;
        if (digit > 9) return nullOrBad(field, page, bytes, at);
        magnitude = magnitude * 10 + digit;
      }
      const final = signedDigits[bytes[at + last] as number] as number;
      if (final === 0) return nullOrBad(field, page, bytes, at);
      return withSign(magnitude * 10 + (final & 15), final >> 4, field, bytes, at);
    },
    write(units: number, bytes: Uint8Array, at: number): void {
      let rest = Math.abs(units);
      let to = at + last;
      for (; rest > MAX_INT32; to--) {
        const next = Math.floor(rest / 10);
        bytes[to] = zone | (rest - next * 10);
        rest = next;
      }
      // Most amounts are short: 32-bit arithmetic for their digits, and none for the zeros before them.
      for (let small = rest | 0; small !== 0; to--) {
        const next = (small / 10) | 0;
        bytes[to] = zone | (small - next * 10);
        small = next;
      }
      for (; to >= at; to--) bytes[to] = zone;
      bytes[at + last] = ((bytes[at + last] as number) & 15) | (units < 0 ? minusZone : positiveZone);
    },
  };
}

/** Any form at any width, through the digits as text. */
function anyForm<T extends number | bigint>(field: ZonedField, page: CodePage, parse: (text: string) => T): Units<T> {
  const { zone, plusZone, minusZone, plus, minus, signedDigits } = spellingOf(field, page);
  const { length, signed, national } = field;
  const { leading = false, separate = false } = field.sign ?? {};
  const width = national ? 2 : 1;
  const characters = length / width;
  const signAt = leading ? 0 : characters - 1;
  return {
    read(bytes: Uint8Array, at: number): T | null {
      let digits = "";
      let sign = 0xf;
      for (let i = 0; i < characters; i++) {
        const byte = bytes[at + i * width + width - 1] as number;
        if (national && bytes[at + i * 2] !== 0) return nullOrBad(field, page, bytes, at);
        if (i === signAt && separate) {
          if (byte !== plus && byte !== minus) return nullOrBad(field, page, bytes, at);
          if (byte === minus) sign = 0xd;
        } else if (i === signAt && !national) {
          const both = signedDigits[byte] as number;
          if (both === 0) return nullOrBad(field, page, bytes, at);
          sign = both >> 4;
          digits += both & 15;
        } else if ((byte ^ zone) > 9) return nullOrBad(field, page, bytes, at);
        else digits += byte & 15;
      }
      return parse(withSign(Number(digits), sign, field, bytes, at) < 0 ? `-${digits}` : digits);
    },
    write(units: T, bytes: Uint8Array, at: number): void {
      const negative = units < 0;
      const digits = String(negative ? -units : units).padStart(field.digits, "0");
      const signZone = negative ? minusZone : signed ? plusZone : zone;
      for (let i = 0, next = 0; i < characters; i++) {
        const to = at + i * width + width - 1;
        if (national) bytes[to - 1] = 0;
        if (i === signAt && separate) bytes[to] = negative ? minus : plus;
        else bytes[to] = (i === signAt ? signZone : zone) | (digits.charCodeAt(next++) & 15);
      }
    },
  };
}

export const zoned = numberKind<ZonedField>({
  range: pictureRange,
  narrow: (field, page) =>
    field.national || field.sign?.leading || field.sign?.separate ? anyForm(field, page, Number) : plain(field, page),
  wide: (field, page) => anyForm(field, page, BigInt),
  nullBytes: spaces,
});
