import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { DataError, parseCopybook } from "../../src/copybook/index.ts";
import { needsTools } from "../support/needs.ts";
import { fixed, hex } from "./support.ts";

const ascii = (clauses) => parseCopybook(fixed("01 REC.", "05 F", `${clauses}.`), { codePage: "819" });
const upTo = (min, max) => fc.integer({ min, max });
const grouped = (symbols, mark) => symbols.replace(/(?<=.)(?=(?:.{3})+$)/g, mark);

const editedItems = fc
  .record({
    suppressor: fc.constantFrom("Z", "*", "$", "+", "-", "9"),
    suppressed: upTo(1, 12),
    nines: upTo(0, 3),
    scale: upTo(0, 4),
    allSuppressed: fc.boolean(),
    mark: fc.constantFrom("", "", ",", ",", "B"),
    sign: fc.constantFrom("", "+_", "-_", "_+", "_-", "_CR", "_DB", "_BCR"),
    currency: fc.boolean(),
    blank: fc.constantFrom(false, false, true),
  })
  // GnuCOBOL 3.1 does not compile every picture whose last digit is a floating $.
  .filter(({ suppressor, nines }) => suppressor !== "$" || nines > 0)
  .map(({ suppressor, suppressed, nines, scale, allSuppressed, mark, sign, currency, blank }) => {
    const floats = "$+-".includes(suppressor);
    const floatsSign = "+-".includes(suppressor);
    const whole = grouped(suppressor.repeat(suppressed + (floats ? 1 : 0)) + "9".repeat(nines), mark);
    const fraction = scale ? `.${(allSuppressed && nines === 0 ? suppressor : "9").repeat(scale)}` : "";
    const body = (currency && !floats ? "$" : "") + whole + fraction;
    const picture = sign && !floatsSign ? sign.replace("_", () => body) : body;
    const clauses = `PIC ${picture}${blank && suppressor !== "*" ? " BLANK WHEN ZERO" : ""}`;
    return { clauses, digits: suppressed + nines + scale, scale, signed: floatsSign || sign !== "" };
  })
  // GnuCOBOL 3.1 prints a sign before $ as the picture has it, whatever the value's sign is.
  .filter(({ clauses }) => !/^PIC [+-]\$/.test(clauses));

const insertedItems = fc.constantFrom(
  { clauses: "PIC 99/99/99", digits: 6, scale: 0, signed: false },
  { clauses: "PIC 990099B9", digits: 5, scale: 0, signed: false },
  { clauses: "PIC +999V99", digits: 5, scale: 2, signed: true },
  { clauses: "PIC 999 BLANK WHEN ZERO", digits: 3, scale: 0, signed: false },
);

const SIGNED_USAGES = ["", "LEADING", "LEADING SEPARATE", "TRAILING SEPARATE", "COMP-3", "COMP", "COMP-5"];

// From 3 digits, since GnuCOBOL gives a shorter COMP-5 one byte.
const plainItems = fc
  .tuple(upTo(3, 14), upTo(1, 4), fc.constantFrom(...SIGNED_USAGES))
  .map(([whole, scale, usage]) => ({
    clauses: `PIC S9(${whole})V9(${scale}) ${usage}`.trim(),
    digits: whole + scale,
    scale,
    signed: true,
  }));

function withValue({ clauses, digits, scale, signed }) {
  const magnitude = upTo(0, digits).chain((used) => fc.bigInt(0n, 10n ** BigInt(used) - 1n));
  return fc.tuple(magnitude, fc.boolean()).map(([units, minus]) => {
    const text = String(units).padStart(scale + 1, "0");
    const sign = signed && minus && units > 0n ? "-" : "";
    return { clauses, value: sign + (scale ? `${text.slice(0, -scale)}.${text.slice(-scale)}` : text) };
  });
}

const cases = fc
  .oneof({ arbitrary: editedItems, weight: 8 }, insertedItems, { arbitrary: plainItems, weight: 3 })
  .chain(withValue);

// Sixty-fourths, so that the compiler's own conversion from decimal is exact.
const floatCases = fc
  .tuple(fc.constantFrom("COMP-1", "COMP-2"), upTo(-1e6, 1e6))
  .map(([clauses, units]) => ({ clauses, value: (units / 64).toFixed(6) }));

function expectValue(codec, data, value) {
  const { f } = codec.decode(data);
  expect(f).toBe(typeof f === "number" ? Number(value) : value);
}

/** The bytes of each item after a MOVE of its value. */
function moveWithGnuCobol(items) {
  const folder = mkdtempSync(join(tmpdir(), "hostlink-editing-"));
  const program = fixed(
    "IDENTIFICATION DIVISION.",
    "PROGRAM-ID. EDITS.",
    "DATA DIVISION.",
    "WORKING-STORAGE SECTION.",
    ...items.flatMap(({ clauses }, i) => [`01 G${i}. 05 F${i}`, `${clauses}.`]),
    "PROCEDURE DIVISION.",
    ...items.flatMap(({ value }, i) => [`    MOVE ${value} TO F${i}`, `    DISPLAY G${i} WITH NO ADVANCING`]),
    "    STOP RUN.",
  );
  try {
    writeFileSync(join(folder, "edits.cob"), program);
    execFileSync("cobc", ["-x", "-std=ibm", "edits.cob"], { cwd: folder, stdio: "pipe" });
    return execFileSync(join(folder, "edits"));
  } finally {
    rmSync(folder, { recursive: true });
  }
}

test("GnuCOBOL edits and stores numbers in the same bytes", { timeout: 120_000 }, (context) => {
  needsTools(context, "cobc");
  const items = [...fc.sample(cases, { seed: 3, numRuns: 800 }), ...fc.sample(floatCases, { seed: 3, numRuns: 40 })];
  const output = moveWithGnuCobol(items);
  let at = 0;
  const differences = [];
  for (const { clauses, value } of items) {
    const codec = ascii(clauses);
    const theirs = output.subarray(at, at + codec.length);
    at += codec.length;
    const ours = Buffer.from(codec.encode({ f: value }));
    if (hex(ours) === hex(theirs)) expectValue(codec, theirs, value);
    else differences.push(`${clauses}: ${value} is [${theirs.toString("latin1")}], not [${ours.toString("latin1")}]`);
  }
  expect(differences).toEqual([]);
  expect(at).toBe(output.length);
});

test("every value comes back from its bytes", () => {
  fc.assert(
    fc.property(cases, ({ clauses, value }) => {
      const codec = ascii(clauses);
      expectValue(codec, codec.encode({ f: value }), value);
    }),
    { seed: 4, numRuns: 1000 },
  );
});

test("damaged bytes are refused, or give a value that encode takes", () => {
  const damage = fc.array(fc.tuple(fc.nat(), fc.constantFrom(..." 01*$+-.,CR\0")), { minLength: 1, maxLength: 3 });
  const outcomes = new Set();
  fc.assert(
    fc.property(cases, damage, ({ clauses, value }, changes) => {
      const codec = ascii(clauses);
      const data = codec.encode({ f: value });
      for (const [at, character] of changes) data[at % data.length] = character.charCodeAt(0);
      let decoded: unknown;
      try {
        decoded = codec.decode(data);
      } catch (error) {
        expect(error).toBeInstanceOf(DataError);
      }
      outcomes.add(decoded === undefined);
      if (decoded) expect(codec.decode(codec.encode(decoded))).toEqual(decoded);
    }),
    { seed: 5, numRuns: 1500 },
  );
  expect(outcomes.size).toBe(2);
});
