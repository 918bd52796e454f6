import { spawnSync } from "node:child_process";
import { cpSync, statSync } from "node:fs";
import { join } from "node:path";
import { buildSync } from "esbuild";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { codePage, InvalidTextError, MissingCharacterError, NO_ROOM } from "../../src/ebcdic/index.ts";
import { needsTools, root } from "../support/needs.ts";
import { scratch } from "../support/scratch.ts";

const range = (from: number, to: number) => Array.from({ length: to - from + 1 }, (_, i) => from + i);
const MIXED = [930, 933, 935, 937, 939];
const PAGES = [
  37,
  273,
  277,
  278,
  280,
  284,
  285,
  297,
  500,
  871,
  875,
  1025,
  1047,
  ...range(1140, 1149),
  819,
  1252,
  ...MIXED,
];

/** The bytes on which we side with ICU against glibc. */
const GLIBC_DIFFERS: Record<number, string[]> = {
  278: ["71", "e0"],
  285: ["a1"],
  871: ["4a", "c0"],
  875: ["6a", "74", "dd"],
  1252: ["81", "8d", "8f", "90", "9d"],
};
const GLIBC_WRITES_ONE_WAY: Record<number, string[]> = { 930: ["\\", "~"], 939: ["\\", "~"] };

const hex = (bytes: Uint8Array) => Buffer.from(bytes).toString("hex");
const bytes = (text: string) => Buffer.from(text, "hex");
const hexByte = (byte: number) => byte.toString(16).padStart(2, "0");
const SINGLES = range(0, 255).map(hexByte);
const DOUBLES = SINGLES.slice(0x40).flatMap((first) => SINGLES.slice(0x40).map((second) => `0e${first}${second}0f`));
const CHARACTERS = [...range(0, 0xd7ff), ...range(0xe000, 0xffff)].map((unit) => String.fromCharCode(unit));

/** Empty for what is refused. Stack traces are most of the cost of a refusal. */
function each(items: string[], convert: (item: string) => string) {
  const limit = Error.stackTraceLimit;
  Error.stackTraceLimit = 0;
  try {
    return items.map((item) => {
      try {
        return convert(item);
      } catch (error) {
        if (error instanceof InvalidTextError) return "";
        throw error;
      }
    });
  } finally {
    Error.stackTraceLimit = limit;
  }
}

/** Converts each item in one run. Bytes 01 and 02 are the same controls in every page, so they mark the ends. */
function tool(name: string, number: number) {
  const isIcu = name === "uconv";
  const charset = number === 1252 ? "windows-1252" : isIcu ? `ibm-${number}` : `IBM${String(number).padStart(3, "0")}`;
  const run = (from: string, to: string, input: Buffer) =>
    spawnSync(name, ["-c", ...(isIcu ? ["-i", "--no-fallback"] : []), "-f", from, "-t", to], { input }).stdout;
  return {
    decode: (codes: string[]) =>
      run(charset, "UTF-8", bytes(codes.join("0102")))
        .toString()
        .split("\x01\x02"),
    encode: (characters: string[]) =>
      run("UTF-8", charset, Buffer.from(characters.join("\x01\x02")))
        .toString("latin1")
        .split("\x01\x02")
        .map((code) => hex(Buffer.from(code, "latin1"))),
  };
}

describe.for(PAGES)("code page %i", (number) => {
  const page = codePage(number);
  const codes = MIXED.includes(number) ? [...SINGLES.filter((code) => !/0[ef]/.test(code)), ...DOUBLES] : SINGLES;
  const decoded = each(codes, (code) => page.decode(bytes(code)));
  const room = new Uint8Array(4);
  const written = CHARACTERS.filter((character) => page.write(character, room, 0, 4) >= 0);
  const encoded = written.map((character) => hex(page.encode(character)));

  test("writes just the characters that it reads, and each reads back", () => {
    expect(written.length).toBeGreaterThan(MIXED.includes(number) ? 9000 : 245);
    expect(written.join("")).toBe([...new Set(decoded)].sort().join(""));
    expect(page.decode(page.encode(written.join("")))).toBe(written.join(""));
    expect([page.ascii, page.space]).toEqual([819, 1252].includes(number) ? [true, 0x20] : [false, 0x40]);
  });

  test.for(["iconv", "uconv"])("agrees with %s on every code, both ways", (name, context) => {
    needsTools(context, name);
    const other = tool(name, number);
    const differs = (name === "iconv" && GLIBC_DIFFERS[number]) || [];
    const oneWay = (name === "iconv" && GLIBC_WRITES_ONE_WAY[number]) || [];
    const theirText = other.decode(codes);
    expect(codes.filter((_, i) => theirText[i] !== decoded[i])).toEqual(differs);
    const theirCodes = other.encode(written);
    expect(written.filter((_, i) => theirCodes[i] !== encoded[i] && !differs.includes(encoded[i]))).toEqual(oneWay);
  });
});

