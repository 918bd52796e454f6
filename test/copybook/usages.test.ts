import { describe, expect, test } from "vitest";
import { SourceError } from "../../src/base/user-error.ts";
import { DataError, InputError, parseCopybook } from "../../src/copybook/index.ts";
import { defaultOf } from "../../src/copybook/model/defaults.ts";
import { codePage } from "../../src/ebcdic/index.ts";
import { bytes, field, fixed, hex, record, thrown } from "./support.ts";

const on = (options, clauses) => parseCopybook(fixed("01 REC.", `05 F ${clauses}.`), options);
const ascii = (clauses) => on({ codePage: "819" }, clauses);
const latin1 = (data) => Buffer.from(data).toString("latin1");

function holds(codec, f, expected) {
  expect(hex(codec.encode({ f }))).toBe(expected);
  expect(codec.decode(bytes(expected))).toEqual({ f });
}

function refusesBytes(codec, data) {
  const error = thrown(() => codec.decode(data));
  expect(error).toBeInstanceOf(DataError);
  expect(error).toMatchObject({ field: "F", offset: 0, message: expect.stringContaining(hex(data).toUpperCase()) });
}

test.each([
  ["PIC S9(3) LEADING", -319, "d3f1f9"],
  ["PIC S9(3) LEADING SEPARATE", -5, "60f0f0f5"],
  ["PIC S9V9 TRAILING SEPARATE", 0, "f0f04e"],
  ["PIC S9 TRAILING SEPARATE", null, "4040"],
  ["PIC S9(16) LEADING", "-9007199254740993", "d9f0f0f7f1f9f9f2f5f4f7f4f0f9f9f3"],
  ["PIC 99 NATIONAL", 42, "00340032"],
  ["PIC 99 NATIONAL", null, "00200020"],
  ["PIC S9 NATIONAL LEADING SEPARATE", -7, "002d0037"],
  ["PIC -Z.9 NATIONAL", -0.5, "002d0020002e0035"],
  ["PIC 99PPP", 12000, "f1f2"],
  ["PIC SVPP9 COMP-3", -0.007, "7d"],
  ["PIC S9P(14) COMP", -9e14, "fff7"],
  ["PIC S9P(15) COMP", "-9000000000000000", "fff7"],
  ["PIC P(14)9", 3e-15, "f3"],
  ["PIC P(15)9", "0.0000000000000003", "f3"],
  ["PIC 9P(30) COMP-3", "0", "0f"],
  ["PIC 99PP COMP-5", 6553500, "ffff"],
  ["PIC XXBX/X", "AB C/D", "c1c240c361c4"],
  ["PIC X(3) JUSTIFIED", "A", "4040c1"],
  ["INDEX", -4, "fffffffc"],
  ["POINTER", 2147483649, "80000001"],
  ["FUNCTION-POINTER", 1, "00000001"],
  ["PROCEDURE-POINTER", "18446744073709551615", "ffffffffffffffff"],
])("%s holds %j", (clauses, f, expected) => holds(field(clauses), f, expected));

test.each([
  ["PIC 99PP", [150, 10000, 100.5, "150", "1", "100.5", -100]],
  ["PIC VPP9", [0.01, 0.0015, "0.0015"]],
  ["PIC 9P(15)", [1e15, "1000000000000001"]],
  ["PIC ZZ9.99", [-1, 1000, 0.001, " 1.00"]],
  ["PIC $$9", [100]],
  ["PIC +9.9E+99", [1.25, 1e101, 1e-101, Number.NaN, "1e", true]],
  ["PIC +9.9(15)E+99", [1]],
])("%s refuses what does not fit", (clauses, values) => {
  for (const f of values) expect(() => field(clauses).encode({ f }), String(f)).toThrow(InputError);
});

test.each([
  ["PIC S99 LEADING SEPARATE", "40f1f2"],
  ["PIC S99 TRAILING SEPARATE", "f1c24e"],
  ["PIC S99 LEADING", "f1d2"],
  ["PIC 99 NATIONAL", "01310032"],
  ["PIC 99 NATIONAL", "00310072"],
  ["PIC +9.9E+99", "4ef14bf1c54ef140"],
])("%s refuses the bytes %s", (clauses, data) => refusesBytes(field(clauses), bytes(data)));

