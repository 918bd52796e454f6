import fc from "fast-check";
import { expect, test } from "vitest";
import { findLoss, sameNumber } from "../../src/base/exact-json.ts";

const lossIn = (text: string) => findLoss(text, JSON.parse(text));

test.each([
  ['{"amount":1.0000000000000000001}', "/amount"],
  ['{"a":[1,{"b/c":9007199254740993}]}', "/a/1/b~1c"],
  ['{"a":"x","tiny":1e-999}', "/tiny"],
  ['{"huge":-1E999}', "/huge"],
  ['{"amount":1,"amount":1000}', "/amount"],
  ['{"a":{"x":1,"\\u0078":2}}', "/a/x"],
  ['{"q\\\\":1,"q\\\\":2}', "/q\\"],
])("%s loses something at %s", (text, pointer) => {
  expect(lossIn(text)?.pointer).toBe(pointer);
});

test.each([
  '{"a":1.50000000000000000000,"b":1e2,"c":-0.0,"d":true,"e":false}',
  '{"a":"12345678901234567890:{[","b":{"a":"\\":"}}',
  '[{"a":1},{"a":2}]',
])("%s loses nothing", (text) => {
  expect(lossIn(text)).toBeUndefined();
});

test("whatever JSON.stringify writes is exact", () => {
  fc.assert(
    fc.property(fc.jsonValue(), (value) => lossIn(JSON.stringify(value)) === undefined),
    { seed: 1, numRuns: 500 },
  );
});

test("deep nesting is refused without recursion", () => {
  expect(lossIn("[".repeat(3000) + "]".repeat(3000))?.reason).toMatch(/nested more than 128/);
});

test("numbers compare by value", () => {
  expect(sameNumber("007.0", "0.7e1")).toBe(true);
  expect(sameNumber("70", "7")).toBe(false);
  expect(sameNumber("-7", "7")).toBe(false);
  expect(sameNumber("x", "x")).toBe(false);
});
