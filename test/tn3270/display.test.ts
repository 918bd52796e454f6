import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { codePage, cp037 } from "../../src/ebcdic/index.ts";
import { decodeAddress, encodeAddress } from "../../src/tn3270/datastream/address.ts";
import { Display } from "../../src/tn3270/display/index.ts";
import { DataStreamError, InputRefused } from "../../src/tn3270/screen.ts";

const hex = (bytes) => Buffer.from(bytes).toString("hex");
/** Hex, with text in quotes. */
const bytes = (source) =>
  Buffer.from(source.replace(/'(.*?)'/g, (_, text) => hex(cp037.encode(text))).replaceAll(" ", ""), "hex");
const same = (actual, source) => expect(hex(actual)).toBe(hex(bytes(source)));
const top = (display) => display.screen().text[0].trimEnd();

function shown(source, model = "IBM-3279-2-E", page = cp037) {
  const display = new Display(model, page);
  display.write(bytes(source));
  return display;
}

function thrown(action) {
  try {
    action();
  } catch (error) {
    return error;
  }
}

/** Columns: a label at 2, text at 7, a number at 12, a password at 17, and a hidden token at 26 that is sent back. */
const FORM = "f5c3 1d60'NAME' 1d40 13 11000a 1d50 11000f 1d4c 110018 1d6d'TOKEN' 1df0";

test("addresses take 12 bits where they fit, and else 14", () => {
  expect([0, 80, 1919, 4095, 4096].map((at) => hex(encodeAddress(at))).join(" ")).toBe("4040 c150 5d7f 7f7f 1000");
  for (let at = 0; at < 0x4000; at++) if (decodeAddress(...encodeAddress(at)) !== at) expect.fail(`address ${at}`);
});

describe("writing", () => {
  test.each([
    ["RA, wrapping", "f5c3 11077e 3c0003 '*'", "***"],
    ["GE, alone and repeated", "f5c3 08c5 3c0003 08a2 08d5", "┌──┐"],
    ["the APL set by SA", "f5c3 2843f1 c5 280000 c5", "┌E"],
    ["the APL set of a field", "f5c3 2901 43f1 c5", " ┌"],
    ["EUA", "f5c3 1d60'AB' 1d40'CD' 110000 120005", " AB  D"],
    ["PT after text", "f5c3 1d40'ABC' 1d40'DE' 110001 'X' 05 'Y'", " X   YE"],
    ["PT after an order", "f5c3 1d40'ABC' 1d40'DE' 110002 05 'Y'", " ABC YE"],
    ["MF", "f5c3 1d40'AB' 1d40'C' 110000 2c01c04c", "    C"],
    ["format controls and a stray byte", "f5c3 'A' 1c 1e 00 01 'B'", "A*; B"],
    ["Outbound 3270DS of implied length", "f3 0000 4000 f5c3 'HI'", "HI"],
  ])("%s", (_, source, text) => expect(top(shown(source))).toBe(text));

  test("colour and highlighting belong to fields and to runs", () => {
    const { fields, runs } = shown(
      "f5c3 2903c0e842f241f4 'A' 2842f1 'BC' 2841f2 'D' 280000 'E' 1d4c 2842f1 'F'",
    ).screen();
    expect(fields[0]).toMatchObject({ color: "red", highlight: "underscore", intensified: true, text: "ABCDE" });
    expect(runs).toEqual([
      { row: 1, col: 3, length: 2, color: "blue" },
      { row: 1, col: 5, length: 1, color: "blue", highlight: "reverse" },
    ]);
    expect(shown(FORM).screen()).not.toHaveProperty("runs");
  });

  test.each([
    ["2", "", [24, 80, 24, 80]],
    ["3", "", [24, 80, 32, 80]],
    ["5", "", [24, 80, 27, 132]],
    ["4", "0000000002", [24, 80, 24, 80]],
    ["4", "0000000003", [24, 80, 43, 80]],
    ["4", "205000007e", [32, 80, 32, 80]],
    ["4", "185020507f", [24, 80, 32, 80]],
    ["3", "18501b847f", [24, 80, 32, 80]],
  ])("model %s with BIND sizes %j", (model, sizes, expected) => {
    const display = new Display(`IBM-3278-${model}`, cp037);
    display.bind(bytes(`31${"00".repeat(19)}${sizes}`));
    const after = (source) => display.write(bytes(source)) && [display.screen().rows, display.screen().cols];
    expect([...after("f5c3"), ...after("7ec3")]).toEqual(expected);
    expect([...after("f3 0004 0300"), ...after("f3 0004 0380")]).toEqual(expected);
    display.unbind();
    expect(display.screen().rows).toBe(24);
  });

  test("the keyboard waits for a first write, for a restore after a key, and for a write after a query", () => {
    const display = new Display("IBM-3278-2", cp037);
    const lockedAfter = (source) => display.write(bytes(source)) && display.locked;
    expect([display.locked, lockedAfter("f2"), lockedAfter("f5c0")]).toEqual([true, true, false]);
    for (const restore of ["f1c2", "6f", "f3 0006 4000 f1c2"]) {
      display.press({ key: "PF1" });
      expect([lockedAfter("f1c0"), lockedAfter(restore)]).toEqual([true, false]);
    }
    expect([lockedAfter("f3 0005 01ff02"), lockedAfter("f1c0")]).toEqual([true, false]);
    expect(display.write(bytes("f1c4"))).toMatchObject({ alarm: true, wroteScreen: true });
    expect(display.write(bytes("f6"))).toMatchObject({ alarm: false, wroteScreen: false });
  });

  test("a mixed page shows and takes its single-byte half", () => {
    const display = shown("f5c3 c1 0e 4541 0f c2", "IBM-3278-2", codePage("939"));
    expect(top(display)).toBe("A \ufffd\ufffd B");
    expect(() => display.enterText("一")).toThrow("not in the single-byte half of code page 939");
    same(display.enterText("A"), "7d 40c1 c1");
  });

  test("an ASCII page gives way to 037", () => {
    expect(top(shown("f5c3 'Ab'", "IBM-3278-2", codePage("819")))).toBe("Ab");
  });
});