describe("an edited number", () => {
  test.each([
    ["$$,$$9.99", 0.12, "    $0.12"],
    ["$$,$$9.99", 123, "  $123.00"],
    ["$B*,***.**BBDB", -345.67, "$ **345.67  DB"],
    ["**,***.**CR", 0, "******.****"],
    ["+$$9.99", -1.5, "- $1.50"],
    ["-$ZZ9", 7, " $  7"],
    ["$$$.$$", 0.05, "  $.05"],
    ["$$$", 0, "   "],
    ["ZZZ.ZZ", 0, "      "],
    ["ZZZ.ZZ", 0.05, "   .05"],
    ["ZZZ.ZZ", null, "\0\0\0\0\0\0"],
    ["ZZ9", null, "   "],
    ["+++.++", -0.01, "  -.01"],
    ["ZZVZZ-", -0.05, "  05-"],
    ["99/99/99", 10203, "01/02/03"],
    ["ZZ900", 12, " 1200"],
    ["ZZPP", 500, " 5"],
    ["999 BLANK WHEN ZERO", 0, "   "],
    ["9V9 BLANK WHEN ZERO", 0.1, "01"],
    ["££9", 5, " £5"],
    ["-(17)9.99", "-9007199254740993.01", " -9007199254740993.01"],
    ["+9.99E+99", -1250, "-1.25E+03"],
    ["-V99E-99", 0.5, " 50E 00"],
    ["+99.9E+99", 1e-100, "+00.1E-99"],
    ["+9.9(15)E+99", "9.007199254740993E+15", "+9.007199254740993E+15"],
  ])("%s shows %j as %j", (picture, f, text) => holds(ascii(`PIC ${picture}`), f, hex(Buffer.from(text, "latin1"))));

  test.each([
    ["-ZZZ9", "  -12", -12],
    ["----9", "-  12", -12],
    ["-9(4)", "+0012", 12],
    ["+9(4)", "   12", 12],
    ["ZZ9.99", "001.50", 1.5],
    ["ZZ9.99", "1.5   ", 1.5],
    ["ZZ9.99", "000000", 0],
    ["Z,ZZ9.99-", "-1234.50 ", -1234.5],
    ["-ZZ9.99", "-  0.00", 0],
  ])("%s reads %j as %j", (picture, text, f) => {
    expect(ascii(`PIC ${picture}`).decode(Buffer.from(text))).toEqual({ f });
  });

  test.each([
    ["ZZZ9", "12  "],
    ["ZZZ9", "1 23"],
    ["ZZZ9", " -12"],
    ["-ZZ9", "1234"],
    ["-ZZ9", "-   "],
    ["-ZZ9", "--12"],
    ["ZZ9CR", "-12CR"],
    ["ZZ9CR", " 12C "],
    ["ZZ9.99", "123456"],
    ["ZZ9.99", " 1.234"],
    ["ZZ9.99", "  1,50"],
    ["ZZZ.ZZ", "   . 5"],
    ["ZZVZZ", "   5"],
    ["Z,ZZ9", "12345"],
    ["ZZ,ZZ9.99", "  1,23.00"],
    ["990", "123"],
    ["**9", "***"],
  ])("%s refuses %j", (picture, text) => refusesBytes(ascii(`PIC ${picture}`), Buffer.from(text)));

  test("follows DECIMAL-POINT IS COMMA", () => {
    const program = fixed(
      "IDENTIFICATION DIVISION.",
      "PROGRAM-ID. P.",
      "ENVIRONMENT DIVISION.",
      "CONFIGURATION SECTION.",
      "SPECIAL-NAMES. DECIMAL-POINT IS COMMA.",
      "DATA DIVISION.",
      "WORKING-STORAGE SECTION.",
      "01 REC.",
      "05 F PIC Z.ZZ9,99.",
    );
    holds(parseCopybook(program, { codePage: "819" }), 1234.5, hex(Buffer.from("1.234,50")));
  });
});

describe("the host", () => {
  test("with ASCII has both conventions of sign", () => {
    const read = (text) => ascii("PIC S99").decode(Buffer.from(text)).f;
    expect(["12", "1r", "1{", "1I", "1}", "1R", "  "].map(read)).toEqual([12, -12, 10, 19, -10, -19, null]);
    expect(latin1(ascii("PIC S99").encode({ f: -12 }))).toBe("1r");
    for (const text of ["1z", "1S", "A1", "1@"]) refusesBytes(ascii("PIC S99"), Buffer.from(text));
    refusesBytes(ascii("PIC 99"), Buffer.from("1J"));
  });

  test.each([
    [{}, "0001", "0001", "41100000"],
    [{ floats: "ieee" }, "0001", "0001", "3f800000"],
    [{ codePage: "819" }, "0001", "0100", "0000803f"],
    [{ codePage: "819", byteOrder: "little" }, "0100", "0100", "0000803f"],
    [{ codePage: "819", byteOrder: "big", floats: "hex" }, "0001", "0001", "41100000"],
  ])("%j orders its bytes", (options, comp, comp5, float) => {
    holds(on(options, "PIC S9(4) COMP"), 1, comp);
    holds(on(options, "PIC S9(4) COMP-5"), 1, comp5);
    holds(on(options, "COMP-1"), 1, float);
  });

  test("must be one that exists", () => {
    expect(() => on({ byteOrder: "middle" }, "PIC X")).toThrow("byteOrder must be one of");
    expect(() => on({ floats: "vax" }, "PIC X")).toThrow("floats must be one of");
  });
});

