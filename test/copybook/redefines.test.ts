import fc from "fast-check";
import { expect, test } from "vitest";
import { jsonSchema } from "../../src/copybook/json-schema.ts";
import { parseModel } from "../../src/copybook/load.ts";
import { createRecord } from "../../src/copybook/record.ts";
import { bytes, fixed, hex, record, thrown } from "./support.ts";

const pointers = (codec, value) => thrown(() => codec.encode(value)).errors.map((each) => each.pointer);
const VIEWS = ["05 A PIC X(3).", "05 B REDEFINES A PIC S9(3).", "05 C REDEFINES A PIC S9(5) COMP-3."];
const views = record(...VIEWS);

test("every valid alternative appears, or else the first one's error", () => {
  expect(views.decode(bytes("f1f2f3"))).toEqual({ a: "123", b: 123 });
  expect(views.decode(bytes("000000"))).toEqual({ a: "", b: null, c: null });
  const numbers = record("05 B PIC 9.", "05 C REDEFINES B PIC 9 COMP-3.", "05 FILLER REDEFINES B PIC X.");
  expect(thrown(() => numbers.decode(bytes("ff")))).toMatchObject({ name: "DataError", field: "B" });
});

test("given alternatives must agree", () => {
  expect(hex(views.encode({ a: "123", b: 123 }))).toBe("f1f2f3");
  expect(hex(views.encode({ b: 123 }))).toBe("f1f2c3");
  for (const b of [124, -123, null]) expect(pointers(views, { a: "123", b })).toEqual(["/b"]);
  expect(pointers(views, { a: "", b: 0 })).toEqual(["/a", "/b"]);
  expect(views.schema.safeParse({ a: "123", b: 124 }).success).toBe(false);
});

test("defaults never overwrite given data, and FILLER keeps the first definition's", () => {
  const date = record(
    "05 A.",
    "10 A1 PIC X VALUE 'X'.",
    "10 A2 PIC X VALUE '/'.",
    "10 A3 PIC X.",
    "05 FILLER REDEFINES A.",
    "10 B1 PIC 9.",
    "10 FILLER PIC X.",
    "10 B3 PIC 99.",
  );
  expect(hex(date.encode({}))).toBe("e76140f0");
  expect(hex(date.encode({ b1: 7 }))).toBe("f761f0f0");
  expect(hex(date.encode({ a: { a2: "-" }, b3: 12 }))).toBe("e760f1f2");
});

const PICTURES = [
  ...["COMP-1", "COMP-2"],
  ...["X", "XX", "X(5)", "X(3) JUST", "9", "99", "S9", "S999", "S99 SIGN LEADING", "S9 SIGN TRAILING SEPARATE"],
  ...["S9 COMP-3", "999 COMP-3", "S9(5) COMP-3", "S9(4) COMP-5", "N", "NN", "ZZ9", "-9", "99 BLANK WHEN ZERO"],
];

test("whatever decode gives, encode accepts, and its bytes read the same", () => {
  const item = fc.record({ picture: fc.constantFrom(...PICTURES), filler: fc.nat(4) });
  const layout = fc.array(fc.array(item, { minLength: 1, maxLength: 3 }), { minLength: 2, maxLength: 5 });
  const byte = fc.constantFrom(
    0,
    0,
    0,
    0x40,
    0x40,
    0x40,
    0xf0,
    0xf1,
    0xc1,
    0xd0,
    0xd1,
    0xa1,
    0x0c,
    0x1f,
    0x0d,
    0x20,
    0x60,
  );
  const data = fc.array(fc.tuple(byte, fc.integer({ min: 1, max: 4 })), { minLength: 15, maxLength: 15 });
  let overlapping = 0;
  fc.assert(
    fc.property(layout, fc.array(data, { minLength: 10, maxLength: 10 }), (alternatives, samples) => {
      const codec = record(
        ...alternatives.flatMap((items, i) => [
          `05 V${i}${i > 0 ? " REDEFINES V0" : ""}.`,
          ...items.map(
            ({ picture, filler }, j) =>
              `10 ${filler === 0 ? "FILLER" : `F${j}`} ${picture.startsWith("COMP") ? "" : "PIC "}${picture}.`,
          ),
        ]),
      );
      for (const runs of samples) {
        let value = {};
        try {
          value = codec.decode(
            Uint8Array.from(runs.flatMap(([each, n]) => Array(n).fill(each))).slice(0, codec.length),
          );
        } catch (error) {
          expect(error.name).toBe("DataError");
        }
        if (Object.keys(value).length > 1) overlapping++;
        expect(codec.decode(codec.encode(value))).toMatchObject(value);
      }
    }),
    { seed: 3, numRuns: 400 },
  );
  expect(overlapping).toBeGreaterThan(500);
});