describe("queries", () => {
  function replies(source) {
    const reply = Buffer.from(shown("f5c3", "IBM-3279-5-E", codePage("1147")).write(bytes(source)).reply);
    expect(reply[0]).toBe(0x88);
    const found = {};
    for (let at = 1; at < reply.length; at += reply.readUInt16BE(at)) {
      expect(reply[at + 2]).toBe(0x81);
      found[hex([reply[at + 3]])] = hex(reply.subarray(at + 4, at + reply.readUInt16BE(at)));
    }
    return found;
  }

  test("a query tells the sizes, code page and colours", () => {
    const all = replies("f3 0005 01ff02");
    expect(Object.keys(all).join("")).toBe(all[80]);
    expect(all[81]).toMatch(/^01000084001b.{22}0dec$/);
    expect(all[85]).toBe("8200090c000000000700100002b7047b0100f103c30136");
    expect(all[86]).toMatch(/^001000f4f1f1f2f2.{48}ffff$/);
    expect(all.a6).toBe("00000b0100005000180084001b");
    expect(replies("11 0006 01ff0380")).toEqual(all);
  });

  test("a list gets what it names, or the null reply", () => {
    expect(replies("f3 0008 01ff0300 8899")).toEqual({ 88: "000102" });
    expect(replies("f3 0007 01ff0300 99")).toEqual({ ff: "" });
  });
});

