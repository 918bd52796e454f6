import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { expect, test } from "vitest";
import { sameNumber } from "../../src/base/exact-json.ts";
import { loadCopybook } from "../../src/copybook/index.ts";
import { loadLayout } from "../../src/copybook/load.ts";
import { needsTools } from "../support/needs.ts";
import { scratch } from "../support/scratch.ts";
import { dice } from "./gnucobol/dice.ts";
import { entries, randomRecord, randomValue, STYLES } from "./gnucobol/layouts.ts";
import { runGnuCobol } from "./gnucobol/program.ts";

// Each place where GnuCOBOL differs from IBM has a comment: here, in fields.ts or in layouts.ts.

const SEED = process.env.HOSTLINK_TEST_SEED ?? "1";
const RECORDS = 100;

/** A z/OS float is a sign, a power of 16 in excess 64, and a fraction. GnuCOBOL's are IEEE. */
function hexadecimalFloat(ieee) {
  const value = ieee.length === 4 ? ieee.readFloatLE() : ieee.readDoubleLE();
  const bytes = Buffer.alloc(8);
  if (value !== 0) {
    const power = Math.floor(Math.log2(Math.abs(value)) / 4) + 1;
    bytes.writeBigUInt64BE(BigInt(Math.abs(value) * 16 ** (14 - power)));
    bytes[0] = (value < 0 ? 0x80 : 0) + 64 + power;
  }
  return bytes.subarray(0, ieee.length);
}

/** With -fsign=EBCDIC a signed digit is the letter that z/OS shows, so iconv alone gives the zones. */
function toMainframe(ibmName) {
  const latin1 = Buffer.from(Array.from({ length: 256 }, (_, byte) => byte));
  const table = execFileSync("iconv", ["-f", "ISO-8859-1", "-t", ibmName], { input: latin1 });
  const convert = {
    characters: (bytes) => bytes.map((byte) => table[byte]),
    same: (bytes) => bytes,
    // COMP-5 is big-endian on z/OS.
    native: (bytes) => Buffer.from(bytes).reverse(),
    float: hexadecimalFloat,
  };
  return (bytes, cells) => {
    const record = convert.characters(bytes);
    for (const { field, offset, length } of cells) {
      record.set(convert[field.storage](bytes.subarray(offset, offset + length)), offset);
    }
    return record;
  };
}

const flatten = (items) => items.flatMap((item) => [item, ...flatten(item.children ?? [])]);

/** The value at each cell, in the cells' order. */
function leaves(wanted, found) {
  return typeof wanted === "object" ? Object.keys(wanted).flatMap((key) => leaves(wanted[key], found?.[key])) : [found];
}

function disagreements(path, options, { json, style }, cells, bytes) {
  const record = loadCopybook(path, options);
  const items = new Map(flatten(loadLayout(path, options).items).map((item) => [item.name, item]));
  const encoded = Buffer.from(record.encode(json));
  const decoded = leaves(json, record.decode(bytes));
  const found = encoded.length === bytes.length ? [] : [`encoded ${encoded.length} bytes, not ${bytes.length}`];
  for (const [index, { name, field, subscripts, offset, length, json: value }] of cells.entries()) {
    const differ = (what, ours, theirs) =>
      ours === theirs ||
      found.push(`${name}(${subscripts}) ${field.clauses} = ${value}: ${what} ${ours}, not ${theirs}`);
    differ("length", items.get(name).length, length);
    // The layout gives the first occurrence, with every table at its largest.
    if (["plain", "sync"].includes(style) && subscripts.every((n) => n === 1))
      differ("offset", items.get(name).offset, offset);
    differ("bytes", encoded.toString("hex", offset, offset + length), bytes.toString("hex", offset, offset + length));
    const isText = field.clauses.startsWith("PIC X");
    if (isText || !sameNumber(String(decoded[index]), String(value))) differ("decoded", decoded[index], value);
  }
  return found;
}

test.for([{ codePage: "037", ibmName: "IBM037" }, { codePage: "500", ibmName: "IBM500" }, { codePage: "ascii" }])(
  "GnuCOBOL agrees on random layouts and values, in code page $codePage",
  { timeout: 120_000 },
  (host, context) => {
    needsTools(context, "cobc", "iconv");
    const d = dice(`${SEED} ${host.codePage}`);
    const trials = Array.from({ length: RECORDS }, (_, index) => {
      const style = STYLES[index % STYLES.length];
      const record = randomRecord(d, `R${index}`, style);
      return { record, style, copybook: entries(record, "ibm").join("\n"), ...randomValue(d, record) };
    });
    const results = runGnuCobol(trials, host.ibmName ? ["-fsign=EBCDIC"] : []);
    const translate = host.ibmName ? toMainframe(host.ibmName) : (bytes) => bytes;
    const folder = scratch(Object.fromEntries(trials.map(({ copybook }, index) => [`${index}.cpy`, copybook])));
    const options = { codePage: host.codePage, names: "cobol", format: "free" };

    for (const [index, { cells, bytes }] of results.entries()) {
      let found: string[];
      try {
        found = disagreements(join(folder, `${index}.cpy`), options, trials[index], cells, translate(bytes, cells));
      } catch (error) {
        found = [String(error)];
      }
      expect.soft(found, trials[index].copybook).toEqual([]);
    }

    const kinds = new Set(results.flatMap(({ cells }) => cells.map(({ field }) => field.kind)));
    expect([...kinds].sort(), "every kind of field was tried").toHaveLength(19);
  },
);