test.each([
  ["278", "71e0", "\\É"],
  ["285", "a1", "¯"],
  ["871", "4ac0", "Þþ"],
  ["875", "6a74dd", "|\u00a0\u0387"],
  ["1141", "c7996aa1859f", "Größe€"],
  ["1047", "adbd5f", "[]^"],
  ["1252", "8081", "€\x81"],
  ["930", "c1f10e455b459145530fc2", "A1大阪市B"],
  ["930", "b2a05b", "\\~¥"],
  ["937", "0e4c410f", "一"],
])("%s has %s for %s", (name, code, text) => {
  expect(codePage(name).decode(bytes(code))).toBe(text);
  expect(hex(codePage(name).encode(text))).toBe(code);
});

test.each(["037", "875", "1025", "1140"])("%s reads every length, from any offset", (name) => {
  const page = codePage(name);
  const all = Uint8Array.from(range(0x41, 0xd9));
  const text = [...all].map((byte) => page.decode(Uint8Array.of(byte))).join("");
  for (const length of range(0, 140)) expect(page.read(all, 3, 3 + length)).toBe(text.slice(3, 3 + length));
});

test.each([1, 16, 17, 64, 65, 5000])("finds an unmapped byte at the end of %i", (length) => {
  const data = Buffer.alloc(length, 0xc1).fill(0xdc, length - 1);
  expect(() => codePage(875).decode(data)).toThrow(`byte ${length} is not in code page 875`);
});

test.each([
  ["c10e4557", "byte 2 is a shift-out with no shift-in"],
  ["0e45570e45570f", "byte 1 is a shift-out with no shift-in"],
  ["c10f", "byte 2 is a shift-in with no shift-out"],
  ["0e4557450f", "byte 4 is half of a double-byte code"],
  ["0efefe0f", "byte 2 starts a double-byte code that is not in code page 930"],
  ["0e00c10f", "byte 2 starts a double-byte code that is not in code page 930"],
])("refuses mixed bytes %s", (code, message) => {
  expect(() => codePage(930).decode(bytes(code))).toThrow(message);
});

test.each(["\x0e", "\x0f", "😀", "\ud800", "\uffff", "한"])("refuses to write %j in 930", (character) => {
  expect(() => codePage(930).encode(`A東${character}`)).toThrow(new MissingCharacterError("930", 2));
});

test("mixed text fits in exactly its own length, and never writes outside its room", () => {
  const page = codePage(939);
  fc.assert(
    fc.property(fc.string({ unit: fc.constantFrom(..."a 東\u3000"), minLength: 1 }), (text) => {
      const length = text.replace(/[東\u3000]+/g, (run) => `<${run}${run}>`).length;
      expect(page.encode(text)).toHaveLength(length);
      for (const room of [length, length - 1]) {
        const target = Buffer.alloc(room + 2, 0xff);
        expect(page.write(text, target, 1, 1 + room)).toBe(room === length ? 1 + length : NO_ROOM);
        expect([target[0], target[room + 1]]).toEqual([0xff, 0xff]);
      }
      expect(page.decode(page.encode(text))).toBe(text);
    }),
    { seed: 930 },
  );
});

test("knows the names of the ASCII pages", () => {
  for (const name of ["ascii", "US-ASCII", "latin1", "ISO-8859-1", "cp819"]) expect(codePage(name).name).toBe("819");
  expect(codePage("Windows-1252")).toBe(codePage(1252));
  expect(() => codePage("iso-8859-15")).toThrow(/unknown code page "iso-8859-15"; the code pages are 037, 273/);
});

test("a bundle reads a big table from beside itself, and only when it is used", () => {
  const folder = scratch();
  const outfile = join(folder, "pages.mjs");
  buildSync({
    entryPoints: [join(root, "src/ebcdic/index.ts")],
    bundle: true,
    platform: "node",
    format: "esm",
    outfile,
  });
  expect(statSync(outfile).size).toBeLessThan(30_000);
  const use = (number: number) => {
    const script = `import("./pages.mjs").then((m) => console.log(m.codePage(${number}).encode("A")[0]))`;
    return spawnSync(process.execPath, ["-e", script], { cwd: folder, encoding: "utf8" });
  };
  expect(use(1141).stdout).toContain("193");
  expect(use(930).stderr).toContain("cannot load the table of code page 930");
  cpSync(join(root, "src/ebcdic/code-pages"), join(folder, "code-pages"), { recursive: true });
  expect(use(930).stdout).toContain("193");
});
