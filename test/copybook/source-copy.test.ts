import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { readEntries } from "../../src/copybook/entries/read.ts";
import { scratch } from "../support/scratch.ts";
import { failure, indented, read, summary } from "./source-support.ts";

const load = (files, options = {}) => readEntries({ path: join(scratch(files), "main.cbl") }, options);

test.each([
  ["==:T:== BY ==WS==", "05 :T:-A PIC X.", "5 WS-A X"],
  ["==:T:== BY ====", "05 :T:-A PIC X.", "5 A X"],
  ["==(T)== BY == WS ==", "05 A-(T)-B PIC X.", "5 A-WS-B X"],
  ["'T' BY WS", "05 'T'-A PIC X.", "5 WS-A X"],
  ["LEADING ==IN-== BY ==OUT-==", "05 IN-IN-A PIC X.", "5 OUT-IN-A X"],
  ["TRAILING ==-I== BY ====", "05 A-I PIC X.", "5 A X"],
  ["A BY B, B BY C", "05 A PIC X. 05 B PIC X. 05 A-B PIC X.", "5 B X,5 C X,5 A-B X"],
  ["==PIC X(3).== BY ==PIC 9(4).==", "05 a pic\n x(3).", "5 A 9(4)"],
  ["==LEN== BY ==12== ==01== BY ==03==", "01 A PIC X(LEN).", "3 A X(12)"],
])("REPLACING %s", (operands, member, expected) => {
  const entries = load({ "main.cbl": `COPY M SUPPRESS REPLACING ${operands}.`, "m.cpy": member });
  expect(summary(entries).join()).toBe(expected);
});

test("REPLACE follows COPY, and holds until the next REPLACE", () => {
  const main = "REPLACE ==B== BY ==C==.\nCOPY M REPLACING A BY B.\nREPLACE OFF.\n05 B PIC 9.";
  expect(summary(load({ "main.cbl": main, M: "COPY N.", "N.CPY": "05 A PIC X." }))).toEqual(["5 C X", "5 B 9"]);
});

test("a tag that nothing replaces becomes part of the name", () => {
  expect(summary(read("01 :CUST:-REC. 05 (P)ID PIC X."))).toEqual(["1 CUST-REC", "5 PID X"]);
});

test("searches a library, then the including file's folder, then the path", () => {
  const other = scratch({ "a.cpy": "05 FAR-A PIC X.", "b.cbl": "05 FAR-B PIC X." });
  const files = {
    "main.cbl": "COPY A. COPY 'B'. COPY A OF LIB. COPY A IN SYSLIB. COPY MAIN.\n       ++INCLUDE B",
    "A.cpy": "05 NEAR PIC X.",
    "lib/a.cpy": "05 LIB PIC X.",
    "main.cpy": "05 TWIN PIC X.",
  };
  const names = load(files, { copyPath: [other] }).map(({ name }) => name);
  expect(names).toEqual(["NEAR", "FAR-B", "LIB", "NEAR", "TWIN", "FAR-B"]);
});

test("stays within the search path", () => {
  const folder = scratch({
    "in/up.cpy": "COPY '../out.cpy'.",
    "in/linked.cpy": "COPY LINK.",
    "out.cpy": "05 A PIC X.",
  });
  symlinkSync(join(folder, "out.cpy"), join(folder, "in/link.cpy"));
  expect(() => readEntries({ path: join(folder, "in/up.cpy") })).toThrow("outside the search path");
  expect(() => readEntries({ path: join(folder, "in/linked.cpy") })).toThrow("leaves the search path");
  expect(readEntries({ path: join(folder, "in/linked.cpy") }, { copyPath: [folder] })).toHaveLength(1);
  expect(() => read(`COPY 'package.json'.`)).toThrow("was not found");
});

test("an error in a member names the member", () => {
  const error = failure(() => load({ "main.cbl": "01 R. COPY M.", "m.cpy": "\n05 A PIC X WRONG." }));
  expect(error).toMatchObject({ file: expect.stringMatching(/m\.cpy$/), line: 2, column: 12 });
});

