// Makes the tables in src/ebcdic from GNU iconv. Run it from the project's root.
import { spawnSync } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { gzipSync } from "node:zlib";

const SINGLE =
  "819 1252 037 273 277 278 280 284 285 297 500 871 875 1025 1047 1140 1141 1142 1143 1144 1145 1146 1147 1148 1149";
const MIXED = "930 933 935 937 939";
const UNMAPPED = 0xffff;
const [SO, SI] = [0x0e, 0x0f];

/** Where glibc departs from ICU's tables, which are IBM's own. See docs/code-pages.md. */
const CORRECTIONS = {
  278: { 113: 0x5c, 224: 0xc9 },
  285: { 161: 0xaf },
  871: { 74: 0xde, 192: 0xfe },
  875: { 106: 0x7c, 116: 0xa0, 221: 0x387 },
  1252: { 129: 0x81, 141: 0x8d, 143: 0x8f, 144: 0x90, 157: 0x9d },
};

const range = (from, to) => Array.from({ length: to - from + 1 }, (_, i) => from + i);
const hex = (number) => number.toString(16).padStart(2, "0");
const charset = (page) => (page === "1252" ? "CP1252" : `IBM${page}`);
const bytesOf = (code) => Buffer.from(code > 0xff ? [SO, code >> 8, code & 0xff, SI] : [code]);

function iconv(from, to, input) {
  const { stdout, stderr, error } = spawnSync("iconv", ["-c", "-f", from, "-t", to], { input });
  if (error || stdout.length === 0) throw new Error(`iconv from ${from} to ${to} failed: ${error ?? stderr}`);
  return stdout;
}

/** Converts many items in one run, with a mark after each. What iconv cannot convert comes back empty. */
function convertEach(from, to, items) {
  const [markIn, markOut] = [from, to].map((name) => iconv("UTF-8", name, "\x01\x02"));
  const output = iconv(from, to, Buffer.concat(items.flatMap((item) => [item, markIn])));
  const parts = output.toString("latin1").split(markOut.toString("latin1")).slice(0, -1);
  if (parts.length !== items.length) throw new Error(`iconv from ${from} to ${to} lost a mark`);
  return parts.map((part) => Buffer.from(part, "latin1"));
}

function unitsOf(page, codes) {
  return convertEach(charset(page), "UTF-8", codes.map(bytesOf)).map((utf8, i) => {
    const text = utf8.toString();
    if (text.length > 1) throw new Error(`code ${hex(codes[i])} of ${page} is more than one UTF-16 unit`);
    return CORRECTIONS[page]?.[codes[i]] ?? (text ? text.charCodeAt(0) : UNMAPPED);
  });
}

function singleByteSource() {
  const made = [{ units: range(0, 0xff) }];
  const entries = SINGLE.split(" ").map((name) => {
    const units = unitsOf(name, range(0, 0xff));
    const [{ base, bytes }] = made
      .map((other) => ({ base: other.name, bytes: range(0, 0xff).filter((byte) => other.units[byte] !== units[byte]) }))
      .sort((a, b) => a.bytes.length - b.bytes.length);
    made.push({ name, units });
    const changes = bytes.map((byte) => `${hex(byte)}=${hex(units[byte])}`).join(" ");
    const lines = changes.replace(/(.{80,}?) /g, "$1\n    ");
    return `  { name: "${name}", ${base ? `base: "${base}", ` : ""}changes: \`${lines}\` },\n`;
  });
  return `// Made by scripts/code-pages.mjs. Do not edit.

export interface SingleByteTable {
  readonly name: string;
  /** The page that this one differs from. Without one, it differs from Latin-1. */
  readonly base?: string;
  /** Pairs of byte=unit, in hexadecimal. Unit ffff marks an unmapped byte. */
  readonly changes: string;
}

// biome-ignore format: generated
export const SINGLE_BYTE_TABLES: readonly SingleByteTable[] = [
${entries.join("")}];
`;
}

/** src/ebcdic/tables.ts describes the format. */
function mixedFile(page) {
  const doubles = range(0x40, 0xfe).flatMap((first) => range(0x40, 0xfe).map((second) => (first << 8) | second));
  const codes = [...range(0, 0xff).filter((byte) => byte !== SO && byte !== SI), ...doubles];
  const units = new Array(0x10000).fill(UNMAPPED);
  for (const [i, unit] of unitsOf(page, codes).entries()) units[codes[i]] = unit;
  const mapped = codes.filter((code) => units[code] !== UNMAPPED);
  const characters = mapped.map((code) => Buffer.from(String.fromCharCode(units[code])));
  const encoded = convertEach("UTF-8", charset(page), characters);
  // Of two codes for one character, iconv's choice is written. Any other choice of its is a one-way fallback.
  const isShared = (unit) => units.indexOf(unit) !== units.lastIndexOf(unit);
  const decodeOnly = mapped.filter((code, i) => !encoded[i].equals(bytesOf(code)) && isShared(units[code]));
  const words = [...units, ...decodeOnly];
  const file = Buffer.alloc(words.length * 2);
  for (const [i, word] of words.entries()) file.writeUInt16BE(word, i * 2);
  return gzipSync(file, { level: 9 });
}

writeFileSync("src/ebcdic/single-byte-tables.ts", singleByteSource());
mkdirSync("src/ebcdic/code-pages", { recursive: true });
for (const page of MIXED.split(" ")) writeFileSync(`src/ebcdic/code-pages/${page}.v1.gz`, mixedFile(page));
