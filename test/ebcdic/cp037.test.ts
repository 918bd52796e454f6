import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";
import { UserError } from "../../src/base/user-error.ts";
import { codePage, cp037, MissingCharacterError } from "../../src/ebcdic/index.ts";
import { needsTools } from "../support/needs.ts";

const everyByte = Uint8Array.from({ length: 256 }, (_, byte) => byte);

test("agrees with iconv on every byte", (context) => {
  needsTools(context, "iconv");
  const text = execFileSync("iconv", ["-f", "IBM037", "-t", "UTF-8"], { input: everyByte }).toString();
  expect(cp037.decode(everyByte)).toBe(text);
  expect(cp037.encode(text)).toEqual(everyByte);
});

test("converts known text, and long text", () => {
  expect(Buffer.from(cp037.encode("Az 09[é")).toString("hex")).toBe("c1a940f0f9ba51");
  const long = cp037.decode(everyByte).repeat(1001);
  expect(cp037.decode(cp037.encode(long))).toBe(long);
});

test.each(["ab€", "ab😀", "ab\u0100"])("refuses %s", (text) => {
  expect(() => cp037.encode(text)).toThrow(new MissingCharacterError("037", 2));
});

test("finds a code page by any spelling", () => {
  for (const name of ["037", "37", 37, "cp037", "IBM-037", "ibm037"]) expect(codePage(name)).toBe(cp037);
  for (const name of ["", "utf-8", 9999, "037x"]) expect(() => codePage(name)).toThrow(UserError);
});
