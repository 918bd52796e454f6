import { expect, test } from "vitest";
import { createCodec } from "../../src/copybook/codec/index.ts";
import { parseCopybook, SourceError } from "../../src/copybook/index.ts";
import { parseModel } from "../../src/copybook/load.ts";
import { shapeRecord } from "../../src/copybook/shape/record.ts";
import { bytes, field, fixed, hex, record, thrown } from "./support.ts";

const shaped = (lines, shapes) =>
  createCodec(shapeRecord(parseModel(fixed("01 R.", ...lines)), new Map(Object.entries(shapes)), "input", "camel"));

test("a national group's VALUE is UTF-16", () => {
  expect(hex(record("05 G GROUP-USAGE NATIONAL VALUE 'A'.", "10 F PIC NN.").encode({}))).toBe("00410020");
});

test("a national group shaped as one value is UTF-16", () => {
  const lines = ["05 G GROUP-USAGE NATIONAL.", "10 Y PIC 9(4).", "10 D PIC 9(3)."];
  expect(hex(shaped(lines, { G: { constant: "1234567" } }).encode({}))).toBe("0031003200330034003500360037");
  const dated = shaped(lines, { G: { date: "YYYYDDD" } });
  expect(hex(dated.encode({ g: "2024-02-29" }))).toBe("0032003000320034003000360030");
  expect(dated.decode(bytes("0032003000320034003000360030"))).toEqual({ g: "2024-02-29" });
});

test("an X literal on a national item is refused, not half copied", () => {
  expect(() => field("PIC N VALUE X'C1'")).toThrow("must be an NX literal");
  expect(() => shaped(["05 F PIC N.", "88 A VALUE X'C1'."], { F: { enum: true } })).toThrow("must be an NX literal");
});

test("PIC G on a single-byte page has a length, and fails with its place", () => {
  const wide = field("PIC G(2)");
  expect(wide.length).toBe(4);
  for (const use of [() => wide.encode({}), () => wide.decode(bytes("40404040")), () => shaped(["05 F PIC G."], {})]) {
    expect(thrown(use)).toBeInstanceOf(SourceError);
    expect(use).toThrow("copybook:2:8: F holds double-byte characters");
  }
});

test("hidden, raw or unnamed PIC G needs no mixed page", () => {
  const codec = shaped(["05 A PIC G.", "05 B PIC G.", "05 PIC G."], { A: { hide: true }, B: { bytes: "hex" } });
  expect(hex(codec.encode({ b: "4541" }))).toBe("404045414040");
});

test.each([
  ["X(4)", "037", "café", "is decomposed Unicode"],
  ["X(9)", "037", "café", "is decomposed Unicode"],
  ["N(4)", "037", "café", "is decomposed Unicode"],
  ["G(1)", "930", "ガ", "is decomposed Unicode"],
  ["G(1)", "933", "한", "is decomposed Unicode"],
  ["X(3)", "037", "café", "must be at most 3 characters"],
  ["X(1)", "037", "ą", "has a character that code page 037 lacks"],
])("decomposed input to PIC %s in %s gets its true reason: %s", (picture, codePage, text, reason) => {
  const { encode } = parseCopybook(fixed(`05 F PIC ${picture}.`), { codePage });
  expect(() => encode({ f: text.normalize("NFD") })).toThrow(`/f ${reason}`);
});

test("a copybook saved decomposed means the same", () => {
  const { encode, decode } = record("05 CAFÉ PIC X(4) VALUE 'café'.".normalize("NFD"));
  expect(decode(encode({}))).toEqual({ café: "café" });
  expect(hex(field("PIC N VALUE N'\uf900'").encode({}))).toBe("f900");
});
