import fc from "fast-check";
import { expect, test } from "vitest";
import { codePage } from "../../src/ebcdic/index.ts";
import { encodeAddress } from "../../src/tn3270/datastream/address.ts";
import { Display } from "../../src/tn3270/display/index.ts";
import { AID_KEYS } from "../../src/tn3270/screen.ts";
import { needsTools } from "../support/needs.ts";
import { hostS3270 } from "../support/s3270.ts";

const RUNS = Number(process.env.HOSTLINK_S3270_RUNS ?? 25);
const hex = (bytes) => Buffer.from(bytes).toString("hex");
const one = fc.constantFrom;
const join = (...parts) => fc.tuple(...parts).map((all) => all.flat(3));
const just = fc.constant;

// Hidden fields get only sevens, and nothing else does: we keep them blank if the host later reveals the field.
const graphic = fc.integer({ min: 0x40, max: 0xfe }).filter((byte) => byte !== 0xf7);
const character = fc.oneof(
  { arbitrary: graphic, weight: 8 },
  one(0x00, 0x0c, 0x0d, 0x15, 0x19, 0x1c, 0x1e, 0x3f, 0xff),
);
// s3270 shows two subscript digits as phonetic letters.
const escaped = join(
  just(0x08),
  graphic.filter((byte) => byte !== 0xe2 && byte !== 0xe3),
);
const attribute = fc.oneof(one(0x40, 0xc1, 0x4c, 0x50, 0x60, 0xf0), fc.integer({ min: 0, max: 255 }));
const look = fc.oneof(
  join(just(0x42), one(0, 0xf1, 0xf2, 0xf4, 0xf7, 0xfa, 0xff)),
  join(just(0x41), one(0, 0xf0, 0xf1, 0xf2, 0xf4)),
);
const pairs = fc
  .array(fc.oneof(look, join(just(0xc0), attribute)), { maxLength: 3 })
  .map((all) => [all.length, ...all.flat()]);

function orders(size) {
  // Most addresses are near the wrap, so that orders meet.
  const cell = fc.oneof(
    { arbitrary: fc.integer({ min: -20, max: 30 }).map((at) => (at + size) % size), weight: 4 },
    fc.nat(size - 1),
  );
  const address = fc.tuple(cell, fc.boolean()).map(([at, wide]) => (wide ? [at >> 8, at & 255] : encodeAddress(at)));
  const sba = join(just(0x11), address);
  const order = fc.oneof(
    { arbitrary: fc.array(character, { minLength: 1, maxLength: 8 }), weight: 3 },
    { arbitrary: join(just(0x1d), attribute), weight: 3 },
    { arbitrary: sba, weight: 3 },
    { arbitrary: just([0x05]), weight: 2 },
    join(just(0x29), pairs),
    join(just(0x2c), pairs),
    join(sba, just(0x1d), attribute, sba, just(0x2c), pairs),
    join(just(0x28), fc.oneof(look, just([0, 0]))),
    just([0x13]),
    join(just(0x3c), address, fc.oneof(character, escaped)),
    // s3270 loses track of the current field after PT and MF, until the next SBA.
    join(sba, just(0x12), address),
    escaped,
  );
  return fc.array(order, { maxLength: 30, size: "max" });
}

const field = (...body) =>
  join(...body).map((bytes) => [0xf3, (bytes.length + 2) >> 8, (bytes.length + 2) & 255, ...bytes]);
const wcc = fc.integer({ min: 0, max: 255 });

function session(alternateSize) {
  return one(false, true).chain((alternate) => {
    const stream = orders(alternate ? alternateSize : 1920);
    const erase = alternate ? one(0x7e, 0x0d) : one(0xf5, 0x05);
    const record = fc.oneof(
      { arbitrary: join(one(0xf1, 0x01), wcc, stream), weight: 5 },
      { arbitrary: join(one(0xf2, 0x02, 0xf6, 0x06, 0x6e, 0x0e)), weight: 3 },
      join(erase, wcc, stream),
      join(one(0x6f, 0x0f)),
      field(just([0x40, 0, 0xf1]), wcc, stream),
      field(just([0x09, 0]), one([0], [1], [2], [2, 0x41], [2, 0x41, 0x42, 0x43])),
      field(just([0x01, 0]), one(0xf2, 0xf6, 0x6e)),
      field(just([0x03, alternate ? 0x80 : 0])),
    );
    const entry = fc.tuple(fc.nat(), fc.oneof(just(0), fc.nat()), fc.string({ unit: one(..."Ab 1é$"), maxLength: 12 }));
    const press = fc.record({
      key: fc.oneof(just("ENTER"), one(...AID_KEYS)),
      entries: fc.array(entry, { maxLength: 3 }),
    });
    const steps = fc.array(fc.oneof({ arbitrary: record, weight: 2 }, press), { minLength: 2, maxLength: 8 });
    return fc.tuple(join(erase, just(0xc3), stream), steps).map(([first, rest]) => [first, ...rest]);
  });
}

