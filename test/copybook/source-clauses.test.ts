import { expect, test } from "vitest";
import { failure, indented, meaning, read } from "./source-support.ts";

const entry = (text, options?) => meaning(read(text, options))[0];

test.each([
  ["USAGE IS COMPUTATIONAL-1", { usage: { value: "comp-1" } }],
  ["OBJECT REFERENCE ACCOUNT", { usage: { value: "object-reference" } }],
  ["SIGN IS LEADING SEPARATE CHARACTER", { sign: { value: { leading: true, separate: true } } }],
  ["TRAILING", { sign: { value: { leading: false, separate: false } } }],
  [
    "SYNC LEFT JUST RIGHT BLANK ZEROS",
    { synchronized: { value: true }, justified: { value: true }, blankWhenZero: { value: true } },
  ],
  ["PIC U BYTE-LENGTH 9", { picture: { value: "U" }, byteLength: { value: 9 } }],
  ["PIC 9,999.. 05 B", { picture: { value: "9,999." } }],
  ["PIC\n  **,**9.99", { picture: { value: "**,**9.99" } }],
  ["PIC X (10)", { picture: { value: "X(10)" } }],
  ["GROUP-USAGE NATIONAL", { groupUsage: { value: "national" } }],
  ["IS EXTERNAL GLOBAL VOLATILE", {}],
  ["REDEFINES B", { redefines: { value: "B" } }],
  ["OCCURS 5 DEPENDING N", { occurs: { value: { min: 0, max: 5, dependingOn: { value: ["N"] } } } }],
  [
    "OCCURS 0 TO 5 TIMES DEPENDING ON N OF G IN R ASCENDING KEY IS K L INDEXED BY I, J COMP",
    { occurs: { value: { min: 0, max: 5, dependingOn: { value: ["N", "G", "R"] } } }, usage: { value: "binary" } },
  ],
])("reads %s", (clauses, expected) => {
  expect(entry(`05 A ${clauses}.`)).toEqual({ level: 5, name: "A", conditions: [], ...expected });
});

test("reads level 66", () => {
  expect(entry("66 A RENAMES B OF R THRU C.").renames.value).toEqual({ from: ["B", "R"], through: ["C"] });
});

test.each([
  ["'It''s'", "text", "It's"],
  ['"a ""b"" *> c"', "text", 'a "b" *> c'],
  ["x'C1f0'", "hex", "c1f0"],
  ["N'日本'", "text", "日本"],
  ["G'日本'", "text", "日本"],
  ["NX'00410416'", "text", "AЖ"],
  ["Z'AB'", "text", "AB\0"],
  [String.raw`U'\u00e9\U0001F600\\'`, "text", "é😀\\"],
  ["UX'C3A9'", "text", "é"],
  ["-.5", "number", "-0.5"],
  ["+1.5e-3", "number", "1.5E-3"],
])("reads the literal %s", (literal, kind, text) => {
  expect(entry(`05 A VALUE ${literal}.`).value.value).toMatchObject({ kind, text });
});

test("reads lists of values", () => {
  const values = (list, picture = "99", options = {}) =>
    entry(`05 A PIC ${picture}. 88 C VALUES ${list}.`, options).conditions[0].values.map(({ from }) => from.text);
  expect(values("'A','B';'C' , 'D'")).toEqual(["A", "B", "C", "D"]);
  expect(values("1,2,3, 4,5")).toEqual(["1", "2", "3", "4", "5"]);
  expect(values("1,5", "9V9", { decimalPoint: "comma" })).toEqual(["1.5"]);
  expect(() => values("1,5", "9V9")).toThrow("decimalPoint option");
  expect(entry("05 A PIC 9. 88 C VALUE 1 WHEN SET TO FALSE IS ZERO.").conditions).toEqual([
    { name: "C", values: [{ from: { kind: "number", text: "1" } }], whenFalse: { kind: "figurative", name: "zero" } },
  ]);
});

test.each(
  "ID RECORD TYPE DATE SIGN VALUE USAGE INDEX POINTER BLANK OBJECT NATIONAL GLOBAL COPY REPLACE TITLE EJECT PROCESS EXEC".split(
    " ",
  ),
)("%s can be a name", (name) => {
  expect(entry(`05 ${name} PIC X.`)).toEqual({ level: 5, name, conditions: [], picture: { value: "X" } });
});

test.each(["PIC X", "COMP-3 PIC 9", "POINTER", "VALUE 'A' PIC X", "SIGN LEADING PIC S9", "OCCURS 2", "REDEFINES A"])(
  "05 %s has no name",
  (clauses) => expect(entry(`05 ${clauses}.`)).toEqual(entry(`05 FILLER ${clauses}.`)),
);

test.each([
  ["05 A PIC X DYNAMIC LENGTH.", "DYNAMIC", "DYNAMIC LENGTH is not supported"],
  ["05 A PIC 9(6) DATE FORMAT YYXXXX.", "DATE", "DATE FORMAT is not supported"],
  ["05 A OCCURS 2 INDEXED BY I COMP-X.", "COMP-X", "USAGE COMP-X is not supported"],
  ["05 A USAGE SQL TYPE IS BLOB(1K).", "SQL", "USAGE SQL is not supported"],
  ["01 A IS TYPEDEF.", "TYPEDEF", "TYPEDEF is not supported"],
  ["05 A OCCURS 1 TO UNBOUNDED DEPENDING N.", "UNB", "OCCURS UNBOUNDED is not supported"],
  ["05 A OCCURS 1 TO 3.", "1", "needs DEPENDING ON"],
  ["78 A VALUE 1.", "78", "level 78 is not supported"],
  ["05 A VALUE B'1'.", "B", "prefix B is not supported"],
  ["05 A SIGN LEADING TRAILING.", "TRAILING", "second SIGN"],
])("refuses %s", (line, culprit, reason) => {
  const error = failure(() => read(indented(line)));
  expect(error).toMatchObject({
    file: "test.cpy",
    line: 1,
    column: 8 + line.indexOf(culprit),
    reason: expect.stringContaining(reason),
  });
  expect(error.message).toContain(line);
});