test("refuses cycles, depth and growth", () => {
  const chain = (count, body) => ({
    "main.cbl": "COPY M0.",
    ...Object.fromEntries(Array.from({ length: count }, (_, i) => [`M${i}`, body(`M${i + 1}`)])),
    [`M${count}`]: "05 A",
  });
  expect(() => load({ "main.cbl": "COPY A.", A: "COPY B.", B: "COPY A." })).toThrow("cycle: A copies B copies A");
  expect(() => load({ "main.cbl": "COPY MAIN." })).toThrow("cycle");
  expect(() => load(chain(40, (next) => `COPY ${next}.`))).toThrow("at most 32 deep");
  expect(() => load(chain(30, (next) => `COPY ${next}. COPY ${next}.`))).toThrow("at most 10000 times");
  expect(() => load(chain(30, (next) => `COPY ${next} REPLACING A BY ==A A A A==.`))).toThrow("past 1000000 words");
});

const program = indented(
  "PROCESS XOPTS(APOST)",
  "IDENTIFICATION DIVISION.",
  "PROGRAM-ID. DEMO.",
  "REMARKS. IT'S A COPY OF THE OLD ONE.",
  "ENVIRONMENT DIVISION.",
  "CONFIGURATION SECTION.",
  "SOURCE-COMPUTER. IBM-370 WITH DEBUGGING MODE.",
  "SPECIAL-NAMES. DECIMAL-POINT IS COMMA.",
  "INPUT-OUTPUT SECTION. FILE-CONTROL. COPY SELECTS.",
  "DATA DIVISION.",
  "FILE SECTION.",
  "FD IN-FILE RECORDING MODE F RECORD CONTAINS 5 CHARACTERS.",
  "01 IN-REC PIC Z9,99 VALUE 1,5.",
  "WORKING-STORAGE SECTION.",
  "COPY DFHAID.",
  "EXEC SQL INCLUDE SQLCA END-EXEC.",
  "EXEC SQL DECLARE S.T TABLE -- it's a table",
  "  ( A DECIMAL(9, 2) ) END-EXEC.",
  "EXEC SQL INCLUDE ROW END-EXEC",
  "LINKAGE SECTION.",
  "01 DFHCOMMAREA.",
  "   05 A PIC X.\n      D    05 TRACE PIC X.",
  "PROCEDURE DIVISION.",
  "   COPY LOGIC. DISPLAY 'OPEN",
);

test("reads the data division of a program", () => {
  const entries = load({ "main.cbl": program, "row.dcl": "01 ROW PIC X." });
  expect(summary(entries)).toEqual(["1 IN-REC Z9,99", "1 ROW X", "1 DFHCOMMAREA", "5 A X", "5 TRACE X"]);
  expect(entries[0]).toMatchObject({ decimalComma: true, value: { value: { text: "1.5" } } });
});

test("a missing member blocks only the records that it could change", () => {
  const files = { "main.cbl": "01 A. 05 A1 PIC X.\nCOPY GONE.\n88 YES VALUE 1.\n01 B PIC X." };
  expect(summary(load(files, { record: "b" }))).toEqual(["1 B X"]);
  for (const record of ["A", "INSIDE-GONE", undefined]) {
    expect(failure(() => load(files, { record }))).toMatchObject({
      line: 2,
      column: 6,
      reason: expect.stringContaining("GONE was not found"),
    });
  }
});

test("refuses a picture that CURRENCY SIGN would lengthen", () => {
  const source =
    "CONFIGURATION SECTION. SPECIAL-NAMES. CURRENCY SIGN 'EUR' WITH PICTURE SYMBOL '$'.\nDATA DIVISION.\n01 A PIC $99.";
  expect(() => read(source)).toThrow("CURRENCY SIGN is not supported");
});
