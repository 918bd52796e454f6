import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { createCodec } from "../../src/copybook/codec/index.ts";
import { DatePattern } from "../../src/copybook/kinds/date-pattern.ts";
import { cp037 } from "../../src/ebcdic/index.ts";
import { catalogOf, copybook } from "../support/gateway.ts";

/** The codecs of a service with these entries and this `fields:` mapping. Records are shown as text. */
function shaped(entries: string[], fields: string) {
  const yaml = `systems: { S: { sandbox: {} } }\nservices:\n  s:\n    program: P\n    copybook: R.cpy\n    fields: { ${fields} }`;
  const { request, response } = catalogOf(yaml, { "R.cpy": copybook("01 R.", ...entries) }).services.get("s");
  const [input, output] = [createCodec(request.record), createCodec(response.record)];
  return {
    send: (value: object) => cp037.decode(input.encode(value)),
    sendHex: (value: object) => Buffer.from(input.encode(value)).toString("hex"),
    read: (text: string) => output.decode(cp037.encode(text)),
    readHex: (hex: string) => output.decode(Buffer.from(hex, "hex")),
  };
}

test("renames, flattens, hides and fills in", () => {
  const { send, read } = shaped(
    ["05 FUNC PIC X(3).", "05 HOME.", "10 ZIP PIC 9(2).", "05 PIN PIC X.", "05 LIM PIC 9(3).", "05 BAL PIC 9."],
    `func: { constant: INQ }, Home: { flatten: true }, HOME.ZIP: { name: __proto__, required: true },
      PIN: { hide: true }, LIM: { default: 100, only: input }, BAL: { only: output }`,
  );
  expect(send(JSON.parse('{"__proto__":7}'))).toBe("INQ07 1000");
  expect(JSON.stringify(read("INQ07S???5"))).toBe('{"__proto__":7,"bal":5}');
  expect(() => send({})).toThrow("/__proto__ is required");
  expect(() => send(JSON.parse('{"__proto__":null}'))).toThrow("may not be null");
  for (const key of ["func", "pin", "bal"]) expect(() => send({ [key]: "1" })).toThrow(`/${key} is not a known field`);
});

test("a required field makes its group required", () => {
  expect(() => shaped(["05 G.", "10 A PIC X."], "A: { required: true }").send({})).toThrow("/g is required");
});

describe("enums and booleans", () => {
  const state = ["05 S PIC X.", "88 VALID VALUE 'O' 'C' 'X'.", "88 IS-OPEN VALUE 'O'.", "88 SHUT VALUE 'C' 'X'."];

  test("come from level 88s, without one that gathers the others", () => {
    const { send, read } = shaped(state, "S: { enum: true }");
    expect(["O", "C", "X", " ", "\0"].map((text) => read(text).s)).toEqual(["isOpen", "shut", "shut", null, null]);
    expect([send({ s: "shut" }), send({ s: null }), send({})]).toEqual(["C", " ", " "]);
    expect(() => send({ s: "valid" })).toThrow('must be "isOpen" or "shut"');
    expect(() => send({ s: {} })).toThrow("must be");
    expect(() => read("Q")).toThrow("S at offset 0 (X'D8')");
  });

  test("take stated values, defaults, and each item of a table", () => {
    expect(shaped(state, "S: { enum: { open: is-open, gone: X }, default: gone }").send({})).toBe("X");
    const table = shaped(["05 S PIC X OCCURS 2 VALUE 'N'."], "S: { boolean: { true: Y, false: N } }");
    expect([table.send({ s: [true] }), table.read("NY")]).toEqual(["YN", { s: [false, true] }]);
  });

  test("compare numbers by value and text in the host's order", () => {
    const { read } = shaped(["05 N PIC 9(16).", "88 BIG VALUE 5 THRU 9007199254740992."], "N: { boolean: BIG }");
    expect([read("9007199254740992").n, read("9007199254740993").n]).toEqual([true, false]);
    const letter = shaped(["05 C PIC X.", "88 LETTER VALUE 'a' THRU 'Z'."], "C: { boolean: true }");
    expect([..."zA1"].map((text) => letter.read(text).c)).toEqual([true, true, false]);
  });

  test.each([
    [["88 IS-OFF VALUE 'N'.", "88 IS-ON VALUE 'Y'."], "true", "YN"],
    [["88 IS-ON VALUE 'Y'."], "true", "Y "],
    [["88 LIVE VALUE 'L'.", "88 DEAD VALUE 'D'."], "dead", "DL"],
  ])("a boolean from %j and %s", (conditions, option, stored) => {
    const { send, read } = shaped(["05 B PIC X.", ...conditions], `B: { boolean: ${option} }`);
    expect(send({ b: true }) + send({ b: false })).toBe(stored);
    expect([...stored].map((text) => read(text).b)).toEqual([true, false]);
  });
});

