import { expect, test } from "vitest";
import { jsonSchema } from "../../src/copybook/json-schema.ts";
import { parseModel } from "../../src/copybook/load.ts";
import { createRecord } from "../../src/copybook/record.ts";
import { bytes, fixed, hex, record, thrown } from "./support.ts";

const TRIP = ["05 N PIC 9.", "05 T PIC 99 OCCURS 1 TO 3 DEPENDING ON N.", "05 Z PIC 9."];
const trip = record(...TRIP);
const pointers = (codec, value) => thrown(() => codec.encode(value)).errors.map((each) => each.pointer);

test("takes the bytes in use or padded ones, and judges nothing beyond the counter", () => {
  for (const data of ["f1f4f2f7", "f1f4f2f7ffffffff"])
    expect(trip.decode(bytes(data))).toEqual({ n: 1, t: [42], z: 7 });
  expect(trip.length).toBe(8);
});

test.each([
  ["", "N", 0],
  ["f2f4f2f7", "T", 3],
  ["f1f4f2", "Z", 3],
  ["f1f4f24b", "Z", 3],
  ["f4f1f1f1f1f1f1f1", "N", 0],
  ["f0f1", "N", 0],
  ["40f1f1f1", "N", 0],
  ["f1f1f1f1f1f1f1f1f1", "REC", 8],
])("blames %s on %s at the host's offset", (data, field, offset) => {
  expect(thrown(() => trip.decode(bytes(data)))).toMatchObject({ name: "DataError", field, offset });
});

test("sets an omitted counter, and refuses one that contradicts", () => {
  expect(hex(trip.encode({ t: [1, 2], z: 9 }))).toBe("f2f0f1f0f2f9");
  expect(hex(trip.encode({}))).toBe("f1f0f0f0");
  expect(hex(trip.encode({ n: "2" }))).toBe("f2f0f0f0f0f0");
  for (const value of [{ n: 1, t: [1, 2] }, { n: 4 }, { n: null }]) expect(pointers(trip, value)).toEqual(["/n"]);
  expect(pointers(trip, { t: [] })).toEqual(["/t"]);
  expect(trip.schema.safeParse({ n: 1, t: [1, 2] }).error.issues).toMatchObject([{ path: ["n"] }]);
  expect(trip.schema.parse({ t: [1] })).toEqual({ t: [1] });
});

test("tables that share a counter must agree", () => {
  const pair = record("05 N PIC 9.", "05 A PIC X OCCURS 0 TO 3 DEPENDING N.", "05 B PIC 9 OCCURS 1 TO 2 DEPENDING N.");
  expect(hex(pair.encode({ a: ["A", "B"] }))).toBe("f2c1c2f0f0");
  expect(hex(pair.encode({}))).toBe("f140f0");
  expect(pointers(pair, { a: ["A"], b: [1, 2] })).toEqual(["/b"]);
  expect(pointers(pair, { a: ["A", "B", "C"] })).toEqual(["/a"]);
});

test("each occurrence may have its own qualified counter", () => {
  const rows = record(
    "05 N PIC 9.",
    "05 ROW OCCURS 2.",
    "10 N PIC 9.",
    "10 C PIC X OCCURS 0 TO 3 DEPENDING ON N OF ROW.",
    "10 E PIC 9.",
  );
  const value = {
    n: 5,
    row: [
      { n: 1, c: ["A"], e: 8 },
      { n: 2, c: ["B", "C"], e: 9 },
    ],
  };
  expect(rows.decode(bytes("f5f1c1f8f2c2c3f9"))).toEqual(value);
  expect(hex(rows.encode(value))).toBe("f5f1c1f8f2c2c3f9");
  expect(hex(rows.encode({ row: [{ c: ["A"] }] }))).toBe("f0f1c1f0f0f0");
  expect(thrown(() => rows.decode(bytes("f5f1c1f8f9c2")))).toMatchObject({ field: "N", offset: 4 });
});

test("a last table whose counter is elsewhere takes its count from the data's length", () => {
  const tail = record("05 A PIC X.", "05 T PIC XX OCCURS 0 TO 3 DEPENDING ON EIBCALEN.");
  expect(tail.decode(bytes("c1c2c2c3c3"))).toEqual({ a: "A", t: ["BB", "CC"] });
  expect([hex(tail.encode({ t: ["B"] })), hex(tail.encode({}))]).toEqual(["40c240", "40"]);
  expect(thrown(() => tail.decode(bytes("c1c2c2c3")))).toMatchObject({ field: "T", offset: 3 });
});

test("a hidden counter is set from the array, and its bytes reach no message", () => {
  const model = parseModel(fixed("01 REC.", ...TRIP));
  model.root.members[0].as = "hidden";
  const codec = createRecord(model);
  expect(hex(codec.encode({ t: [1, 2] }))).toBe("f2f0f1f0f2f0");
  expect(codec.decode(bytes("f1f4f2f7"))).toEqual({ t: [42], z: 7 });
  expect(thrown(() => codec.decode(bytes("f7f4f2f7"))).message).not.toContain("F7");
  expect(jsonSchema(model, "input").properties.t).toMatchObject({ minItems: 1, maxItems: 3 });
});

test("a fixed table cut to a later counter keeps its room", () => {
  const model = parseModel(fixed("01 REC.", "05 T PIC 9 OCCURS 3.", "05 N PIC 9."));
  const [table, counter] = model.root.members;
  Object.assign(table.node, { min: 0, counter: 1 });
  counter.node.id = 1;
  const codec = createRecord(model);
  expect(codec.decode(bytes("f7fffff1"))).toEqual({ t: [7], n: 1 });
  expect(hex(codec.encode({ t: [7, 8] }))).toBe("f7f8f0f2");
});
