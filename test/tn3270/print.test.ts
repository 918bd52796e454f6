import { spawn } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, onTestFinished, test, vi } from "vitest";
import { codePage, cp037 } from "../../src/ebcdic/index.ts";
import { listenTn3270 } from "../../src/tn3270/io/index.ts";
import { Printer } from "../../src/tn3270/print/index.ts";
import { DataStreamError } from "../../src/tn3270/screen.ts";
import { needsTools } from "../support/needs.ts";
import { scratch } from "../support/scratch.ts";

/** Text, with hex in angle brackets. */
const data = (source) =>
  Buffer.concat(source.split(/[<>]/).map((part, index) => (index % 2 ? Buffer.from(part, "hex") : cp037.encode(part))));

function print(type, records, page = cp037) {
  const printer = new Printer(page);
  for (const record of records) printer.write(type, record);
  return printer.endJob();
}

/** pr3287 prints these just as we do. Formats outlast a job, so those that set one come last. */
const AGREED = [
  ["scs", "NL and IRS", "A  <15><15>B<1e>C", "A\n\nB\nC\n"],
  ["scs", "LF", "AB<25>C<15>", "AB\n  C\n"],
  ["scs", "CR and BS", "A C<0d> B<15>XY<16>Z<15>", "ABC\nXZ\n"],
  ["scs", "FF", "A<0c>B<15><0c>", "A\n\fB\n\f"],
  ["scs", "tabs with no stops", "A<05>B<0b>C<15>", "A B\n   C\n"],
  ["scs", "SA, SLD and GE", "A<2841f4>B<2bc6020c>C<08ad>D<15>", "ABC D\n"],
  ["scs", "the default width", "X".repeat(133), `${"X".repeat(132)}\nX\n`],
  ["scs", "SHF", "<2bc1060a030a0608>A<05>B<05>CDEFG<15>H<15>", "A    B CDE\n  FG\n  H\n"],
  ["3270", "NL and EM", "<f5c8>A<15><15>B<19>", "A\n\nB\n"],
  ["3270", "CR and FF", "<f5c8>A C<0d> B<150c>D<1519>", "ABC\n\fD\n"],
  ["3270", "lines of 40", `<f5d8>${"X".repeat(41)}`, `${"X".repeat(40)}\nX\n`],
  ["3270", "lines of 64", "<f5e8><3cc1c25c>", `${"*".repeat(64)}\n**\n`],
  ["3270", "lines of 80, less the null ones", "<f5f8>A<15>B<11c2e2>C", "A B\n  C\n"],
  ["3270", "non-display fields", "<f5f8><1d60>A<1d4c>PIN<1d60>B", " A     B\n"],
  ["3270", "a buffer that is never started", "<f5f0>A", "A\n"],
];

const OURS = [
  ["scs", "PP", "A<34c005>B<34c802>C<344c02>D<34c405><0d>E<34c401>F", "A   B  C\n\n        D\n\nE\n\f F\n"],
  ["scs", "SVF stops and margins", "<2bc20506020504>A<0b>B<15>C<15>D", "\nA\n\n B\nC\n\f\nD\n"],
  ["scs", "FF after a full page", "<2bc20202>A<15>B<150c>C", "A\nB\n\fC\n"],
  ["scs", "transparent data and unknown controls", "A<35031b150c>B<2bd2042915c1>C", "ABC\n"],
  ["scs", "underlining", "10<0d>___", "10_\n"],
  ["scs", "bytes that would be control characters", "A<27ff>B", "A  B\n"],
  ["scs", "nothing", "<2bc101><15>", undefined],
  ["3270", "text after EM", "<f5c8>A<19>B", "A\n"],
  ["3270", "non-display text with no line length", "<f5c8>A<1d60>B<2901c04c>PIN<1d60>C", "A B     C\n"],
  ["3270", "a non-display field that wraps", "<f5f8>PIN<1d60>A<1d4c>", "    A\n"],
  ["3270", "a field that MF hides", "<f5f8><1d60>PIN<1d60>A<1140402c01c04c>", "     A\n"],
  ["3270", "FF in formatted data", "<f5d8>A<1140e80c>B", "A\n\f B\n"],
];

