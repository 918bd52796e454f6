import { type CodePage, MISSING_CHARACTER, MissingCharacterError, NO_ROOM } from "./code-page.ts";

/** Keeps String.fromCharCode below the engine's limit on arguments. */
const CHUNK = 4096;

/** Builds a code page from the characters of bytes 0 to 255. */
export function singleBytePage(name: string, characters: string): CodePage {
  const units = Uint16Array.from(characters, (character) => character.charCodeAt(0));
  const byteOf = new Int16Array(Math.max(...units) + 1).fill(-1);
  for (const [byte, unit] of units.entries()) byteOf[unit] = byte;

  function write(text: string, bytes: Uint8Array, start: number, end: number): number {
    if (text.length > end - start) return NO_ROOM;
    for (let i = 0; i < text.length; i++) {
      const byte = byteOf[text.charCodeAt(i)] ?? -1;
      if (byte < 0) return MISSING_CHARACTER;
      bytes[start + i] = byte;
    }
    return start + text.length;
  }

  function read(bytes: Uint8Array, start: number, end: number): string {
    let text = "";
    for (let at = start; at < end; at += CHUNK) {
      const chunk = new Array<number>(Math.min(CHUNK, end - at));
      for (let i = 0; i < chunk.length; i++) chunk[i] = units[bytes[at + i] as number] as number;
      text += String.fromCharCode.apply(null, chunk);
    }
    return text;
  }

  function encode(text: string): Uint8Array {
    const bytes = new Uint8Array(text.length);
    if (write(text, bytes, 0, bytes.length) >= 0) return bytes;
    const index = text.split("").findIndex((unit) => !characters.includes(unit));
    throw new MissingCharacterError(name, index);
  }

  const decode = (bytes: Uint8Array): string => read(bytes, 0, bytes.length);
  return { name, space: characters.indexOf(" "), units, encode, decode, write, read };
}
