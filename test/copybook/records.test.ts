import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import * as z from "zod";
import { createCodec } from "../../src/copybook/codec/index.ts";
import { loadCopybook, parseCopybook } from "../../src/copybook/index.ts";
import { jsonSchema } from "../../src/copybook/json-schema.ts";
import { parseModel } from "../../src/copybook/load.ts";
import { createRecord } from "../../src/copybook/record.ts";
import { needsShared } from "../support/needs.ts";
import { bytes, fixed, hex, record, thrown } from "./support.ts";

const grid = record(
  "05 TAG PIC X.",
  "05 ROW OCCURS 2 INDEXED BY I J.",
  "10 FILLER PIC X VALUE '-'.",
  "10 CELL PIC 9 OCCURS 2.",
);

test("nested tables take their defaults where the input stops", () => {
  const data = grid.encode({ row: [{ cell: [1] }] });
  expect(hex(data)).toBe("4060f1f060f0f0");
  expect(grid.decode(data)).toEqual({ tag: "", row: [{ cell: [1, 0] }, { cell: [0, 0] }] });
});

test("a data error names the occurrence's offset, also in short data", () => {
  expect(thrown(() => grid.decode(bytes("4060f1f060f0c1c1")))).toMatchObject({ field: "REC", offset: 7 });
  expect(thrown(() => grid.decode(bytes("4060f1f060f04b")))).toMatchObject({ field: "CELL", offset: 6 });
  expect(thrown(() => grid.decode(bytes("4060f1f060")))).toMatchObject({ field: "CELL", offset: 5 });
});

test("encode lists every mistake, and no value", () => {
  const error = thrown(() =>
    grid.encode({ tag: "hunter2", row: [{ cell: [1, 4711] }, { cell: [1, 2, 3] }], "a/~": 1 }),
  );
  expect(error.errors.map((each) => each.pointer)).toEqual(["/tag", "/row/0/cell/1", "/row/1/cell", "/a~1~0"]);
  expect(error.message).not.toMatch(/hunter2|4711/);
  expect(thrown(() => record("05 N PIC 9 OCCURS 500.").encode({ n: Array(500).fill(-1) })).errors).toHaveLength(100);
});

test.each([[null], [[]], [new Map()], ["{}"], [JSON.parse('{"__proto__":1}')], [{ row: [undefined] }]])(
  "refuses %j",
  (value) => {
    expect(thrown(() => grid.encode(value)).name).toBe("InputError");
    expect(grid.schema.safeParse(value).success).toBe(false);
  },
);

test.each([
  [["05 A PIC X(4) VALUE 'I''M'."], "c97dd440"],
  [["05 A PIC X(3) VALUE ALL 'AB'.", "05 B PIC XX VALUE X'01'."], "c1c2c10140"],
  [["05 A PIC X VALUE LOW-VALUES.", "05 PIC X VALUE HIGH-VALUE.", "05 C PIC X VALUE ZERO."], "00fff0"],
  [["05 A PIC S9V9 COMP-3 VALUE -.5.", "05 B PIC 9 COMP VALUE ZEROS.", "05 FILLER PIC S9."], "005d0000c0"],
  [["05 G VALUE 'AB'.", "10 A PIC 9 OCCURS 3."], "c1c240"],
  [["05 FILLER.", "10 FILLER VALUE '12'.", "15 A PIC 9.", "15 B PIC 9.", "10 C PIC 9 VALUE 3."], "f1f2f3"],
  [["05 G COMP-3.", "10 A PIC 9 OCCURS 2 VALUE 4."], "4f4f"],
])("the defaults of %j", (lines, expected) => {
  expect(hex(record(...lines).encode({}))).toBe(expected);
});

test("clashing and unnamed items lose no data", () => {
  const clash = record("05 A-1 PIC 9.", "05 A1 PIC 9.", "05 FILLER.", "10 A1 PIC 9.", "05 OCCURS 1.", "10 B PIC 9.");
  const value = clash.decode(bytes("f1f2f3f4"));
  expect(value).toEqual({ a1: 1, a1_2: 2, a1_3: 3, filler: [{ b: 4 }] });
  expect(hex(clash.encode(value))).toBe("f1f2f3f4");
});

