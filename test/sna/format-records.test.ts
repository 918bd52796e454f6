import fc from "fast-check";
import { expect, test } from "vitest";
import { encodePsHeader, encodeRecord, encodeVariable, GdsId, RecordReader } from "../../src/sna/format/gds.ts";
import { FormatError } from "../../src/sna/format/sense.ts";

const bytes = (text) => Buffer.from(text.replaceAll(" ", ""), "hex");
const hex = (data) => Buffer.from(data).toString("hex");
const shown = (items) => items.map((item) => ({ ...item, data: hex(item.data) }));
const pattern = (length) => Uint8Array.from({ length }, (_, index) => index % 251);

function feed(reader, stream, sizes) {
  const items = [];
  for (let offset = 0, turn = 0; offset < stream.length; turn++) {
    const size = sizes[turn % sizes.length];
    items.push(...reader.push(stream.subarray(offset, offset + size)));
    offset += size;
  }
  return shown(items);
}

test.each([1000, 1])("a mapped stream, in RUs of %i bytes", (size) => {
  const reader = new RecordReader("mapped", 100);
  const stream = bytes("0004 12f3  8005 12ff 01  8002  0004 0203  0001 04 0a0007  8003 12 0004 ff 09  8004 12f1 0002");
  expect(feed(reader, stream, [size])).toEqual([
    { type: "variable", id: GdsId.MAP_NAME, data: "" },
    { type: "variable", id: GdsId.APPLICATION_DATA, data: "010203" },
    { type: "ps-header", data: "0a0007" },
    { type: "variable", id: GdsId.APPLICATION_DATA, data: "09" },
    { type: "variable", id: GdsId.NULL_DATA, data: "" },
  ]);
  expect(reader.midRecord).toBe(false);
});

test.each([1000, 1])("a basic stream keeps its pieces apart, in RUs of %i bytes", (size) => {
  const reader = new RecordReader("basic", 100);
  expect(feed(reader, bytes("0003 aa  0001 04 0a0008  0002  8004 bbcc"), [size])).toEqual([
    { type: "record", data: "aa", continued: false },
    { type: "ps-header", data: "0a0008" },
    { type: "record", data: "", continued: false },
    { type: "record", data: "bbcc", continued: true },
  ]);
  expect(reader.midRecord).toBe(false);
});

test.each([
  [0, { 0: "000412ff" }, 4],
  [32763, { 0: "7fff12ff" }, 32767],
  [32764, { 0: "ffff12ff", 32767: "0003" }, 32770],
  [65528, { 0: "ffff12ff", 32767: "7fff" }, 65534],
  [65529, { 0: "ffff12ff", 32767: "ffff", 65534: "0003" }, 65537],
])("a variable of %i bytes has its lengths in the right places", (size, headers, total) => {
  const encoded = encodeVariable(GdsId.APPLICATION_DATA, pattern(size));
  expect(encoded.length).toBe(total);
  for (const [at, header] of Object.entries(headers)) {
    expect(hex(encoded.subarray(Number(at), Number(at) + header.length / 2))).toBe(header);
  }
  for (const ruSize of [total, 1]) {
    const items = feed(new RecordReader("mapped", size), encoded, [ruSize]);
    expect(items).toEqual([{ type: "variable", id: 0x12ff, data: hex(pattern(size)) }]);
  }
});

test("a record holds 32765 bytes and no more", () => {
  expect(hex(encodeRecord(pattern(32765)).subarray(0, 4))).toBe("7fff0001");
  expect(() => encodeRecord(pattern(32766))).toThrow(RangeError);
});

test("a record within one RU is not copied", () => {
  const ru = Uint8Array.of(0, 6, 0x12, 0xff, 1, 2);
  for (const type of ["basic", "mapped"]) expect(new RecordReader(type, 10).push(ru)[0].data.buffer).toBe(ru.buffer);
});

test("a joined record is not overwritten by the next", () => {
  const reader = new RecordReader("basic", 10);
  const items = ["0004 01", "02 0004 03", "04"].flatMap((ru) => reader.push(bytes(ru)));
  expect(items.map(({ data }) => hex(data))).toEqual(["0102", "0304"]);
});

test.each(["00", "0006", "0006 12ff 01", "8005 12ff 01", "0001", "0001 04 0a"])("reset drops the partial %s", (ru) => {
  const reader = new RecordReader("mapped", 10);
  expect(reader.push(bytes(ru))).toEqual([]);
  expect(reader.midRecord).toBe(true);
  reader.reset();
  expect(reader.midRecord).toBe(false);
  expect(shown(reader.push(bytes("0005 12ff 07")))).toEqual([{ type: "variable", id: 0x12ff, data: "07" }]);
});

test.each([
  ["basic", "0000", "10010000"],
  ["basic", "8001", "10010000"],
  ["basic", "0001 01", "10010000"],
  ["mapped", "0003 12", "10010000"],
  ["mapped", "8004 12ff 0001", "10010000"],
  // Over the limit of 4, and refused before the data arrives.
  ["basic", "0007", "08120000"],
  ["mapped", "0009", "08120000"],
  ["mapped", "8007 12ff 010203 0004", "08120000"],
])("%s %s is refused with %s", (type, stream, sense) => {
  for (const size of [100, 1]) expect(() => feed(new RecordReader(type, 4), bytes(stream), [size])).toThrow(sense);
});

const sizes = fc.array(fc.integer({ min: 1, max: 300 }), { minLength: 1, maxLength: 5 });
const data = fc.uint8Array({ maxLength: 400, size: "max" });
const psHeader = fc.record({ type: fc.constant("ps-header"), data: fc.uint8Array({ minLength: 1 }) });
const ITEMS = {
  basic: fc.record({ type: fc.constant("record"), data, continued: fc.boolean() }),
  mapped: fc.record({ type: fc.constant("variable"), id: fc.nat(0xffff), data }),
};

function encode(item) {
  if (item.type === "ps-header") return encodePsHeader(item.data);
  return item.type === "record" ? encodeRecord(item.data, item.continued) : encodeVariable(item.id, item.data);
}

test.each(["basic", "mapped"])("%s items survive any cutting into RUs", (type) => {
  const property = fc.property(fc.array(fc.oneof(ITEMS[type], psHeader)), sizes, (items, cuts) => {
    expect(feed(new RecordReader(type, 400), Buffer.concat(items.map(encode)), cuts)).toEqual(shown(items));
  });
  fc.assert(property, { seed: 62, numRuns: 200 });
});

test.each(["basic", "mapped"])("%s noise gives the same items or FormatError, whole and byte by byte", (type) => {
  const noise = fc.array(fc.constantFrom(0, 0, 0, 1, 2, 3, 4, 5, 0x80, 0xff), { maxLength: 30, size: "max" });
  const outcome = (stream, size) => {
    try {
      return feed(new RecordReader(type, 300), Uint8Array.from(stream), [size]);
    } catch (error) {
      expect(error).toBeInstanceOf(FormatError);
      return error.message;
    }
  };
  const property = fc.property(noise, (stream) => void expect(outcome(stream, 1)).toEqual(outcome(stream, 100)));
  fc.assert(property, { seed: 62, numRuns: 2000 });
});
