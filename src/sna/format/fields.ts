import { cp037 } from "../../ebcdic/index.ts";
import { FormatError } from "./sense.ts";

export const EMPTY: Uint8Array = new Uint8Array(0);

/** Reads fields in order. Running out of bytes is a FormatError. */
export class Cursor {
  /** Counts from the start of `bytes`, in nested cursors too. */
  offset = 0;
  private end: number;
  private readonly bytes: Uint8Array;
  private readonly what: string;
  private readonly sense: number | ((offset: number) => number);

  constructor(bytes: Uint8Array, what: string, sense: number | ((offset: number) => number)) {
    this.bytes = bytes;
    this.end = bytes.length;
    this.what = what;
    this.sense = sense;
  }

  get done(): boolean {
    return this.offset === this.end;
  }

  error(reason: string, offset: number): FormatError {
    const sense = typeof this.sense === "number" ? this.sense : this.sense(offset);
    return new FormatError(sense, `${this.what}, byte ${offset}: ${reason}`);
  }

  u8(): number {
    return this.bytes[this.skip(1)] ?? 0;
  }

  u16(): number {
    return (this.u8() << 8) | this.u8();
  }

  u32(): number {
    return this.u16() * 0x10000 + this.u16();
  }

  /** Returns the offset of the bytes passed over. */
  skip(length: number): number {
    const start = this.offset;
    if (length < 0 || length > this.end - start) throw this.error("a field does not fit", start);
    this.offset += length;
    return start;
  }

  /** A copy, so that a field kept for a session's life does not pin a socket's buffer. */
  take(length: number): Uint8Array {
    return new Uint8Array(this.bytes.subarray(this.skip(length), this.offset));
  }

  rest(): Uint8Array {
    return this.take(this.end - this.offset);
  }

  text(): string {
    return cp037.decode(this.rest());
  }

  /** The remaining bytes as a name, without the blanks that pad it. */
  name(): string {
    return this.text().replace(/ +$/, "");
  }

  /** A cursor over a field that follows its one-byte length. The length does not count itself. */
  field(sense: number | ((offset: number) => number) = this.sense): Cursor {
    const length = this.u8();
    if (length > this.end - this.offset) throw this.error(`length ${length} runs past the end`, this.offset - 1);
    const inner = new Cursor(this.bytes, this.what, sense);
    inner.offset = this.skip(length);
    inner.end = this.offset;
    return inner;
  }

  /** Like `field`, where the sender may stop before it. */
  optionalField(sense: number | ((offset: number) => number) = this.sense): Cursor | undefined {
    return this.done ? undefined : this.field(sense);
  }
}

export function concat(...parts: readonly ArrayLike<number>[]): Uint8Array {
  const bytes = new Uint8Array(parts.reduce((sum, part) => sum + part.length, 0));
  let offset = 0;
  for (const part of parts) {
    bytes.set(part, offset);
    offset += part.length;
  }
  return bytes;
}

/** Encoders refuse what does not fit, because a byte array would wrap it silently. */
export function inRange(what: string, value: number, min: number, max: number): number {
  if (Number.isInteger(value) && value >= min && value <= max) return value;
  throw new RangeError(`${what} must be from ${min} to ${max}, not ${value}`);
}

export function u16(what: string, value: number): number[] {
  return [inRange(what, value, 0, 0xffff) >> 8, value & 0xff];
}

export function u32(what: string, value: number): number[] {
  return [inRange(what, value, 0, 0xffffffff) >>> 24, (value >>> 16) & 0xff, (value >>> 8) & 0xff, value & 0xff];
}

/** The parts after a one-byte length that does not count itself. */
export function field(what: string, ...parts: readonly ArrayLike<number>[]): Uint8Array {
  const body = concat(...parts);
  return concat([inRange(`the length of ${what}`, body.length, 0, 255)], body);
}

export function encodeName(what: string, name: string, maxLength: number): Uint8Array {
  inRange(`the length of ${what}`, name.length, 0, maxLength);
  return cp037.encode(name);
}

export const MAX_MODE_NAME = 8;
/** NETID.NAME */
export const MAX_QUALIFIED_NAME = 17;

export function bit(set: boolean | undefined, mask: number): number {
  return set ? mask : 0;
}