test("a hidden alternative's bytes reach no message", () => {
  const model = parseModel(fixed("01 REC.", ...VIEWS));
  model.root.members[0].node.alternatives[0].as = "hidden";
  const { decode } = createRecord(model);
  expect(thrown(() => decode(bytes("a7a8d7"))).message).not.toContain("A7");
  expect(thrown(() => decode(bytes("a7a8"))).message).not.toContain("A7");
});

function ruled(change = () => {}) {
  const model = parseModel(
    fixed(
      "01 REC.",
      "05 CAR PIC X(3).",
      "05 HOUSE REDEFINES CAR.",
      "10 ROOMS PIC 9.",
      "10 AGE PIC 9.",
      "05 KIND PIC X.",
    ),
  );
  const [overlay, kind] = model.root.members;
  kind.node.id = 1;
  const cases = [
    { values: ["C", "V"], alternative: 0 },
    { values: ["H"], alternative: 1 },
  ];
  overlay.node.rule = { selector: 1, cases };
  change(overlay.node, kind);
  return { model, codec: createRecord(model) };
}

test("a rule shows only the chosen alternative", () => {
  const { codec } = ruled();
  expect(codec.decode(bytes("f1f2f3c8"))).toEqual({ house: { rooms: 1, age: 2 }, kind: "H" });
  expect(codec.decode(bytes("f1f2f3e5"))).toEqual({ car: "123", kind: "V" });
  expect(thrown(() => codec.decode(bytes("f1f2f3e7")))).toMatchObject({ field: "KIND", offset: 3 });
  const lenient = ruled((overlay) => Object.assign(overlay.rule, { otherwise: 0 })).codec;
  expect(lenient.decode(bytes("f1f2f3e7"))).toEqual({ car: "123", kind: "X" });
});

test("a rule sets the selector, gives the chosen defaults, and refuses another alternative", () => {
  const { codec } = ruled();
  expect(hex(codec.encode({ house: { age: 2 } }))).toBe("f0f240c8");
  expect(hex(codec.encode({ kind: "H" }))).toBe("f0f040c8");
  expect(pointers(codec, { kind: "H", car: "A" })).toEqual(["/car"]);
  expect(pointers(codec, { kind: "X" })).toEqual(["/kind"]);
  expect(pointers(codec, { car: "A" })).toEqual(["/car"]);
  expect(pointers(codec, {})).toEqual([""]);
});

test("no input changes a constant selector", () => {
  const { codec } = ruled((_, kind) => {
    kind.as = "hidden";
    kind.node.default = { value: "C" };
  });
  expect(hex(codec.encode({ car: "A" }))).toBe("c14040c3");
  expect(pointers(codec, { house: {} })).toEqual(["/house"]);
});

test("a required field binds only the chosen alternative", () => {
  const { codec } = ruled((overlay) => Object.assign(overlay.alternatives[1].node.members[0].as, { required: true }));
  expect(hex(codec.encode({ kind: "C" }))).toBe("404040c3");
  expect(pointers(codec, { kind: "H" })).toEqual(["/house"]);
  expect(pointers(codec, { house: {} })).toEqual(["/house/rooms"]);
  expect([{ kind: "C" }, { kind: "H" }, { house: {} }].map((each) => codec.schema.safeParse(each).success)).toEqual([
    true,
    false,
    false,
  ]);
});

test("a selector may lie inside the area", () => {
  const model = parseModel(
    fixed("01 R.", "05 A.", "10 K PIC X.", "10 X PIC X.", "05 B REDEFINES A.", "10 L PIC X.", "10 Y PIC 9."),
  );
  const overlay = model.root.members[0].node;
  overlay.alternatives[0].node.members[0].node.id = 1;
  overlay.rule = { selector: 1, cases: [{ values: ["B"], alternative: 1 }], otherwise: 0 };
  const codec = createRecord(model);
  expect(hex(codec.encode({ b: { y: 4 } }))).toBe("c2f4");
  expect(codec.decode(bytes("c2f4"))).toEqual({ b: { l: "B", y: 4 } });
  expect(thrown(() => codec.encode({ b: { l: "A" } })).name).toBe("InputError");
});

test("OpenAPI shows a rule as oneOf", () => {
  const { model } = ruled();
  expect(jsonSchema(model, "output")).toMatchObject({
    required: ["kind"],
    oneOf: [
      { required: ["car"], properties: { kind: { enum: ["C", "V"] } } },
      { required: ["house"], properties: { kind: { enum: ["H"] } } },
    ],
  });
  expect(jsonSchema(model, "input").oneOf[2].not).toEqual({ anyOf: [{ required: ["car"] }, { required: ["house"] }] });
});