test.each(["__proto__", "constructor", "toString", '"]; throw 1; //\n\\'])("the key %j stays data", (key) => {
  const model = parseModel(fixed("01 F PIC 9 VALUE 3."));
  model.root.members[0].as.key = key;
  const { decode, encode, schema } = createRecord(model);
  const value = decode(bytes("f7"));
  expect(Object.entries(value)).toEqual([[key, 7]]);
  expect([hex(encode(value)), hex(encode({}))]).toEqual(["f7", "f3"]);
  expect(hex(encode(schema.parse(value)))).toBe("f7");
  expect([{}, { [key]: 10 }].map((each) => schema.safeParse(each).success)).toEqual([true, false]);
  expect(Object.keys(jsonSchema(model, "input").properties)).toEqual([key]);
});

test("chooses among records, and takes members with no 01 level", () => {
  const text = fixed("01 ONE. 05 A-B PIC X.", "01 TWO PIC 99.");
  expect(parseCopybook(text, { names: "cobol" }).decode(bytes("c1"))).toEqual({ "A-B": "A" });
  expect(parseCopybook(text, { record: "two" }).decode(bytes("f1f2"))).toEqual({ two: 12 });
  expect(() => parseCopybook(text, { record: "THREE" })).toThrow("it has ONE, TWO");
  expect(parseCopybook(fixed("05 A PIC X.", "05 B PIC 9.")).decode(bytes("c1f1"))).toEqual({ a: "A", b: 1 });
});

test("a model is plain JSON, and gives schemas with limits and comments", () => {
  const text = `      *---- Owed today ----\n${fixed("05 DUE PIC S99V9 VALUE 1.", "88 LOW VALUES 0 THRU 5, 7.", "05 T PIC XX OCCURS 3. *> Tags")}`;
  const model = JSON.parse(JSON.stringify(parseModel(text)));
  expect(model).toStrictEqual(parseModel(text));
  expect(hex(createCodec(model).encode({ t: ["A"] }))).toBe("f0f1c0c14040404040");
  expect(jsonSchema(model, "output")).toEqual({
    type: "object",
    properties: {
      due: {
        type: ["number", "null"],
        minimum: -99.9,
        maximum: 99.9,
        description: "Owed today\n\nAt most 1 decimal place.",
      },
      t: { type: "array", items: { type: "string", maxLength: 2 }, minItems: 3, maxItems: 3, description: "Tags" },
    },
    required: ["due", "t"],
    additionalProperties: false,
  });
  expect(jsonSchema(model, "input").properties.due).toMatchObject({ type: ["number", "string", "null"], default: 1 });
  expect(z.toJSONSchema(createRecord(model).schema).properties.due).toMatchObject({ maximum: 99.9 });
});

test("reads CardDemo's data sets", (context) => {
  const folder = needsShared(context, "copybooks");
  const { cases } = JSON.parse(readFileSync(join(folder, "records.json"), "utf8"));
  const plain = cases.filter(({ id }) => id.startsWith("carddemo"));
  expect(plain).toHaveLength(11);
  for (const { copybook, data, recordLength, samples } of plain) {
    const codec = loadCopybook(join(folder, copybook), { names: "cobol" });
    const file = readFileSync(join(folder, data));
    for (const { index, values } of samples) {
      const decoded = codec.decode(file.subarray(index * recordLength, (index + 1) * recordLength));
      const leaves = {};
      JSON.stringify(decoded, (key, value) => Object.assign(leaves, { [key]: value })[key]);
      for (const [name, expected] of Object.entries(values)) {
        expect(leaves[name], name).toBe(typeof leaves[name] === "number" ? Number(expected) : expected);
      }
      expect(codec.decode(codec.encode(decoded))).toEqual(decoded);
    }
  }
});