/** Turns random numbers into typing that the screen takes. */
function typing({ rows, cols, fields }, entries) {
  const whole = [{ row: 1, col: 1, length: rows * cols }];
  const open = fields.length ? fields.filter((each) => !each.protected && each.length > 0) : whole;
  if (open.length === 0) return [];
  return entries.map(([pick, skip, chars]) => {
    const { row, col, length, numeric, hidden } = open[pick % open.length];
    const at = ((row - 1) * cols + col - 1 + (skip % length)) % (rows * cols);
    const text = chars
      .slice(0, length - (skip % length))
      .replace(/./g, (each) => (hidden ? "7" : numeric ? "5" : each));
    return { row: Math.floor(at / cols) + 1, col: (at % cols) + 1, text };
  });
}

const COLOR = { f1: "blue", f2: "red", f4: "green", f7: "neutral-white", fa: "orange", ff: "white" };
const HIGHLIGHT = { f1: "blink", f2: "reverse", f4: "underscore" };

async function screenOf(s3270) {
  const { data, status } = await s3270.run("Ascii()");
  const [rows, cols, row, col] = status.slice(6, 10).map(Number);
  const text = data.map((line) => line.replaceAll("7", " "));
  const dump = (await s3270.run("ReadBuffer(Ebcdic)")).data.join(" ");
  const cells = dump
    .replace(/SA\(.*?\)/g, "")
    .trim()
    .split(/ +/);
  const starts = cells.flatMap((cell, at) => (cell.startsWith("SF(") ? [at] : []));
  const fields = starts.map((at, index) => {
    const given = Object.fromEntries(
      cells[at]
        .slice(3, -1)
        .split(",")
        .map((pair) => pair.split("=")),
    );
    const bits = Number.parseInt(given.c0, 16);
    const start = (at + 1) % cells.length;
    const length = (starts[index + 1] ?? starts[0] + cells.length) - at - 1;
    return {
      row: Math.floor(start / cols) + 1,
      col: (start % cols) + 1,
      length,
      protected: (bits & 0x20) > 0,
      numeric: (bits & 0x10) > 0,
      hidden: (bits & 0x0c) === 0x0c,
      intensified: (bits & 0x0c) === 0x08,
      modified: (bits & 1) > 0,
      text: text
        .join("")
        .repeat(2)
        .slice(start, start + length)
        .replace(/ +$/, ""),
      color: COLOR[given[42]],
      highlight: HIGHLIGHT[given[41]],
    };
  });
  return { rows, cols, text, cursor: { row: row + 1, col: col + 1 }, fields };
}

test.for([
  ["3279-2-E", 1920, "037"],
  ["3279-3-E", 2560, "273"],
  ["3279-4-E", 3440, "1147"],
  ["3279-5-E", 3564, "500"],
])("a %s agrees with s3270 on random sessions", { timeout: RUNS * 2000 }, async ([model, size, page], context) => {
  needsTools(context, "s3270");
  const s3270 = await hostS3270("-model", model, "-codepage", `cp${page}`);
  context.onTestFinished(s3270.stop);
  let records = 0;

  async function agree(steps) {
    const display = new Display(`IBM-${model}`, codePage(page));
    async function write(bytes) {
      const record = Uint8Array.from(bytes);
      const { reply } = display.write(record);
      expect((await s3270.exchange(record)).map(hex)).toEqual(reply ? [hex(reply)] : []);
      if (reply) records++;
    }
    for (const step of steps) {
      if (Array.isArray(step)) await write(step);
      else {
        await write([0xf1, 0xc2]);
        const fields = typing(display.screen(), step.entries);
        for (const { row, col, text } of fields) {
          const keys = [...text].map((each) => ` Key(U+${each.charCodeAt(0).toString(16).padStart(4, "0")})`);
          await s3270.run(`MoveCursor(${row - 1},${col - 1}) EraseEOF()${keys.join("")}`);
        }
        await s3270.run(step.key.replace(/(\d*)$/, "($1)"));
        expect((await s3270.exchange()).map(hex)).toEqual([hex(display.press({ key: step.key, fields }))]);
        records++;
      }
      const { runs: _, ...screen } = display.screen();
      expect(screen).toEqual(await screenOf(s3270));
    }
    await write([0xf2]);
  }

  await fc.assert(fc.asyncProperty(session(size), agree), { seed: size, numRuns: RUNS, endOnFailure: true });
  expect(records).toBeGreaterThan(RUNS);
});