describe("input", () => {
  test("ENTER sends modified fields, and a read repeats them", () => {
    const display = shown(FORM);
    const fields = [
      { row: 1, col: 8, text: "e\u0301" },
      { row: 1, col: 12, text: "-1.5" },
    ];
    const expected = "7d 4050 1140c6 ' é' 11404b '-1.5' 1140d9 'TOKEN'";
    same(display.press({ key: "ENTER", fields }), expected);
    same(display.write(bytes("06")).reply, expected);
  });

  test("CLEAR and the PA keys are short reads, except to Read Modified All", () => {
    const display = shown(FORM);
    same(display.press({ key: "PA2" }), "6e");
    same(display.write(bytes("f6")).reply, "6e");
    same(display.write(bytes("6e")).reply, "6e 40c6 1140d9 'TOKEN'");
    same(display.press({ key: "CLEAR" }), "6d");
    expect(display.screen().fields).toEqual([]);
  });

  const at = (col, text, row = 1) => ({
    fields: [
      { row: 1, col: 7, text: "OK" },
      { row, col, text },
    ],
  });
  test.each([
    [at(7, "ABCDE"), "/fields/1/text", "longer than the 4"],
    [at(10, "AB"), "/fields/1/text", "longer than the 1"],
    [at(2, "A"), "/fields/1", "protected"],
    [at(6, "A"), "/fields/1", "attribute"],
    [at(81, "A"), "/fields/1", "outside"],
    [at(7, "A", 1.5), "/fields/1", "outside"],
    [at(12, "1A"), "/fields/1/text", "numeric"],
    [at(7, "A\n"), "/fields/1/text", "control character, at position 2"],
    [at(7, "\u0011"), "/fields/1/text", "control"],
    [at(7, "€"), "/fields/1/text", "not in code page 037"],
    [at(17, "pw😀"), "/fields/1/text", /code page 037$/],
    [{ ...at(7, "A"), key: "toString" }, "/key", "ENTER"],
    [{ ...at(7, "A"), cursor: { row: 25, col: 1 } }, "/cursor", "outside"],
  ])("refusal %#: nothing changes", (press, pointer, reason) => {
    const display = shown(FORM);
    const error = thrown(() => display.press({ key: "ENTER", ...press }));
    expect(error).toBeInstanceOf(InputRefused);
    expect(error.errors).toEqual([{ pointer, reason: expect.stringMatching(reason) }]);
    expect(display.locked).toBe(false);
    expect(display.write(bytes("f2")).reply).toEqual(shown(FORM).write(bytes("f2")).reply);
  });

  test("enterText clears the screen, unless it refuses", () => {
    const display = shown(FORM);
    expect(thrown(() => display.enterText("A".repeat(1921))).errors[0].pointer).toBe("");
    expect(top(display)).toBe(" NAME");
    same(display.enterText("CEMT I"), "7d 40c6 'CEMT I'");
    expect([top(display), display.locked]).toEqual(["CEMT I", true]);
  });

  test("a raw record is typed, and hidden data that it could not know is put back", () => {
    const display = shown(FORM);
    same(display.pressRaw(bytes("f3 40c1 110006 'AL' 1140d9 '     '")), "f3 40c1 1140c6 'AL' 1140d9 'TOKEN'");
    expect([top(display), display.locked]).toEqual([" NAME AL", true]);
    same(shown(FORM).pressRaw(bytes("7d 40c4 'MENU'")), "7d 40c4 'MENU'");
  });

  test.each([
    ["", "AID"],
    ["88 4040", "AID"],
    ["6d 4040", "alone"],
    ["7d 40", "inside an address"],
    ["7d 7f7f", "outside"],
    ["7d 4040 110001 'X'", "protected"],
    ["7d 4040 110019 'TOKEN'", "protected"],
    ["7d 4040 110007 'X'", "first cell"],
    ["7d 4040 110006 'ABCDE'", "longer"],
    ["7d 4040 110006 'A' 11000b 'A'", "numeric"],
    ["7d 4040 110006 1d40", "control"],
    ["7d 4040 110006 08", "GE"],
  ])("the raw record %j is refused", (source, reason) => {
    const display = shown(FORM);
    const error = thrown(() => display.pressRaw(bytes(source)));
    expect(error).toBeInstanceOf(InputRefused);
    expect(error.message).toContain(reason);
    expect([display.screen(), display.locked]).toEqual([shown(FORM).screen(), false]);
  });

  test("in SSCP-LU mode, only what follows the host's text is sent", () => {
    const display = shown(FORM);
    display.writeSscp(bytes("'HELLO' 15 1d60"));
    display.writeSscp(bytes("'>'"));
    expect(display.screen()).toMatchObject({ cursor: { row: 2, col: 3 }, fields: [] });
    const type = (col, text, key = "ENTER") => display.press({ key, fields: [{ row: 2, col, text }] });
    expect(() => type(2, "X")).toThrow("before row 2, column 3");
    expect(() => type(3, "X", "PF1")).toThrow("must be ENTER");
    expect(() => type(3, "X".repeat(256))).toThrow("255");
    same(type(3, "LOGON"), "'LOGON'");
    same(display.enterText("CICS"), "'CICS'");
    expect(display.inSscpMode).toBe(true);
    display.write(bytes("f5c3"));
    expect(display.inSscpMode).toBe(false);
  });
});

