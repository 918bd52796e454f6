import { truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { parseCopybook, SourceError } from "../../src/copybook/index.ts";
import { loadModel, parseModel } from "../../src/copybook/load.ts";
import { scratch } from "../support/scratch.ts";
import { fixed, record, thrown } from "./support.ts";

const folder = scratch();

const lines = ["01 REC.", "05 A PIC X(3) VALUE 'é. '.", "05 B PIC S9(3) COMP-3."];
const clean = fixed(...lines);

test.each([
  ["a BOM and CRLF", `\uFEFF${clean.replaceAll("\n", "\r\n")}\x1a`],
  ["CR", clean.replaceAll("\n", "\r")],
  ["Latin-1", Buffer.from(clean, "latin1")],
  ["UTF-16LE", Buffer.from(`\uFEFF${clean}`, "utf16le")],
  ["UTF-16BE with no BOM", Buffer.from(clean, "utf16le").swap16()],
  ["lower case", clean.toLowerCase()],
  ["sequence areas", lines.map((line, i) => `00010${i} ${line.padEnd(65)}CHG.0001`).join("\n")],
  ["tabs", lines.map((line) => `\t${line.replace(" ", "\t")}`).join("\n")],
  ["no margin", lines.join("\n")],
])("%s gives the same model", (_, content) => {
  writeFileSync(join(folder, "saved.cpy"), content);
  expect(loadModel(join(folder, "saved.cpy"))).toEqual(parseModel(clean));
});

test("says why a file cannot be read", () => {
  writeFileSync(join(folder, "huge.cpy"), "");
  truncateSync(join(folder, "huge.cpy"), 17 * 2 ** 20);
  expect(() => loadModel(join(folder, "huge.cpy"))).toThrow("larger than 16 MiB");
  expect(() => loadModel(join(folder, "none.cpy"))).toThrow("none.cpy: no such file");
  expect(() => loadModel(folder)).toThrow("it is a directory");
  expect(() => parseCopybook("")).toThrow("describes no data");
});

test.each([
  ["COPY OTHER.", "OTHER", "OTHER was not found"],
  ["05 B PIC 9(32).", "9(", "at most 31 digits"],
  ["05 B PIC 9(19) COMP.", "9(", "at most 18 digits"],
  ["05 B PIC X(0).", "X(", "not a valid picture"],
  ["05 B PIC X COMP-3.", "X", "needs a numeric picture"],
  ["05 B PIC X PIC 9.", "PIC 9", "second PICTURE"],
  ["05 B PIC X 06 C PIC X.", "06", "period is missing"],
  ["05 B PIC X", "X", "no closing period"],
  ["05 B PIC X VALUE 'A.", "'", "no closing quote"],
  ["05 B PIC 9 VALUE 10.", "10", "must be from 0 to 9"],
  ["05 B PIC X VALUE 'AB'.", "'", "at most 1 character"],
  ["05 B.", "05", "neither a PICTURE"],
  ["10 B PIC X.", "10", "lies under A"],
  ["05 B PIC X(9999) OCCURS 99999.", "05", "at most 16777216 bytes"],
])("refuses %s", (line, culprit, reason) => {
  const error = thrown(() => record("05 A PIC 9.", line));
  expect(error).toBeInstanceOf(SourceError);
  expect(error).toMatchObject({ line: 3, column: 8 + line.indexOf(culprit), reason: expect.stringContaining(reason) });
  expect(error.message).toContain(line);
});
