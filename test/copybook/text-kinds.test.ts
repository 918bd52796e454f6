import { expect, test } from "vitest";
import { DataError } from "../../src/copybook/errors.ts";
import { kindOf } from "../../src/copybook/kinds/index.ts";
import type { Field } from "../../src/copybook/model/field.ts";
import { codePage } from "../../src/ebcdic/index.ts";

/** The field lies between two bytes that it must neither read nor write. */
function field(members: object, length: number, pageName: string) {
  const place = { file: "F.cpy", line: 1, column: 1, sourceLine: "" };
  const described = { name: "F", offset: 1, length, place, ...members } as Field;
  const [kind, page] = [kindOf(described), codePage(pageName)];
  return {
    read: (hex: string) => kind.reader(described, page)(Buffer.from(`40${hex}40`, "hex"), 1),
    write(value: unknown) {
      const bytes = Buffer.alloc(length + 2, 0xee);
      const refusal = kind.writer(described, page)(value, bytes, 1);
      expect([bytes[0], bytes[length + 1]]).toEqual([0xee, 0xee]);
      return refusal ?? bytes.toString("hex", 1, length + 1);
    },
  };
}

const [text, national, dbcs, utf8] = ["text", "national", "dbcs", "utf8"].map((kind) => ({ kind }));
const right = (members: object) => ({ ...members, justified: true });

test.each([
  [text, "037", " A", "40c14040"],
  [text, "037", "", "4040"],
  [text, "ascii", "A@", "414020"],
  [{ ...text, codePage: "1252" }, "037", "€", "8020"],
  [text, "930", "A東", "c10e45570f40"],
  [text, "930", "東\u3000", "0e455740400f"],
  [right(text), "037", "A ", "4040c140"],
  [right(text), "037", "", "4040"],
  [right(text), "930", "東", "400e45570f"],
  [national, "037", "Łź", "0141017a0020"],
  [national, "ascii", "\ufeff😀\u2000", "feffd83dde002000"],
  [right(national), "037", "\u2000", "002000202000"],
  [dbcs, "930", "東京", "455745754040"],
  [right(dbcs), "939", "東", "40404557"],
  [utf8, "037", "\ufeffé", "efbbbfc3a920"],
  [{ ...utf8, characters: 2 }, "037", "😀é", "f09f9880c3a92020"],
])("%j in %s holds %j as %s", (members, page, value, hex) => {
  const { read, write } = field(members, hex.length / 2, page);
  expect(write(value)).toBe(hex);
  expect(read(hex)).toBe(value);
});

test.each([
  [text, "c1004000", "A"],
  [text, "0e0f4040", ""],
  [right(text), "004000c1", "A"],
  [national, "010000000020", "Ā"],
  [dbcs, "455700004040", "東"],
  [utf8, "41002000", "A"],
])("%j drops the padding of %s", (members, hex, value) => {
  expect(field(members, hex.length / 2, "930").read(hex)).toBe(value);
});

test.each([
  [text, "875", "c1dc", "its byte 2 is not in code page 875"],
  [right(text), "875", "40dc", "its byte 2 is not in code page 875"],
  [text, "930", "0e45574040", "its byte 1 is a shift-out with no shift-in"],
  [national, "037", "0041d83d0020", "its byte 3 starts half of a UTF-16 surrogate pair"],
  [national, "037", "de00d83d", "its byte 1 starts half of a UTF-16 surrogate pair"],
  [dbcs, "930", "0e45570f", "its byte 1 starts a double-byte code that is not in code page 930"],
  [utf8, "037", "41c3", "not UTF-8"],
  [utf8, "037", "eda080", "not UTF-8"],
  [{ ...utf8, characters: 1 }, "037", "41422020", "more characters than its picture has"],
])("%j in %s refuses the bytes %s", (members, page, hex, reason) => {
  const read = () => field(members, hex.length / 2, page).read(hex);
  expect(read).toThrow(DataError);
  expect(read).toThrow(`F at offset 1 (X'${hex.toUpperCase()}'): ${reason}`);
});

test.each([
  [text, "037", "ABCDE", "must be at most 4 characters long"],
  [text, "037", "€", "has a character that code page 037 lacks"],
  [text, "930", "A東", "must be at most 4 bytes long in code page 930, with its shift codes"],
  [national, "037", "A😀", "must be at most 2 characters long, where one beyond U+FFFF counts as two"],
  [national, "037", "\ud83d", "has half of a surrogate pair"],
  [national, "037", 1, "must be a string"],
  [dbcs, "930", "東京駅", "must be at most 2 characters long"],
  [dbcs, "930", "A", "has a character that is not a double-byte character of code page 930"],
  [utf8, "037", "ééA", "must be at most 4 bytes long in UTF-8"],
  [utf8, "037", "\ude00", "has half of a surrogate pair"],
  [{ ...utf8, characters: 1 }, "037", "AB", "must be at most 1 character long"],
])("%j in %s refuses %j", (members, page, value, reason) => {
  expect(field(members, 4, page).write(value)).toBe(reason);
});

test("double-byte text needs a mixed page", () => {
  expect(() => field(dbcs, 2, "037").read("4040")).toThrow(
    "F holds double-byte characters, and code page 037 has none",
  );
});
