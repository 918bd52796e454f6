import type { JsonValue } from "../../base/json.ts";
import type { CodePage } from "../../ebcdic/index.ts";
import type { FloatField } from "../model/field.ts";
import type { Access } from "./steering.ts";

/** A value, and the bytes that its field's writer gives for it. */
export interface Spelling {
  readonly access: Access;
  readonly own: Uint8Array;
  /** What those bytes read back as. */
  readonly value: JsonValue | undefined;
}

/** Bytes of a field that could be otherwise without changing its value. All its other bytes are exact. */
export interface Leeway {
  readonly start: number;
  readonly end: number;
  /** What else they might be. The field's reader has the last word. Absent where each is a blank or a low-value. */
  readonly others?: () => Iterable<Uint8Array>;
  /** Whether they are padding, whose only other spelling is low-values. */
  readonly isPadding?: true;
}

const SIGN_NIBBLES = [0xf, 0xc, 0xd, 0xa, 0xb, 0xe];
const ASCII_ZONES = [0x3, 0x7];
/** Minus zero, a blank, and the zoned digits, which another field may need. */
const ZERO_EXPONENTS = [0x80n, 0x40n, ...Array.from({ length: 10 }, (_, digit) => 0xf0n + BigInt(digit))];
/** A long hexadecimal float has three more bits than a JSON number. */
const LOST_BITS = [0n, 1n, -1n, 2n, -2n, 3n, -3n, 4n, -4n];

export function leewayOf(spelling: Spelling, page: CodePage): Leeway[] {
  const { access, own, value } = spelling;
  const { field } = access;
  const whole = (others: () => Iterable<Uint8Array>): Leeway[] => [{ start: 0, end: own.length, others }];
  if (value === null) return whole(() => [...fills(own, page), ...otherSigns(own, own.length - 1)]);
  switch (field.kind) {
    case "binary":
    case "bytes":
      return [];
    case "text":
    case "utf8":
      return padding(spelling, 1, field.kind === "text" && field.justified === true);
    case "national":
    case "dbcs":
      return padding(spelling, 2, field.justified === true);
    case "zoned":
    case "packed": {
      const start = field.kind === "zoned" && field.sign?.leading ? Number(field.national ?? 0) : own.length - 1;
      return [{ start, end: start + 1, others: () => otherSigns(own.subarray(start, start + 1), 0, page) }];
    }
    case "float":
      return whole(() => otherFloats(field, own, value === 0));
    case "edited":
      return whole(() => unsuppressed(own, page));
    default:
      return whole(() => [...fills(own, page), ...otherSigns(own, own.length - 1)]);
  }
}

function padding({ access, own }: Spelling, width: number, justified: boolean): Leeway[] {
  const blank = new Uint8Array(own.length);
  access.write("", blank, 0);
  const isBlank = (i: number): boolean => own[i] === blank[i] && own[i + width - 1] === blank[i + width - 1];
  let size = 0;
  while (size < own.length && isBlank(justified ? size : own.length - size - width)) size += width;
  const start = justified ? 0 : own.length - size;
  if (width === 1) return [{ start, end: start + size, isPadding: true }];
  const others = (): Uint8Array[] => [new Uint8Array(width)];
  return Array.from({ length: size / width }, (_, i) => ({
    start: start + i * width,
    end: start + (i + 1) * width,
    others,
    isPadding: true,
  }));
}

function fills({ length }: Uint8Array, page: CodePage): Uint8Array[] {
  return [0, page.space, zeroOf(page)].map((byte) => new Uint8Array(length).fill(byte));
}

function otherSigns(own: Uint8Array, at: number, page?: CodePage): Uint8Array[] {
  const byte = own[at] as number;
  const zoned = [...SIGN_NIBBLES, ...(page?.ascii ? ASCII_ZONES : [])].map((zone) => (zone << 4) | (byte & 15));
  const packed = SIGN_NIBBLES.map((sign) => (byte & 0xf0) | sign);
  return [...zoned, ...packed].map((other) => own.with(at, other));
}

/** Zero has any exponent, and a hexadecimal fraction may have leading zeros. */
function* otherFloats({ format, littleEndian }: FloatField, own: Uint8Array, isZero: boolean): Iterable<Uint8Array> {
  const ordered = (bytes: Uint8Array): Uint8Array => (littleEndian ? bytes.toReversed() : bytes);
  const width = BigInt(own.length * 8 - 8);
  const bits = BigInt(`0x${Buffer.from(ordered(own)).toString("hex")}`);
  const [first, fraction] = [bits >> width, BigInt.asUintN(Number(width), bits)];
  const spell = (each: bigint): Uint8Array =>
    ordered(
      Buffer.from(
        BigInt.asUintN(own.length * 8, each)
          .toString(16)
          .padStart(own.length * 2, "0"),
        "hex",
      ),
    );
  if (isZero) for (const top of ZERO_EXPONENTS) yield spell(top << width);
  if (isZero || format !== "hex") return;
  for (const lost of LOST_BITS) yield spell(bits + lost);
  for (let n = 1n; n * 4n < width; n++) yield spell(((first + n) << width) | (fraction >> (n * 4n)));
}

/** An edited number may keep leading zeros that its picture would suppress, with a floating sign before them, or the reverse. */
function* unsuppressed(own: Uint8Array, page: CodePage): Iterable<Uint8Array> {
  const zero = zeroOf(page);
  const digit = own.findIndex((byte) => byte >= zero && byte <= zero + 9);
  const end = digit < 0 ? own.length : digit;
  for (let i = end; own[i] === zero; i++) yield Uint8Array.from(own).fill(page.space, end, i + 1);
  for (let start = end - 1; start >= 0; start--) {
    const zeros = Uint8Array.from(own).fill(zero, start, end);
    yield zeros;
    if (start > 0) yield zeros.with(start - 1, own[end - 1] as number);
  }
}

function zeroOf(page: CodePage): number {
  return page.encode("0")[0] as number;
}
