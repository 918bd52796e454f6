import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { UserError } from "../../src/base/user-error.ts";
import { readEntries } from "../../src/copybook/entries/read.ts";
import { codePage } from "../../src/ebcdic/index.ts";
import { needsShared } from "../support/needs.ts";
import { scratch } from "../support/scratch.ts";
import { failure, indented, meaning, read, summary } from "./source-support.ts";

const lines = ["01 REC.", "05 A PIC X(4) VALUE 'é. ['.", "05 B PIC S9(3)", "COMP-3.", "88 LOW VALUE 1", "2 THRU 5."];
const clean = indented(...lines);
const cards = lines.map((line, i) => `00010${i} ${line.padEnd(65)}0000010${i}`);
const each = (change) => lines.map(change).join("\n");
const ebcdic = (text, page = "037") => Buffer.from(codePage(page).encode(text));
const fromFile = (content, options?) => readEntries({ path: join(scratch({ a: content }), "a") }, options);

test.each([
  ["cards", cards.join("\n")],
  ["cards with no line ends", cards.join("")],
  ["NEL line ends", cards.join("\x85")],
  ["EBCDIC cards", ebcdic(cards.join(""))],
  ["EBCDIC with NL", ebcdic(lines.join("\x85"))],
  ["EBCDIC with CRLF", ebcdic(clean.replaceAll("\n", "\r\n"))],
  ["change tags", each((line, i) => `${["AB0412", "10 JK", "1.06A", "#1", "07", "V2"][i].padEnd(6)} ${line}`)],
  ["starred change tags", `      * A note\n${each((line) => `*CHG1  ${line}`)}`],
  ["five-digit numbers", each((line, i) => `0000${i}  ${line}`)],
  ["a start in column 7", each((line) => `      ${line}`)],
  ["a late start in the margin", each((line, i) => (i < 2 ? `         ${line}` : line))],
  ["each small indent", each((line, i) => " ".repeat(i) + line)],
  ["non-breaking spaces", clean.replaceAll(" ", "\u00a0")],
  ["code past column 72", each((line) => line.padStart(76))],
  ["code wholly past column 72", each((line) => " ".repeat(80) + line)],
  ["tabs that pass column 72", each((line) => "\t".repeat(8) + line)],
  ["tabs before the tag", each((line) => `\t${line}${"\t".repeat(8 - Math.floor(line.length / 8))}00000100`)],
  ["tags padded by bytes", cards.join("\n").replace("['. ", "['.")],
  [
    "remarks past column 72",
    each((line) => (line.endsWith(".") ? `       ${line.padEnd(65)}see the manual.` : `       ${line}`)),
  ],
  ["floating comments", each((line) => `${line} *> it's 05 X PIC 9.`)],
  [
    "comments everywhere",
    each((line) => `* top\n      / page\n         * 05 X PIC 9.\n      D    05 DEBUG PIC X.\n       ${line}`),
  ],
  ["separators", clean.replace("X(4) ", "X(4), ").replace("S9(3)", "S9(3);").replace("VALUE 1", "VALUE 1,")],
  [
    "listing directives",
    `CBL APOST\n${each((line) => indented("EJECT", "SKIP2.", "TITLE 'A. B'", "*CONTROL NOLIST", line))}`,
  ],
  ["a change of format", `${cards[0]}\n       >>SOURCE FORMAT IS FREE\n${lines.slice(1).join("\n")}`],
  ["a continued word", clean.replace("COMP-3", "COM\n      * between\n      -    P-3")],
])("%s read as the clean copybook does", (_, content) => {
  expect(meaning(fromFile(content))).toEqual(meaning(read(clean)));
});

test("an EBCDIC file is in the data's code page, unless it has its own", () => {
  const expected = meaning(read(clean));
  expect(meaning(fromFile(ebcdic(clean, "273"), { codePage: "273" }))).toEqual(expected);
  expect(meaning(fromFile(ebcdic(clean, "273"), { codePage: "037", sourceCodePage: "273" }))).toEqual(expected);
  expect(() => fromFile(ebcdic(cards.join("").slice(1)))).toThrow("not in 80-byte records");
});

test.each([
  "05 AB.",
  "05 A-01 PIC X.",
  "05 ABC-D PIC X.",
  "05 ABCD PIC X.",
  "05     A PIC X.",
  "05     PIC X.",
  "05\tA PIC X.",
  "05 A. *> note",
])("the free-format line %j is never taken for a sequence area", (line) => {
  const text = `       01 R.\n${line}\n`;
  expect(read(text)).toHaveLength(2);
  expect(meaning(read(text))).toEqual(meaning(read(text, { format: "free" })));
});

test.each([
  [
    `${"       05 A PIC S9(5)".padEnd(72)}COMP-3\n           .`,
    (entries) => entries[0].usage?.value,
    undefined,
    "packed",
  ],
  [`${"05 A OCCURS 1".padStart(72)}2\n           PIC X.`, (entries) => entries[0].occurs.value.max, 1, 12],
  [`${"05 A PIC Z9.".padStart(72)}99.`, (entries) => entries[0].picture.value, "Z9", "Z9.99"],
  ["*      05 OLD PIC X.\n       05 A PIC X.", (entries) => entries.length, 2, 1],
])("asks for the format of %j", (text, pick, fixed, free) => {
  expect(() => read(text)).toThrow("format option");
  expect(pick(read(text, { format: "fixed" }))).toBe(fixed);
  expect(pick(read(text, { format: "free" }))).toBe(free);
});

