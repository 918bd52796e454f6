import fc from "fast-check";
import { expect, test } from "vitest";
import { DataError, parseCopybook } from "../../src/copybook/index.ts";
import { bytes, field, fixed, hex } from "./support.ts";

const float = (floats, usage) => parseCopybook(fixed("01 REC.", `05 F ${usage}.`), { floats });
const FORMATS = [
  ["hex", "COMP-1", 6],
  ["hex", "COMP-2", 15],
  ["ieee", "COMP-1", 6],
  ["ieee", "COMP-2", 15],
];

// The first four are the worked examples in Wikipedia's "IBM hexadecimal floating-point".
test.each([
  ["c276a000", -118.625],
  ["7fffffff", (1 - 16 ** -6) * 16 ** 63],
  ["00100000", 16 ** -65],
  ["00000000", 0],
  ["41100000", 1],
  ["00000001", 16 ** -70],
  ["401999999999999a", 0.1],
  ["413243f6a8885a30", Math.PI],
  ["7fffffffffffffff", 16 ** 63],
])("the hexadecimal float %s is %d", (data, f) => {
  const codec = field(data.length === 8 ? "COMP-1" : "COMP-2");
  expect(codec.decode(bytes(data))).toEqual({ f });
  expect(hex(codec.encode({ f }))).toBe(data);
});

test.each([
  ["80000000", 0],
  ["45000000", 0],
  ["42010000", 1],
  ["41f0000000000004", 15],
  ["41f0000000000005", 15 + 2 ** -49],
])("the hexadecimal float %s is nearest to %d", (data, f) => {
  expect(field(data.length === 8 ? "COMP-1" : "COMP-2").decode(bytes(data))).toEqual({ f });
});

test.each([
  [0.1, "4019999a"],
  ["1.0e-1", "4019999a"],
  [-0, "00000000"],
])("COMP-1 stores %j as %s", (f, expected) => {
  expect(hex(field("COMP-1").encode({ f }))).toBe(expected);
});

test.each([
  ["hex", "COMP-1", 16777217, "more significant digits"],
  ["hex", "COMP-1", 1234567.89, "more significant digits"],
  ["ieee", "COMP-1", Math.PI, "more significant digits"],
  ["ieee", "COMP-2", "9007199254740993", "more significant digits"],
  ["hex", "COMP-2", 1e76, "must be from"],
  ["ieee", "COMP-1", -1e39, "must be from"],
  ["ieee", "COMP-2", "1e309", "must be from"],
  ["hex", "COMP-1", 1e-90, "too close to zero"],
  ["ieee", "COMP-2", "1e-400", "too close to zero"],
  ["ieee", "COMP-2", Number.NaN, "finite"],
  ["ieee", "COMP-2", Number.POSITIVE_INFINITY, "finite"],
  ["hex", "COMP-2", null, "finite"],
  ["hex", "COMP-2", "", "finite"],
])("%s %s refuses %s", (floats, usage, f, reason) => {
  expect(() => float(floats, usage).encode({ f })).toThrow(reason);
});

test.each(["7f800000", "ff800000", "7fc00000"])("the IEEE bytes %s are bad data", (data) => {
  expect(() => float("ieee", "COMP-1").decode(bytes(data))).toThrow(DataError);
});

test.each(FORMATS)("%s %s takes back what it gives, and keeps %i digits", (floats, usage, digits) => {
  const codec = float(floats, usage);
  const finite = (data) => floats === "hex" || (data[0] & 0x7f) !== 0x7f;
  const stored = fc.uint8Array({ minLength: codec.length, maxLength: codec.length }).filter(finite);
  fc.assert(
    fc.property(stored, (data) => {
      const value = JSON.parse(JSON.stringify(codec.decode(data)));
      expect(codec.decode(codec.encode(value))).toEqual(value);
    }),
    { seed: 3, numRuns: 2000 },
  );
  const mantissa = fc.bigInt(1n, 10n ** BigInt(digits) - 1n);
  fc.assert(
    fc.property(mantissa, fc.integer({ min: -30, max: 20 }), (units, exponent) => {
      const f = Number(`${units}e${exponent}`);
      expect(Number(codec.decode(codec.encode({ f })).f.toPrecision(digits))).toBe(f);
    }),
    { seed: 3, numRuns: 2000 },
  );
});
