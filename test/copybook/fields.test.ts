import { expect, test } from "vitest";
import { DataError, InputError } from "../../src/copybook/index.ts";
import { bytes, field, hex, thrown } from "./support.ts";

test.each([
  ["PIC X(4)", " A", "40c14040"],
  ["PIC 9(3)", 7, "f0f0f7"],
  ["PIC S9V99", -0.07, "f0f0d7"],
  ["PIC S9(13)V99", 1234567890123.45, "f1f2f3f4f5f6f7f8f9f0f1f2f3f4c5"],
  ["PIC V9(7)", 1e-7, "f0f0f0f0f0f0f1"],
  ["PIC S9(14)V99", "-90071992547409.93", "f9f0f0f7f1f9f9f2f5f4f7f4f0f9f9d3"],
  ["PIC 99", null, "4040"],
  ["PIC 9(4) COMP-3", 1234, "01234f"],
  ["PIC S9(15) COMP-3", -987654321012345, "987654321012345d"],
  ["PIC S9(29)V99 COMP-3", "12345678901234567890123456789.01", "1234567890123456789012345678901c"],
  ["PIC SV9(16) COMP-3", "-0.0000000000000001", "00000000000000001d"],
  ["PIC S9(3) COMP-3", null, "0000"],
  ["PIC S9 COMP", -2, "fffe"],
  ["PIC S9(7)V99 BINARY", -2.56, "ffffff00"],
  ["PIC S9(15) COMP-4", -4294967297, "fffffffeffffffff"],
  ["PIC S9(18) COMP", "-1", "ffffffffffffffff"],
  ["PIC 9(9) COMP-5", 4294967295, "ffffffff"],
  ["PIC S9(4) COMP-5", -32768, "8000"],
  ["PIC S9(10) COMP-5", "9223372036854775807", "7fffffffffffffff"],
])("%s holds %j", (clauses, f, expected) => {
  expect(hex(field(clauses).encode({ f }))).toBe(expected);
  expect(field(clauses).decode(bytes(expected))).toEqual({ f });
});

test.each([
  ["PIC X(4)", "c1004000", "A"],
  ["PIC S9V9", "f0d0", 0],
  ["PIC S9(16) COMP-3", "00000000000000000d", "0"],
  ["PIC S99", "f1f2", 12],
  ["PIC S9 COMP-3", "1b", -1],
  ["PIC 99", "0000", null],
  ["PIC 9(3) COMP-3", "4040", null],
])("%s reads %s as %j", (clauses, data, f) => {
  expect(field(clauses).decode(bytes(data))).toEqual({ f });
});

test.each([
  ["PIC S9V9", -0, "f0c0"],
  ["PIC S9V9", "-0.0", "f0c0"],
  ["PIC S9V9", "+001.500", "f1c5"],
])("%s writes %j as %s", (clauses, f, expected) => {
  expect(hex(field(clauses).encode({ f }))).toBe(expected);
});

test.each([
  ["PIC 9V99", [1.005, "1.005", 0.1 + 0.2, 1e-7, 10, -0.01, Number.NaN, "1e0", "", " 1", "1.", true, 1n, [1]]],
  ["PIC 9(16)", [1, "10000000000000000", "-1", "0.5"]],
  ["PIC S9(4) COMP", [10000, null]],
  ["PIC S9(4) COMP-5", [32768, "-32769"]],
  ["PIC X(2)", ["abc", "€", 1, null]],
])("%s refuses what does not fit", (clauses, values) => {
  for (const f of values) {
    expect(() => field(clauses).encode({ f }), String(f)).toThrow(InputError);
    expect(field(clauses).schema.safeParse({ f }).success, String(f)).toBe(false);
  }
});

test.each([
  ["PIC 9(3)", "40f1f2"],
  ["PIC 9(3)", "f1c2f3"],
  ["PIC 99", "f1d2"],
  ["PIC 99", "4000"],
  ["PIC S9(3) COMP-3", "1234"],
  ["PIC S9(3) COMP-3", "1a3c"],
  ["PIC S99 COMP-3", "123c"],
  ["PIC S9(4) COMP", "2710"],
  ["PIC 9(15) COMP", "ffffffffffffffff"],
  ["PIC S9(18) COMP", "7fffffffffffffff"],
])("%s refuses the bytes %s", (clauses, data) => {
  const error = thrown(() => field(clauses).decode(bytes(data)));
  expect(error).toBeInstanceOf(DataError);
  expect(error).toMatchObject({ field: "F", offset: 0, message: expect.stringContaining(data.toUpperCase()) });
});