test.each([
  ["PIC S9(4) COMP", 2, 2],
  ["PIC S9(5) COMP-5", 4, 4],
  ["PIC S9(18) COMP", 4, 8],
  ["COMP-1", 4, 4],
  ["COMP-2", 8, 8],
  ["INDEX", 4, 4],
  ["PROCEDURE-POINTER", 4, 8],
  ["PIC S9(7) COMP-3", 1, 4],
  ["PIC N(2)", 1, 4],
  ["PIC U(2)", 1, 8],
  ["PIC U BYTE-LENGTH 5", 1, 5],
])("%s SYNC after one byte starts at %i and takes %i", (clauses, offset, length) => {
  expect(record("05 A PIC X.", `05 F ${clauses} SYNC.`).length).toBe(offset + length);
});

test("a group passes down USAGE, SIGN and GROUP-USAGE", () => {
  const codec = record(
    "05 A COMP-1. 10 A1.",
    "05 B LEADING SEPARATE. 10 B1 PIC S9. 10 B2 PIC 9.",
    "10 B3 PIC S9 TRAILING. 10 B4 PIC S9 COMP-3.",
    "05 C GROUP-USAGE NATIONAL. 10 C1 PIC 9. 10 C2 PIC N.",
  );
  expect(hex(codec.encode({}))).toBe("000000004ef0f0c00c00300020");
});

test("a VALUE on a national group is national", () => {
  const group = { kind: "object", name: "G", offset: 0, length: 4, members: [] };
  const value = { value: { kind: "text", text: "A", all: false } };
  expect(defaultOf(group, value, codePage("037"), "national")).toEqual({ hex: "00410020" });
});

test.each([
  ["PIC S9 LEADING SEPARATE VALUE -1", "60f1"],
  ["PIC 9 VALUE -0", "f0"],
  ["PIC 9PP VALUE 300", "f3"],
  ["PIC S9(4) COMP VALUE 32767", "7fff"],
  ["COMP-1 VALUE 0.1000000000001", "4019999a"],
  ["COMP-2 VALUE -1.5E1", "c1f0000000000000"],
  ["COMP-2 VALUE ZERO", "0000000000000000"],
  ["POINTER VALUE NULL", "00000000"],
  ["PIC ZZ9 VALUE ZERO", "4040f0"],
  ["PIC ZZ9 VALUE 12", "40f1f2"],
  ["PIC ZZ9 VALUE 'N/A'", "d561c1"],
  ["PIC ZZ9 VALUE SPACES", "404040"],
  ["PIC 99 BLANK WHEN ZERO VALUE 0", "f0f0"],
  ["PIC X(3) JUSTIFIED VALUE 'A'", "c14040"],
  ["PIC XBX VALUE 'AB'", "c1c240"],
  ["PIC X(3) VALUE X'01'", "014040"],
  ["PIC N(2) VALUE 'A'", "00410020"],
  ["PIC N(2) VALUE SPACES", "00200020"],
  ["PIC N(2) VALUE ZEROS", "00300030"],
  ["PIC N(3) VALUE ALL N'AB'", "004100420041"],
  ["PIC N(2) VALUE HIGH-VALUES", "ffffffff"],
  ["PIC 99 NATIONAL VALUE 7", "00300037"],
  ["PIC U(2) VALUE ALL 'é'", "c3a9c3a920202020"],
  ["PIC G(2) DISPLAY-1 VALUE SPACES", "40404040"],
  ["PIC G(2) DISPLAY-1 VALUE G'東'", "45574040"],
])("%s starts as %s", (clauses, expected) => {
  expect(hex(on({ codePage: clauses.includes("G(") ? "930" : "037" }, clauses).encode({}))).toBe(expected);
});

test.each([
  ...["9P9", "P9P", "9VPP", "PPV9", "9S", "SS9", "V", "9V9V9", "9.9.9", "9Z", "Z*9", "Z.Z9", "SZ9", "+9-", "9+9"],
  ...["+9CR", "9CR9", "$$++9", ".$$", "$9$", "Z.9PP", "X.X", "XV9", "NX", "G9", "9C", "9(0)", "9(", "Q", "+9E+99"],
  ...["+9.9E+9", "+9.9(16)E+99", "9(30)PP", "Z(32)", "9(999999999)", "X(9999999999)"],
])("the picture %s is refused at its place", (picture) => {
  const error = thrown(() => field(`PIC ${picture}`));
  expect(error).toBeInstanceOf(SourceError);
  expect(error.message).toMatch(/:2:17: .*(not a valid picture|at most)/);
});

test.each([
  ["PIC 9 LEADING", "SIGN needs"],
  ["PIC S9 COMP-3 LEADING", "SIGN needs"],
  ["PIC S9 NATIONAL", "SIGN SEPARATE"],
  ["PIC 9 JUSTIFIED", "only for text"],
  ["PIC **9 BLANK WHEN ZERO", "BLANK WHEN ZERO needs"],
  ["PIC ZZ9 COMP-3", "needs a numeric picture"],
  ["PIC X NATIONAL", "does not go with"],
  ["PIC 9 COMP-1", "has no PICTURE"],
  ["PIC 9PP VALUE 350", "multiple of 100"],
])("%s is refused", (clauses, message) => {
  expect(() => field(clauses)).toThrow(message);
});