describe("dates", () => {
  test.each([
    ["9(7)", "YYYYDDD", "2024060", "2024-02-29"],
    ["9(7)", "CYYMMDD", "0991231", "1999-12-31"],
    ["9(7)", "0CYYDDD", "0124366", "2024-12-31"],
    ["9(8)", "MMDDCCYY", "01020003", "0003-01-02"],
    ["X(12)", "dd-mmm-yyyy", "05-MAR-1987 ", "1987-03-05"],
    ["X(6)", "YYMMDD, window: 1950", "491231", "2049-12-31"],
    ["X(6)", "YYMMDD, window: 1950", "500101", "1950-01-01"],
  ])("PIC %s as %s", (picture, pattern, stored, date) => {
    const { send, read } = shaped([`05 D PIC ${picture}.`], `D: { date: ${pattern} }`);
    expect([send({ d: date }), read(stored).d]).toEqual([stored, date]);
    for (const none of ["0", " ", "\0"]) expect(read(none.repeat(stored.length)).d).toBeNull();
    expect(read(send({ d: null })).d).toBeNull();
  });

  test("work on packed numbers and on groups", () => {
    expect(shaped(["05 D PIC S9(7) COMP-3."], "D: { date: CYYDDD }").sendHex({ d: "2001-02-01" })).toBe("0101032c");
    const { send } = shaped(["05 D.", "10 Y PIC 9(4).", "10 J PIC 9(3)."], "D: { date: YYYYDDD }");
    expect([send({ d: "2023-12-31" }), send({ d: null }), send({})]).toEqual(["2023365", "0000000", "0000000"]);
  });

  test("that cannot be are errors", () => {
    const { send, read } = shaped(["05 D PIC X(8)."], "D: { date: YY/MM/DD, window: 1950 }");
    expect(read("00/00/00").d).toBeNull();
    for (const text of ["23/02/29", "23/13/01", "23/00/10", "23/01/00", "23-01-01"]) {
      expect(() => read(text)).toThrow("not a date in the form YY/MM/DD");
    }
    for (const d of ["2023-02-29", "2050-01-01", "1949-12-31", "2023-1-1", 20230101]) {
      expect(() => send({ d })).toThrow("in the years 1950 to 2049");
    }
    expect(new DatePattern("YYYYDDD").parse("2023366")).toBeUndefined();
  });

  test("survive a round trip", () => {
    const days = fc.date({ min: new Date("1900-01-01"), max: new Date("2899-12-31"), noInvalidDate: true });
    const patterns = fc.constantFrom("CYYDDD", "DD.MM.YYYY", "MMM DD, CCYY").map((text) => new DatePattern(text));
    fc.assert(
      fc.property(days, patterns, (day, pattern) => {
        const iso = day.toISOString().slice(0, 10);
        expect(pattern.parse(pattern.format(iso))).toBe(iso);
      }),
      { seed: 3 },
    );
  });
});

test("bytes, and a code page for one field", () => {
  const { sendHex, readHex } = shaped(
    ["05 G.", "10 N PIC S9(3) COMP-3.", "05 T PIC X(2).", "05 NOTE PIC X(2)."],
    "G: { bytes: hex }, T: { bytes: base64 }, NOTE: { codePage: 819 }",
  );
  expect([sendHex({ g: "fF00", t: "AAE=", note: "é" }), sendHex({})]).toEqual(["ff000001e920", "000c40402020"]);
  expect(readHex("ff004040e920")).toEqual({ g: "FF00", t: "QEA=", note: "é" });
  for (const bad of [{ g: "ff" }, { g: "ff00zz" }, { t: "AAE" }]) expect(() => sendHex(bad)).toThrow("exactly 2 bytes");
});

