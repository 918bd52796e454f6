import { join } from "node:path";
import { expect, test } from "vitest";
import { parseCopybook } from "../../src/copybook/index.ts";
import { loadLayout, recordNames } from "../../src/copybook/load.ts";
import { scratch } from "../support/scratch.ts";
import { bytes, fixed, record, thrown } from "./support.ts";

const file = (...lines) => join(scratch({ "A.cpy": fixed(...lines) }), "A.cpy");
const flat = (items) => items.flatMap((item) => [item, ...flat(item.children ?? [])]);
const places = (...lines) =>
  flat(loadLayout(file("01 R.", ...lines)).items)
    .map(({ name, offset, length }) => `${name ?? "-"}@${offset}+${length}`)
    .join(" ");

test("an area is as long as its longest definition, through chains and FILLER", () => {
  expect(
    places(
      "05 FILLER PIC XX.",
      "05 A REDEFINES FILLER PIC X(5).",
      "05 FILLER REDEFINES A PIC X.",
      "05 B REDEFINES A PIC XX OCCURS 3.",
      "05 C PIC X.",
    ),
  ).toBe("R@0+7 -@0+2 A@0+5 -@0+1 B@0+2 C@6+1");
});

test("slack bytes lie before a group that starts with a SYNC item, and after each occurrence", () => {
  expect(places("05 A PIC X.", "05 G.", "10 B PIC S9(9) COMP SYNC.")).toBe("R@0+8 A@0+1 G@4+4 B@4+4");
  expect(
    places(
      "05 A PIC X.",
      "05 T OCCURS 10.",
      "10 B PIC X.",
      "10 C PIC S9(4) COMP SYNC.",
      "10 D PIC S9(9) COMP SYNC.",
      "10 E PIC X(6).",
    ),
  ).toBe("R@0+161 A@0+1 T@1+16 B@1+1 C@2+2 D@4+4 E@8+6");
});

test("each 01 and 77 is a record, and a mistake in one spares the others", () => {
  const path = file("77 N PIC 99.", "01 BAD PIC X.", "05 X PIC X.", "01 A PIC X(3).", "01 B REDEFINES A PIC X(5).");
  expect(recordNames(path)).toEqual(["N", "BAD", "A", "B"]);
  expect(["N", "A", "B"].map((name) => loadLayout(path, { record: name }).length)).toEqual([2, 3, 5]);
  expect(() => loadLayout(path, { record: "BAD" })).toThrow("X lies under BAD, which has a PICTURE");
});

test("a member may redefine an item of the program that copies it", () => {
  const member = parseCopybook(fixed("05 A REDEFINES OUTER PIC XX.", "05 B REDEFINES OUTER PIC 99."));
  expect(member.decode(bytes("f1f2"))).toEqual({ a: "12", b: 12 });
});

test("level 66 takes no storage", () => {
  const path = file("01 R.", "05 A PIC X.", "05 B PIC XX.", "05 C PIC X.", "66 BC RENAMES B OF R THRU C.");
  expect(loadLayout(path)).toMatchObject({ length: 4, renamings: [{ name: "BC", offset: 1, length: 3 }] });
});

const table = "05 T PIC X OCCURS 0 TO 3 DEPENDING ON N.";
test.each([
  [["05 A PIC X.", "05 B PIC X.", "05 C REDEFINES A PIC X."], "must name the item just before it"],
  [["05 A PIC X.", "05 B PIC XX.", "05 C REDEFINES B PIC 9 COMP SYNC."], "does not start on its boundary"],
  [["05 A PIC X.", "66 B RENAMES Z."], "not in this record"],
  [["05 A PIC X OCCURS 2.", "66 B RENAMES A."], "in a table"],
  [["05 A PIC X.", "05 B PIC X.", "66 C RENAMES B THRU A."], "must not start or end before B"],
  [[table, "05 Z PIC X."], "depends on N, which is not in this record"],
  [[table, "05 N PIC 9."], "must lie before it"],
  [["05 N PIC X.", table], "must be an integer"],
  [["05 N PIC 9 OCCURS 2.", table], "must not lie in another table"],
  [["05 G.", "10 N PIC 9.", "05 H.", "10 N PIC 9.", table], "more than one item is named N"],
  [["05 N PIC 9.", "04 A PIC X(4).", "04 B REDEFINES A.", table, "05 Z PIC X."], "nothing may follow T"],
  [Array.from({ length: 17 }, (_, i) => `${i + 2} T${i} OCCURS 1${i === 16 ? " PIC X" : ""}.`), "at most 16 deep"],
  [["05 A PIC X(16000000).", ...Array(4).fill("05 B REDEFINES A PIC X(16000000).")], "counting every redefinition"],
])("refuses %j", (lines, reason) => {
  expect(thrown(() => record(...lines))).toMatchObject({
    name: "SourceError",
    reason: expect.stringContaining(reason),
  });
});

test("a faulty entry stops only its own record", () => {
  const path = file(
    "01 A PIC X.",
    "01 B.",
    "05 B1 PIC X.",
    "05 B2 PIC 9 COMP-6.",
    "01 C SQL TYPE IS CLOB(1K).",
    "01 D PIC X(4).",
  );
  expect(recordNames(path)).toEqual(["A", "B", "C", "D"]);
  expect([loadLayout(path).length, loadLayout(path, { record: "D" }).length]).toEqual([1, 4]);
  expect(() => loadLayout(path, { record: "B" })).toThrow("4:20: USAGE COMP-6 is not supported");
  expect(() => loadLayout(path, { record: "C" })).toThrow("5:13: USAGE SQL is not supported");
});

test("a faulty entry never leaves a record cut short, or passes the turn to the next", () => {
  expect(() => loadLayout(file("01 A PIC 9 COMP-X.", "01 B PIC X."))).toThrow("COMP-X");
  expect(() => loadLayout(file("05 A PIC 9 COMP-X.", "01 B PIC X."))).toThrow("COMP-X");
  expect(() => loadLayout(file("01 A.", "05 B PIC X.", "LINKAGE SECTION.", "05 C PIC 9 COMP-X."))).toThrow("COMP-X");
  expect(() => loadLayout(file("01 A PIC X", "01 B PIC X."), { record: "B" })).toThrow("a period is missing");
});

test("a file that is not COBOL is refused at its first word", () => {
  expect(() => loadLayout(file("hello", "world"))).toThrow("1:8: expected a level number");
  expect(() => loadLayout(file("hello.", "it's me."))).toThrow("1:8: expected a level number");
});
