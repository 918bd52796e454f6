import fc from "fast-check";
import { expect, test } from "vitest";
import { LineSplitter } from "../../src/copybook/data-set/lines.ts";
import { withRdw } from "../../src/copybook/data-set/rdw.ts";
import { Splitter } from "../../src/copybook/data-set/splitter.ts";

const NAMES = { fixed: "FIXED", rdw: "RDW", recordLength: "LENGTH" };
const sizes = fc.array(fc.integer({ min: 1, max: 40 }), { minLength: 1 });

function* cut(data, lengths) {
  for (let at = 0, index = 0; at < data.length; index++) {
    const length = lengths[index % lengths.length];
    yield data.subarray(at, at + length);
    at += length;
  }
}

function split(format, data, lengths) {
  const splitter = new Splitter(format, NAMES);
  const records = [...cut(data, lengths)].flatMap((chunk) => [...splitter.push(chunk)]);
  splitter.end();
  return records;
}

function lines(data, lengths) {
  const splitter = new LineSplitter();
  return [...[...cut(data, lengths)].flatMap((chunk) => [...splitter.push(chunk)]), ...splitter.end()];
}

test("records with RDWs come back however the bytes arrive", () => {
  fc.assert(
    fc.property(fc.array(fc.uint8Array({ maxLength: 300, size: "max" })), sizes, (records, lengths) => {
      const data = Buffer.concat(records.map(withRdw));
      const found = split({ format: "rdw" }, data, lengths);
      expect(found.map(({ bytes }) => [...bytes])).toEqual(records.map((record) => [...record]));
      for (const [index, { number, offset, bytes }] of found.entries()) {
        expect([number, data.readUInt32BE(offset)]).toEqual([index + 1, (bytes.length + 4) << 16]);
      }
    }),
    { seed: 3 },
  );
});

test.for([1, 2, 7, 1000])("fixed-length records come back from chunks of %i", (length) => {
  const found = split({ format: "fixed", recordLength: 3 }, Buffer.from("abcdefghi"), [length]);
  expect(found.map(({ bytes, number, offset }) => `${number} ${offset} ${bytes}`)).toEqual([
    "1 0 abc",
    "2 3 def",
    "3 6 ghi",
  ]);
});

test.for([
  [3, "c1c2c3c4", /^record 2 at offset 3 has only 1 byte: 4 bytes .* Check LENGTH/],
  [3, "c1c2c315".repeat(3), /does not hold records of 3 bytes.*text with line ends/],
  [3, "c1c2c30d25".repeat(3), /text with line ends/],
  [3, "00070000c1c2c3", /try RDW/],
  [0, "00050000c10005", /^record 2 at offset 5 is cut short: the data ends inside its RDW/],
  [0, "00080000c1", /its RDW says 8 bytes, and 5 are left/],
  [0, "00050000c100030000", /^record 2 at offset 5 starts with X'00030000'.*FIXED/],
  [0, "00050100c1", /X'00050100', which is no record descriptor word/],
] as const)("with record length %i, %s is refused, whole or byte by byte", ([recordLength, hex, message]) => {
  const format = recordLength ? { format: "fixed", recordLength } : { format: "rdw" };
  for (const length of [1, 1000]) expect(() => split(format, Buffer.from(hex, "hex"), [length])).toThrow(message);
});

test("lines come back in any Unicode encoding, with any line ends, however the bytes arrive", () => {
  const encodings = fc.constantFrom(
    (text) => Buffer.from(text),
    (text) => Buffer.from(text, "utf16le"),
    (text) => Buffer.from(`\uFEFF${text}`, "utf16le"),
    (text) => Buffer.from(text, "utf16le").swap16(),
    (text) => Buffer.from(`\uFEFF${text}`, "utf16le").swap16(),
  );
  const texts = fc.array(fc.string({ unit: fc.constantFrom("a", "é", "\u0a0d", "😀") }), { minLength: 1 });
  const ends = fc.constantFrom("\n", "\r\n", "\r");
  fc.assert(
    fc.property(texts, ends, fc.boolean(), encodings, sizes, (inner, end, closed, encode, lengths) => {
      const written = ["{", ...inner, "}"];
      const found = lines(encode(written.join(end) + (closed ? end : "")), lengths);
      expect(found).toEqual(written.map((text, index) => ({ text, number: index + 1 })));
    }),
    { seed: 3, numRuns: 300 },
  );
});

test.for([
  ["7b7d0a22e922", /^line 2 is not UTF-8/],
  ["fffe7b007d", /half of a UTF-16 character/],
  ["fffe00007b000000", /UTF-32/],
] as const)("the text %s is refused", ([hex, message]) => {
  expect(() => lines(Buffer.from(hex, "hex"), [1])).toThrow(message);
});

test("a line without end is refused at the limit", () => {
  const splitter = new LineSplitter();
  const mebibyte = Buffer.alloc(2 ** 20, "x");
  for (let count = 0; count < 64; count++) expect([...splitter.push(mebibyte)]).toEqual([]);
  expect(() => [...splitter.push(mebibyte)]).toThrow("line 1 is longer than 64 MiB");
});
