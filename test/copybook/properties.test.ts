import fc from "fast-check";
import { expect, test } from "vitest";
import { DataError, InputError } from "../../src/copybook/index.ts";
import { jsonSchema } from "../../src/copybook/json-schema.ts";
import { parseModel } from "../../src/copybook/load.ts";
import { field, fixed, hex, record } from "./support.ts";

const runs = { seed: 37, numRuns: 600 };

const numbers = (...usages) =>
  fc
    .tuple(fc.constantFrom(...usages), fc.integer({ min: 1, max: 31 }), fc.nat(31), fc.boolean())
    .map(([usage, wanted, places, signed]) => {
      const digits = usage === "COMP" || usage === "COMP-5" ? Math.min(wanted, 18) : wanted;
      const scale = places % (digits + 1);
      const picture = `${signed ? "S" : ""}${"9".repeat(digits - scale)}V${"9".repeat(scale)}`;
      return { clauses: `PIC ${picture} ${usage}`, digits, scale, signed };
    });
const anyNumber = numbers("DISPLAY", "COMP-3", "COMP", "COMP-5");
const decimals = fc.stringMatching(/^[+-]?0{0,2}[0-9]{1,9}(\.[0-9]{1,5}0{0,2})?$/);

function attempt(action, expected) {
  try {
    return action();
  } catch (error) {
    if (!(error instanceof expected)) throw error;
    return undefined;
  }
}

test("every value of a picture comes back exactly", () => {
  const property = fc.property(
    numbers("DISPLAY", "COMP-3", "COMP"),
    fc.stringMatching(/^[0-9]{30}[1-9]$/),
    ({ clauses, digits, scale, signed }, random) => {
      const all = random.slice(-digits);
      const text = `${signed ? "-" : ""}${BigInt(all.slice(0, digits - scale))}${scale ? `.${all.slice(-scale)}` : ""}`;
      const f = digits > 15 ? text : Number(text);
      const codec = field(clauses);
      expect(codec.decode(codec.encode({ f }))).toEqual({ f });
      expect(hex(codec.encode({ f }))).toBe(hex(codec.encode({ f: text })));
      expect(() => codec.encode({ f: `${text}${scale ? "" : "."}1` })).toThrow(InputError);
    },
  );
  fc.assert(property, runs);
});

test("whatever decode gives, encode accepts", () => {
  let decoded = 0;
  const property = fc.property(anyNumber, fc.nat(), fc.nat(255), ({ clauses }, at, byte) => {
    const codec = record("05 G OCCURS 2.", `10 N ${clauses}.`, "10 T PIC X(3).");
    const data = codec.encode({});
    data[at % data.length] = byte;
    const value = attempt(() => codec.decode(data), DataError);
    if (value === undefined) return;
    decoded++;
    expect(codec.decode(codec.encode(value))).toEqual(value);
  });
  fc.assert(property, runs);
  expect(decoded).toBeGreaterThan(100);
});

test("zod and encode accept the same values", () => {
  const leaf = fc.oneof(decimals, decimals.map(Number), fc.jsonValue({ maxDepth: 1 }));
  const group = fc.record({ n: leaf, t: fc.string({ maxLength: 4 }) }, { requiredKeys: [] });
  const values = fc.oneof(
    { arbitrary: fc.record({ g: fc.array(group, { maxLength: 3 }) }), weight: 5 },
    fc.jsonValue(),
  );
  const verdicts = new Set();
  const property = fc.property(anyNumber, values, ({ clauses }, value) => {
    const codec = record("05 G OCCURS 2.", `10 N ${clauses}.`, "10 T PIC X(3).");
    const accepted = attempt(() => codec.encode(value), InputError) !== undefined;
    verdicts.add(accepted);
    expect(codec.schema.safeParse(value).success).toBe(accepted);
  });
  fc.assert(property, runs);
  expect(verdicts.size).toBe(2);
});

test("the schema's pattern takes the decimal strings that encode takes", () => {
  const property = fc.property(numbers("DISPLAY", "COMP-3", "COMP"), decimals, ({ clauses }, f) => {
    const { pattern } = jsonSchema(parseModel(fixed(`05 F ${clauses}.`)), "input").properties.f;
    expect(new RegExp(pattern).test(f)).toBe(attempt(() => field(clauses).encode({ f }), InputError) !== undefined);
  });
  fc.assert(property, runs);
});
