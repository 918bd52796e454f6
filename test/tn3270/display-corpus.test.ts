import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { codePage } from "../../src/ebcdic/index.ts";
import { Display } from "../../src/tn3270/display/index.ts";
import { needsShared } from "../support/needs.ts";

const load = (folder) => readdirSync(folder).map((file) => JSON.parse(readFileSync(join(folder, file), "utf8")));
const unframe = (hex) => Buffer.from(hex.slice(0, -4).replace(/(ff)ff|(..)/g, "$1$2"), "hex");

function play({ name, model, codePage: page, steps, expect: expected }) {
  const display = new Display(model, codePage(page));
  let headers = false;
  for (const { from, hex } of steps) {
    if (hex.startsWith("fffa280204")) headers = true;
    if (hex === "fffe28") headers = false;
    if (from !== "host" || /^ff(?!ff|ef)/.test(hex)) continue;
    const record = unframe(hex);
    const [type, data] = headers ? [record[0], record.subarray(5)] : [0, record];
    // This one record ends with an address past the screen; what comes before it stands.
    if (type === 0 && name === "field-wraps-past-last-cell") expect(() => display.write(data)).toThrow(/SBA.*outside/);
    else if (type === 0) display.write(data);
    if (type === 3) display.bind(data);
    if (type === 4) display.unbind();
    if (type === 7) display.writeSscp(data);
  }
  expect(display.screen(), name).toMatchObject(expected);
  expect(display.locked, name).toBe(false);
  return display;
}

test("the recorded sessions give s3270's screens", (context) => {
  const cases = load(needsShared(context, "tn3270/cases"));
  expect(cases.length).toBeGreaterThanOrEqual(33);
  for (const each of cases) play(each);
});

test("the recorded key presses give s3270's records, typed or raw", (context) => {
  const cases = load(needsShared(context, "tn3270/input"));
  expect(cases.length).toBeGreaterThanOrEqual(8);
  for (const each of cases) {
    const { name, key, type, cursor, expectInbound } = each;
    expect(Buffer.from(play(each).press({ key, fields: type, cursor })).toString("hex"), name).toBe(expectInbound);
    expect(Buffer.from(play(each).pressRaw(Buffer.from(expectInbound, "hex"))).toString("hex"), name).toBe(
      expectInbound,
    );
  }
});