test("a table is cut to its counter", () => {
  const { send, read } = shaped(["05 N PIC 9.", "05 L PIC 9 OCCURS 3."], "L: { count: N }, N: { hide: true }");
  expect([send({ l: [7, 8] }), read("17??")]).toEqual(["2780", { l: [7] }]);
});

describe("REDEFINES", () => {
  const entries = [
    "05 T PIC X.",
    "88 ACCOUNTS VALUE 'A' THRU 'C'.",
    "05 BODY PIC X(3).",
    "05 CUST REDEFINES BODY.",
    "10 PIN PIC X(2).",
    "10 SEX PIC X.",
    "05 ACCT REDEFINES BODY.",
    "10 NUM PIC 9(2).",
    "10 KIND PIC X.",
  ];
  const rule = "BODY: { choose: { by: T, cases: { CUST: K, ACCT: ACCOUNTS }, otherwise: BODY } }";

  test("a rule picks by value, also through an enum", () => {
    const { read, send } = shaped(entries, `${rule}, PIN: { hide: true }`);
    expect(["K12F", "B12F", "Z12F"].map(read)).toEqual([
      { t: "K", cust: { sex: "F" } },
      { t: "B", acct: { num: 12, kind: "F" } },
      { t: "Z", body: "12F" },
    ]);
    for (const other of [{ body: "12F" }, { acct: { num: 12 } }]) expect(() => send({ t: "K", ...other })).toThrow();
    const named = shaped(entries, `${rule}, T: { enum: { person: K, account: ACCOUNTS } }`);
    expect(named.read("C12F")).toEqual({ t: "account", acct: { num: 12, kind: "F" } });
    expect(named.send({ t: "person", cust: { sex: "F" } })).toBe("K  F");
  });

  test("one alternative can always be the one", () => {
    const { read, send } = shaped(entries, "BODY: { choose: ACCT }, KIND: { default: S }");
    expect([read("K12F"), send({})]).toEqual([{ t: "K", acct: { num: 12, kind: "F" } }, " 00S"]);
  });

  test.each(["hide: true", "constant: XY"])("no sibling reaches a field with %s", (option) => {
    const { read, send } = shaped(entries, `PIN: { ${option} }`);
    expect(read("K12F")).toEqual({ t: "K", cust: { sex: "F" }, acct: { kind: "F" } });
    for (const other of [{ body: "12F" }, { acct: { num: 12 } }]) expect(() => send(other)).toThrow("not a known");
  });

  test("no sibling's blanks or VALUE replace a constant", () => {
    const { send } = shaped(entries.with(2, "05 BODY PIC X(3) VALUE 'ABC'."), "PIN: { constant: XY }");
    expect([{ acct: { kind: "F" } }, { cust: { sex: "F" } }, {}].map(send)).toEqual([" XYF", " XYF", " XYC"]);
  });

  test("a constant selector admits its own alternative only", () => {
    const { send } = shaped(entries, `${rule}, T: { constant: B }`);
    expect(send({ acct: { num: 1 } })).toBe("B01 ");
    for (const other of [{ body: "12F" }, { cust: {} }]) expect(() => send(other)).toThrow();
    const unlisted = shaped(entries, `${rule}, T: { constant: Z }`);
    expect(unlisted.send({ body: "12F" })).toBe("Z12F");
    expect(() => unlisted.send({ cust: {} })).toThrow("not a known");
  });

  test("a reply area may redefine a request area", () => {
    const { read, send } = shaped(
      entries,
      "BODY: { only: output }, ACCT: { only: output }, CUST: { only: input }, PIN: { constant: XY }",
    );
    expect([send({}), read("K12F").acct]).toEqual([" XY ", { num: 12, kind: "F" }]);
  });
});