describe("non-display data", () => {
  test.each([
    ["after its attribute", "f5c3 'A' 1d4c 'PW' 1d60 'B'"],
    ["before its attribute", "f5c3 110001 'PW' 1d60 'B' 110000 2901c04c"],
    ["hidden by MF", "f5c3 1d40 'PW' 1d60 'B' 110000 2c01c04c"],
    ["in a field of an earlier record", "f1c3 110010 'PW' 110006 'B'"],
    ["in a field that wraps", "f5c3 'PW' 1d60 'B' 11077f 1d4c"],
    ["overwritten, and then revealed", "f5c3 1d4c 'PW' 110000 1d40 'AB'"],
    ["erased, and then revealed", "f5c3 1d4c 'PW' 110000 120000 1d40"],
    ["hidden by a later structured field", "f3 000b 4000 f5c3 110001 'PW' 0008 4000 f1c3 1d4c"],
    ["erased by a later structured field", "f3 000a 4000 f5c3 1d4c 'PW' 0004 0300"],
  ])("%s", (_, source) => {
    const display = shown(FORM);
    const record = bytes(source);
    same(display.write(record).visible, source.replace("PW", "  "));
    same(record, source);
    expect(JSON.stringify(display.screen())).not.toContain("PW");
  });

  test("repeated or escaped", () => {
    same(shown(FORM).write(bytes("f5c3 1d4c 3c0005 'P' 08c5")).visible, "f5c3 1d4c 3c0005 40 0840");
  });

  test("a typed password goes to the host, and stays hidden if the host reveals its field", () => {
    const display = shown(FORM);
    expect(hex(display.press({ key: "ENTER", fields: [{ row: 1, col: 17, text: "PW" }] }))).toContain("114050d7e6");
    display.write(bytes("f1c2 11000f 1d40"));
    expect(top(display)).toBe(" NAME");
  });

  test("a fault between data and its attribute leaves the screen as it was", () => {
    const display = shown(FORM);
    expect(() => display.write(bytes("f5c3 110001 'PW' 117f7f 110000 1d4c"))).toThrow(DataStreamError);
    expect(top(display)).toBe(" NAME");
  });
});

describe("malformed records", () => {
  test.each([
    ["99", "command-reject"],
    ["f3 0004 7700", "command-reject"],
    ["f3 0005 4000 f2", "command-reject"],
    ...["11 40", "110780", "3c0780 40", "120780", "3c4040 08", "1d", "2902c040", "2c01", "2842", "08"].map((order) => [
      `f1c3 ${order}`,
      "operation-check",
    ]),
    ...["00", "0002", "0009 01ff02", "0005 010002", "0005 090003", "0006 4001 f1c3", "0006 4000 f1c3 00"].map((sf) => [
      `f3 ${sf}`,
      "operation-check",
    ]),
  ])("%s is a %s", (source, sense) => {
    const error = thrown(() => shown(FORM).write(bytes(source)));
    expect(error).toBeInstanceOf(DataStreamError);
    expect(error.sense).toBe(sense);
  });

  test("what comes before the fault is written, and the keyboard restored", () => {
    const display = shown(FORM);
    display.press({ key: "ENTER" });
    expect(() => display.write(bytes("f5c3 'A' 117f7f 'B'"))).toThrow("outside the 24 by 80 screen, at byte 6");
    expect([top(display), display.locked]).toEqual(["A", false]);
  });

  test("a record cannot ask for endless work", () => {
    expect(() => shown(`f5c3 ${"3c404040".repeat(4097)}`)).toThrow("more than 4096");
  });

  test("garbage throws only the errors of its kind, and leaves a whole screen", () => {
    const likely = fc.constantFrom(
      0,
      1,
      3,
      5,
      8,
      9,
      0x11,
      0x12,
      0x1d,
      0x28,
      0x29,
      0x2c,
      0x3c,
      0x40,
      0x4c,
      0xc0,
      0xf1,
      0xff,
    );
    const start = fc.constantFrom([], [0xf1], [0xf5], [0x7e], [0xf3], [0xf3, 0, 0], [0x7d, 0x40, 0x40], [0x31]);
    const record = fc.tuple(start, fc.array(fc.oneof(likely, likely, fc.nat(255)), { maxLength: 40, size: "max" }));
    const method = fc.constantFrom("write", "write", "write", "pressRaw", "writeSscp", "bind");
    const allowed = { write: DataStreamError, pressRaw: InputRefused };
    const survives = (calls) => {
      const display = shown(FORM, "IBM-3279-5-E");
      for (const [name, parts] of calls) {
        const error = thrown(() => display[name](Uint8Array.from(parts.flat())));
        if (error) expect(error.constructor).toBe(allowed[name]);
        const { rows, cols, text, cursor } = display.screen();
        expect(text.join("")).toHaveLength(rows * cols);
        expect(cursor.row).toBeLessThanOrEqual(rows);
      }
    };
    fc.assert(fc.property(fc.array(fc.tuple(method, record)), survives), { seed: 3270, numRuns: 400 });
  });
});
