import type { SchemaObject } from "openapi3-ts/oas31";
import type { FloatField } from "../model/field.ts";
import type { Direction } from "../model/model.ts";
import { badData, type FieldKind, type Reader, type Writer } from "./kind.ts";
import { NOT_SCIENTIFIC, parseScientific, SCIENTIFIC, type Scientific } from "./scientific.ts";

/** The most that `toPrecision` gives. */
const MAX_DIGITS = 100;

/** One number, big-endian. */
const bits = new Uint8Array(8);
const view = new DataView(bits.buffer);

/** Moves a number in and out of `bits`. `put` rounds to the nearest, and gets no value above `max`. */
interface Format {
  readonly max: number;
  get(): number;
  put(value: number): void;
}

/** A sign, a power of 16 in excess-64, and a fraction of 24 or 56 bits. */
function hexadecimal(long: boolean): Format {
  const get = (): number => {
    const high = view.getUint32(0);
    // The sum is the only step that rounds.
    const fraction = (high & 0xffffff) * 2 ** 32 + (long ? view.getUint32(4) : 0);
    return (high >>> 31 ? -fraction : fraction) * 2 ** (4 * (((high >>> 24) & 0x7f) - 64) - 56);
  };
  const width = long ? 56 : 24;
  const put = (value: number): void => {
    const magnitude = Math.abs(value);
    let exponent = Math.max(Math.floor(Math.log2(magnitude) / 4), -64);
    const scaled = (): number => Math.round(magnitude * 2 ** (width - 4 * exponent));
    while (exponent < 63 && scaled() >= 2 ** width) exponent++;
    // The largest long number decodes to the double just above it.
    const fraction = scaled() === 2 ** width ? 2n ** BigInt(width) - 1n : BigInt(scaled());
    const head = BigInt((value < 0 ? 0x80 : 0) | (exponent + 64));
    view.setBigUint64(0, fraction === 0n ? 0n : (head << 56n) | (fraction << BigInt(56 - width)));
  };
  return { max: (long ? 1 : 1 - 2 ** -24) * 2 ** 252, get, put };
}

const FORMATS: Record<FloatField["format"], [short: Format, long: Format]> = {
  hex: [hexadecimal(false), hexadecimal(true)],
  ieee: [
    { max: (2 - 2 ** -23) * 2 ** 127, get: () => view.getFloat32(0), put: (value) => view.setFloat32(0, value) },
    { max: Number.MAX_VALUE, get: () => view.getFloat64(0), put: (value) => view.setFloat64(0, value) },
  ],
};

function formatOf({ format, length }: FloatField): Format {
  return FORMATS[format][length === 4 ? 0 : 1];
}

function reader(field: FloatField): Reader {
  const { length, littleEndian } = field;
  const { get } = formatOf(field);
  return (bytes, at) => {
    for (let i = 0; i < length; i++) bits[i] = bytes[at + (littleEndian ? length - 1 - i : i)] as number;
    const value = get();
    // Zero has no sign.
    return Number.isFinite(value) ? value + 0 : badData(field, bytes, at, "an infinity or a NaN, which JSON lacks");
  };
}

/** `judge` may refuse the float that is nearest to the value. */
function nearestWriter(field: FloatField, judge?: (given: Scientific, stored: number) => string | undefined): Writer {
  const { length, littleEndian } = field;
  const { max, get, put } = formatOf(field);
  return (value, bytes, at) => {
    const given = parseScientific(value);
    if (!given) return NOT_SCIENTIFIC;
    const number = Number(value) + 0;
    if (Math.abs(number) > max) return `must be from ${-max} to ${max}`;
    put(number);
    const reason = judge?.(given, get());
    if (reason) return reason;
    for (let i = 0; i < length; i++) bytes[at + (littleEndian ? length - 1 - i : i)] = bits[i] as number;
    return undefined;
  };
}

/** Few decimals are floats. The nearest float will do if, rounded to as many digits as were given, it is the same. */
function keepsDigits({ digits, exponent }: Scientific, stored: number): string | undefined {
  if (digits === "") return undefined;
  if (stored === 0) return "is too close to zero for this floating-point field";
  const rounded = stored.toPrecision(Math.min(digits.length, MAX_DIGITS));
  // The shortest form of a double, which decode gives, is not always its rounded form.
  const kept = [rounded, stored]
    .map(parseScientific)
    .some((back) => back?.digits === digits && back.exponent === exponent);
  return kept ? undefined : "has more significant digits than this floating-point field keeps";
}

/** For a VALUE clause, which a compiler rounds however many digits it has. */
export function roundingWriter(field: FloatField): Writer {
  return nearestWriter(field);
}

function schema(field: FloatField, direction: Direction): SchemaObject {
  const { max } = formatOf(field);
  const range = { format: "double", minimum: -max, maximum: max };
  if (direction === "output") return { type: "number", ...range };
  const description = `Floating point: ${field.length === 4 ? 6 : 15} significant digits always fit.`;
  return { type: ["number", "string"], ...range, pattern: SCIENTIFIC.source, description };
}

export const float: FieldKind<FloatField> = {
  blank: 0,
  reader,
  writer: (field) => nearestWriter(field, keepsDigits),
  schema,
};