test.each([...AGREED, ...OURS])("%s: %s", (type, _name, source, text) => {
  expect(print(type, [data(source)])).toBe(text);
  if (type !== "scs") return;
  const singles = [...data(source)].map((byte) => Uint8Array.of(byte));
  expect(print(type, singles)).toBe(text);
});

test("pr3287 prints the same text from the listener", async (context) => {
  needsTools(context, "pr3287");
  const cwd = scratch({ out: "" });
  const requests = [];
  const assign = (request) => requests.push(request) && { luName: "P1" };
  const listener = await listenTn3270({ host: "127.0.0.1", port: 0, assign, release() {} }, (session) => {
    session.send("bind", Buffer.from("31010303b1903080000185850000010000000000000000000000", "hex"));
    for (const [type, , source] of AGREED) {
      session.send(type, data(source));
      session.send("print-eoj");
    }
  });
  onTestFinished(() => listener.close());
  const args = ["-assoc", "T1", "-ffthru", "-command", "(cat; echo ==) >> out", `127.0.0.1:${listener.port}`];
  const child = spawn("pr3287", args, { cwd, stdio: "ignore" });
  onTestFinished(() => void child.kill());
  const jobs = () => readFileSync(join(cwd, "out"), "utf8").split("==\n").slice(0, -1);
  await vi.waitFor(() => expect(jobs()).toHaveLength(AGREED.length), { timeout: 8000 });
  expect(jobs()).toEqual(AGREED.map(([type, , source]) => print(type, [data(source)])));
  expect(requests).toEqual([{ deviceType: "IBM-3287-1", associate: "T1" }]);
});

test("the code page is the host's, double-byte text included", () => {
  const [german, japanese] = [codePage("273"), codePage("930")];
  expect(print("scs", [german.encode("Größe")], german)).toBe("Größe\n");
  expect(print("scs", [japanese.encode("A日本B")], japanese)).toBe("A日本B\n");
  expect(print("3270", [Uint8Array.of(0xf5, 0xf8, ...japanese.encode("A日本B"))], japanese)).toBe("A 日本 B\n");
});

test("a refused record changes nothing, and writes add up until the printer starts", () => {
  const printer = new Printer(cp037);
  printer.write("3270", data("<f5c0>A"));
  expect(() => printer.write("3270", data("<f1c8>X<11c1>"))).toThrow("byte 5 of the record ends it");
  expect(() => printer.write("3270", data("<f1c8113fff>XX"))).toThrow("past the 16384 cells");
  expect(() => printer.write("3270", data("<f2>"))).toThrow("does not take command 0xf2");
  printer.write("3270", data("<f1c8>B"));
  expect([printer.endJob(), printer.endJob()]).toEqual(["AB\n", undefined]);
});

test("a job past its limit is refused, and what was printed is kept", () => {
  const printer = new Printer(cp037);
  expect(() => printer.write("scs", data(`A${"<344cff>".repeat(5000)}`))).toThrow("longer than 1048576");
  expect(printer.endJob()).toHaveLength(2 ** 20);
  printer.write("scs", data("B"));
  expect(printer.endJob()).toBe("B\n");
});

test("garbage gives plain text or a DataStreamError", () => {
  const byte = fc.oneof(fc.nat(0x3f), fc.nat(0xff), fc.constantFrom(0x2b, 0x34, 0xc0, 0xc1, 0xc2, 0xc4));
  const record = fc.tuple(fc.constantFrom("scs", "3270"), fc.array(byte, { maxLength: 60, size: "max" }));
  const property = fc.property(fc.array(record), fc.constantFrom("037", "930"), (records, page) => {
    const printer = new Printer(codePage(page));
    for (const [type, body] of records) {
      try {
        printer.write(type, Uint8Array.of(0xf1, ...body));
      } catch (error) {
        if (!(error instanceof DataStreamError)) throw error;
      }
    }
    expect(printer.endJob() ?? "").not.toMatch(/(?![\n\f])\p{Cc}/u);
  });
  fc.assert(property, { seed: 3287, numRuns: 100 });
});
