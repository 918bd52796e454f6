import {
  type CodePage,
  type Conversion,
  InvalidTextError,
  MISSING_CHARACTER,
  MissingCharacterError,
  NO_ROOM,
  UNMAPPED,
} from "./code-page.ts";
import { firstMissing, mixedTables, type Tables } from "./tables.ts";

const SHIFT_OUT = 0x0e;
const SHIFT_IN = 0x0f;
const FIRST_DOUBLE = 0x4040;

/** A page of single bytes, with runs of double-byte codes between shift-out and shift-in. */
export function mixedPage(name: string): CodePage {
  const tables = mixedTables(name);
  const { units, codes } = tables;

  function write(text: string, bytes: Uint8Array, start: number, end: number): number {
    let at = start;
    let shifted = false;
    for (let i = 0; i < text.length; i++) {
      const code = codes[text.charCodeAt(i)] as number;
      if (code === 0) return MISSING_CHARACTER;
      const double = code >= FIRST_DOUBLE;
      // A double-byte code needs room for the shift-in that will close its run.
      if (at + (double === shifted ? 0 : 1) + (double ? 3 : 1) > end) return NO_ROOM;
      if (double !== shifted) bytes[at++] = double ? SHIFT_OUT : SHIFT_IN;
      if (double) bytes[at++] = code >> 8;
      bytes[at++] = code;
      shifted = double;
    }
    if (shifted) bytes[at++] = SHIFT_IN;
    return at;
  }

  function read(bytes: Uint8Array, start: number, end: number): string {
    const utf16 = Buffer.allocUnsafe((end - start) * 2);
    let size = 0;
    for (let at = start; at < end; at++) {
      const byte = bytes[at] as number;
      if (byte === SHIFT_IN) throw new InvalidTextError(at, "is a shift-in with no shift-out");
      if (byte === SHIFT_OUT) {
        const close = endOfRun(bytes, at, end);
        for (at++; at < close; at += 2) size = put(utf16, size, doubleUnit(name, units, bytes, at, close));
      } else {
        const unit = units[byte] as number;
        if (unit === UNMAPPED) throw new InvalidTextError(at, `is not in code page ${name}`);
        size = put(utf16, size, unit);
      }
    }
    return utf16.toString("utf16le", 0, size);
  }

  function encode(text: string): Uint8Array {
    // The worst case is a run of its own for every other character.
    const bytes = new Uint8Array(Math.ceil(text.length * 2.5) + 2);
    const end = write(text, bytes, 0, bytes.length);
    if (end < 0) throw new MissingCharacterError(name, firstMissing(text, codes));
    return bytes.slice(0, end);
  }

  const decode = (bytes: Uint8Array): string => read(bytes, 0, bytes.length);
  const doubleByte = doubleBytePart(name, tables);
  return { name, ascii: false, space: 0x40, units: units.subarray(0, 256), doubleByte, encode, decode, write, read };
}

function doubleBytePart(name: string, { units, codes }: Tables): Conversion {
  return {
    write(text: string, bytes: Uint8Array, start: number, end: number): number {
      if (text.length * 2 > end - start) return NO_ROOM;
      let at = start;
      for (let i = 0; i < text.length; i++) {
        const code = codes[text.charCodeAt(i)] as number;
        if (code < FIRST_DOUBLE) return MISSING_CHARACTER;
        bytes[at++] = code >> 8;
        bytes[at++] = code;
      }
      return at;
    },
    read(bytes: Uint8Array, start: number, end: number): string {
      const utf16 = Buffer.allocUnsafe(end - start);
      for (let at = start; at < end; at += 2) put(utf16, at - start, doubleUnit(name, units, bytes, at, end));
      return utf16.toString("utf16le");
    },
  };
}

/** Finds the shift-in for the shift-out at `open`. No byte of a double-byte code is a shift code. */
function endOfRun(bytes: Uint8Array, open: number, end: number): number {
  for (let at = open + 1; at < end && bytes[at] !== SHIFT_OUT; at++) if (bytes[at] === SHIFT_IN) return at;
  throw new InvalidTextError(open, "is a shift-out with no shift-in");
}

function doubleUnit(name: string, units: Uint16Array, bytes: Uint8Array, at: number, end: number): number {
  if (at + 1 === end) throw new InvalidTextError(at, "is half of a double-byte code");
  const code = ((bytes[at] as number) << 8) | (bytes[at + 1] as number);
  const unit = code < FIRST_DOUBLE ? UNMAPPED : (units[code] as number);
  if (unit === UNMAPPED) throw new InvalidTextError(at, `starts a double-byte code that is not in code page ${name}`);
  return unit;
}

function put(utf16: Uint8Array, at: number, unit: number): number {
  utf16[at] = unit;
  utf16[at + 1] = unit >> 8;
  return at + 2;
}