test("refuses a mixture of formats", () => {
  expect(failure(() => read("000100 01 R.\n05 A PIC X."))).toMatchObject({
    line: 2,
    reason: expect.stringContaining("format option"),
  });
});

test("a continued literal runs to column 72", () => {
  const value = (...text) => read(text.join("\n"))[0].value.value.text;
  const start = "       05 A PIC X(99) VALUE ";
  expect(value(`${start}'AB`, "      -    'CD", "      -    'E'.")).toBe(`${"AB".padEnd(43)}${"CD".padEnd(60)}E`);
  expect(value(`${start}'${"😀".repeat(43)}00000100`, "      -    '*>'.")).toBe(`${"😀".repeat(43)}*>`);
  expect(value(`${start}'${"A".repeat(42)}'`, "      -    ''B'.")).toBe(`${"A".repeat(42)}'B`);
  expect(failure(() => value(`${start}'AB`, "      -    CD'."))).toMatchObject({ line: 2, column: 12 });
  expect(failure(() => value(`${start}'AB`, "      -    'CD' WRONG."))).toMatchObject({ line: 2, column: 17 });
});

test.each([
  ["       >>IF A = 1", "conditional compilation (>>IF) is not supported"],
  ["000100 >>EVALUATE TRUE", "conditional compilation (>>EVALUATE) is not supported"],
  ["       >>DATA 64", "the directive >>DATA is not supported"],
  [" CBL LP(64)", "LP(64) is not supported"],
])("refuses %s", (line, reason) => {
  expect(failure(() => read(`${line}\n${clean}`))).toMatchObject({ line: 1, reason: expect.stringContaining(reason) });
});

test("comments go to the item that they describe", () => {
  const comments = (...text) =>
    read(text.join("\n")).map((entry) => entry.comments.map((line) => line.trim()).join("|"));
  const rule = `      ${"*".repeat(40)}`;
  expect(
    comments(
      rule,
      "      * Copyright 2001 Example",
      "      * Use it as you please",
      rule,
      "      * An account",
      rule,
      "       01 R.",
      "      * Above",
      "",
      "         05 A PIC X. *> Beside",
      "                     *> and more",
      "      * No longer used",
      "      *  05 OLD PIC X.",
      "      * New",
      "         05 B PIC X.",
      "      *       Under",
      "",
      "         05 C PIC X.",
      "      * Version 3",
    ),
  ).toEqual(["An account", "Above|Beside|and more", "New|Under", ""]);
  expect(comments(rule, "      * The member", rule, "         05 A PIC X.")).toEqual([""]);
  expect(comments("       05 A PIC X.", "      *    First", "       05 B PIC X.", "      *    Second")).toEqual([
    "First",
    "Second",
  ]);
});

test("reads CardDemo's tabbed customer record as its untabbed twin", (context) => {
  const pictures = (name) =>
    readEntries({ path: needsShared(context, `copybooks/carddemo/cpy/${name}.cpy`) }).map(
      (entry) => entry.picture?.value,
    );
  expect(pictures("CUSTREC")).toEqual(pictures("CVCUS01Y"));
});

test("any mixture of source fragments is read or refused, and never crashes", () => {
  const fragment = fc.constantFrom(
    ...[
      "\n",
      "\n      -",
      "\n       ",
      "\n      *",
      " ",
      "\t",
      ".",
      ". ",
      "'",
      '"',
      "==",
      ":",
      "(",
      "*>",
      ",",
      " ".repeat(60),
    ],
    ...[
      "01 ",
      "05 ",
      "88 ",
      "66 ",
      "A ",
      "PIC ",
      "X",
      "VALUE ",
      "COPY ",
      "REPLACE ",
      "BY ",
      "EXEC SQL ",
      "OCCURS ",
      "1",
    ],
  );
  fc.assert(
    fc.property(fc.array(fragment, { maxLength: 30, size: "max" }), (parts) => {
      try {
        summary(read(parts.join("")));
      } catch (error) {
        expect(error).toBeInstanceOf(UserError);
      }
    }),
    { seed: 3, numRuns: 2000 },
  );
});

test("reads a PC encoding by name, and UTF-8 beside a line of Latin-1", () => {
  const value = (bytes, options?) => fromFile(Buffer.from(bytes, "latin1"), options)[0].value.value.text;
  expect(value("05 A VALUE '\xc4\xe0'.", { sourceCodePage: "1251" })).toBe("Да");
  expect(value("05 A VALUE '\x95\x5c'.", { sourceCodePage: "shift_jis" })).toBe("表");
  expect(value("* caf\xe9\n05 A VALUE '\xc3\xa9'.\0\0")).toBe("é");
  expect(() => value("05 A VALUE '\x95'.", { sourceCodePage: "shift_jis" })).toThrow("not in shift_jis");
});
