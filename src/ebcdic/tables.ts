import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { messageOf, UserError } from "../base/user-error.ts";
import { UNMAPPED } from "./code-page.ts";
import { SINGLE_BYTE_TABLES } from "./single-byte-tables.ts";

/** Set in `codes` on a single byte, so that byte 0 differs from no code. Double-byte codes start at 0x4040. */
export const SINGLE = 0x100;

const WORDS = 0x10000;

export interface Tables {
  /** The UTF-16 unit of each code, or UNMAPPED. */
  readonly units: Uint16Array;
  /** The code of each UTF-16 unit, or 0. */
  readonly codes: Uint16Array;
}

export function singleByteTables(name: string): Tables {
  return withCodes(singleByteUnits(name), new Set());
}

function singleByteUnits(name: string | undefined): Uint16Array {
  const table = SINGLE_BYTE_TABLES.find((each) => each.name === name);
  if (!table) return Uint16Array.from({ length: 256 }, (_, byte) => byte);
  const units = singleByteUnits(table.base);
  for (const [, byte, unit] of table.changes.matchAll(/(\w+)=(\w+)/g)) units[Number(`0x${byte}`)] = Number(`0x${unit}`);
  return units;
}

/** The file holds big-endian words: the unit of each of 65,536 codes, then the codes that are never written. */
export function mixedTables(name: string): Tables {
  let file: Buffer;
  try {
    // The build puts this folder beside each bundle.
    file = gunzipSync(readFileSync(new URL(`code-pages/${name}.v1.gz`, import.meta.url)));
  } catch (error) {
    throw new UserError(`cannot load the table of code page ${name}: ${messageOf(error)}`);
  }
  const words = new Uint16Array(file.length / 2);
  for (let i = 0; i < words.length; i++) words[i] = ((file[2 * i] as number) << 8) | (file[2 * i + 1] as number);
  return withCodes(words.subarray(0, WORDS), new Set(words.subarray(WORDS)));
}

/** Encoding is the inverse of decoding and nothing more, so there can be no one-way fallback. */
function withCodes(units: Uint16Array, decodeOnly: Set<number>): Tables {
  const codes = new Uint16Array(WORDS);
  for (let code = 0; code < units.length; code++) {
    const unit = units[code] as number;
    if (unit !== UNMAPPED && !decodeOnly.has(code)) codes[unit] = code > 0xff ? code : code | SINGLE;
  }
  return { units, codes };
}

export function firstMissing(text: string, codes: Uint16Array): number {
  let index = 0;
  while (index < text.length && codes[text.charCodeAt(index)] !== 0) index++;
  return index;
}
