import {
  type CodePage,
  InvalidTextError,
  MISSING_CHARACTER,
  MissingCharacterError,
  NO_ROOM,
  UNMAPPED,
} from "./code-page.ts";
import { MAX_SHORT, shortString } from "./short-string.ts";
import { firstMissing, SINGLE, singleByteTables } from "./tables.ts";

/** Up to this length, String.fromCharCode beats a call into Buffer's native code. */
const MAX_LISTED = 64;

/** A list of arguments for each length, so that a read allocates only its string. */
const ARGUMENTS = Array.from({ length: MAX_LISTED + 1 }, (_, length) => Array.from({ length }, () => 0));

export function singleBytePage(name: string): CodePage {
  const { units, codes } = singleByteTables(name);
  const unchecked = units.includes(UNMAPPED) ? 0 : MAX_SHORT;

  function write(text: string, bytes: Uint8Array, start: number, end: number): number {
    const { length } = text;
    if (length > end - start) return NO_ROOM;
    let all = SINGLE;
    for (let i = 0; i < length; i++) {
      const code = codes[text.charCodeAt(i)] as number;
      all &= code;
      bytes[start + i] = code;
    }
    return all === 0 ? MISSING_CHARACTER : start + length;
  }

  function unitAt(bytes: Uint8Array, at: number): number {
    const unit = units[bytes[at] as number] as number;
    if (unit === UNMAPPED) throw new InvalidTextError(at, `is not in code page ${name}`);
    return unit;
  }

  function read(bytes: Uint8Array, start: number, end: number): string {
    const length = end - start;
    if (length <= 0) return "";
    if (length <= unchecked) return shortString(units, bytes, start, length);
    if (length > MAX_LISTED) return readLong(bytes, start, length);
    const list = ARGUMENTS[length] as number[];
    for (let i = 0; i < length; i++) list[i] = unitAt(bytes, start + i);
    return String.fromCharCode.apply(null, list);
  }

  /** Tries Latin-1 first, because V8 holds such a string in half the space. */
  function readLong(bytes: Uint8Array, start: number, length: number): string {
    const latin1 = Buffer.allocUnsafe(length);
    let any = 0;
    for (let i = 0; i < length; i++) {
      const unit = units[bytes[start + i] as number] as number;
      any |= unit;
      latin1[i] = unit;
    }
    if (any <= 0xff) return latin1.toString("latin1");
    const utf16 = Buffer.allocUnsafe(length * 2);
    for (let i = 0; i < length; i++) {
      const unit = unitAt(bytes, start + i);
      utf16[2 * i] = unit;
      utf16[2 * i + 1] = unit >> 8;
    }
    return utf16.toString("utf16le");
  }

  function encode(text: string): Uint8Array {
    const bytes = new Uint8Array(text.length);
    if (write(text, bytes, 0, bytes.length) < 0) throw new MissingCharacterError(name, firstMissing(text, codes));
    return bytes;
  }

  const decode = (bytes: Uint8Array): string => read(bytes, 0, bytes.length);
  const space = units.indexOf(0x20);
  return { name, ascii: space === 0x20, space, units, encode, decode, write, read };
}
