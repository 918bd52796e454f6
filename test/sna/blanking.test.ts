import fc from "fast-check";
import { expect, test } from "vitest";
import { cp037 } from "../../src/ebcdic/index.ts";
import { DlswBlanker } from "../../src/sna/dlsw/blanking.ts";
import { infoMessage, MessageType, NO_END } from "../../src/sna/dlsw/message.ts";
import { MessageWriter } from "../../src/sna/dlsw/writer.ts";
import { encodeAttach, ServiceTp } from "../../src/sna/format/fmh5.ts";
import { Rh } from "../../src/sna/format/rh.ts";

// No header here holds these bytes, so even one of them in the output is a leak.
const PASSWORD = "stuvwxyz";
const SECRET = Buffer.from(cp037.encode(PASSWORD));
const DATA = Buffer.from(cp037.encode("DATA"));
const FIRST = Rh.FI | Rh.BB | Rh.BC;

const attach = (password = PASSWORD, tpName = "HLNK") =>
  Buffer.from(
    encodeAttach({ tpName, conversationType: "mapped", syncLevel: "none", security: { userId: "ALICE", password } }),
  );
const biu = (rh: number, ...parts: Uint8Array[]) => Buffer.concat([Buffer.of(rh >> 16, rh >> 8, rh), ...parts]);
const leaks = (bytes: Buffer) => bytes.some((byte) => SECRET.includes(byte));

function cut(bytes: Buffer, sizes: number[]) {
  const parts: Buffer[] = [];
  for (let at = 0; at < bytes.length; at += parts[parts.length - 1].length) {
    parts.push(bytes.subarray(at, at + sizes[parts.length % sizes.length]));
  }
  return parts;
}

function segments(bytes: Buffer, sizes = [bytes.length], session = 1) {
  return cut(bytes, sizes).map((part, index, all) => {
    const mapping = (index === 0 ? 8 : 0) | (index === all.length - 1 ? 4 : 0);
    return Buffer.concat([Buffer.of(0x20 | mapping, 0, session, 2, 0, 1), part]);
  });
}

function stream(pius: Buffer[], type: number = MessageType.INFOFRAME) {
  const writer = new MessageWriter();
  for (const piu of pius) writer.write(infoMessage(type, NO_END, piu, 0));
  return Buffer.from(writer.take());
}

function blanked(bytes: Buffer, sizes = [bytes.length]) {
  const before = Buffer.from(bytes);
  const blanker = new DlswBlanker();
  const output = Buffer.concat([...cut(bytes, sizes).flatMap((chunk) => blanker.push(chunk)), blanker.end()]);
  expect(bytes.equals(before)).toBe(true);
  expect(output.length).toBe(bytes.length);
  return output;
}

test("a whole Attach loses its password and nothing else, fed whole or byte by byte", () => {
  const call = (password: string) => stream(segments(biu(FIRST, attach(password), DATA, DATA, DATA), [38]));
  expect(blanked(call(PASSWORD))).toEqual(call(" ".repeat(8)));
  expect(blanked(call(PASSWORD), [1])).toEqual(call(" ".repeat(8)));
});

test("no byte of a password is left, however RUs, segments and TCP cut the Attach, and wherever the stream ends", () => {
  const sizes = fc.array(fc.integer({ min: 1, max: 45 }), { minLength: 1, maxLength: 5 });
  const other = segments(biu(FIRST, attach("OTHER"), DATA), undefined, 9);
  const property = fc.property(sizes, sizes, sizes, fc.nat(), (rus, segmentSizes, tcp, end) => {
    const pius = cut(Buffer.concat([attach(), DATA]), rus)
      .flatMap((ru, index) => segments(biu(index === 0 ? FIRST : 0, ru), segmentSizes))
      .flatMap((piu) => [piu, ...other]);
    const bytes = stream(pius);
    expect(leaks(bytes)).toBe(true);
    expect(leaks(blanked(bytes, tcp))).toBe(false);
    expect(leaks(blanked(bytes.subarray(0, 1 + (end % bytes.length)), tcp))).toBe(false);
  });
  fc.assert(property, { seed: 5, numRuns: 300 });
});

test("a cut Attach hides its own session only, and only until the next bracket", () => {
  const first = segments(biu(FIRST, attach(), DATA), [20]);
  const more = (session: number) => segments(biu(0, DATA), undefined, session);
  const shows = (pius: Buffer[]) => blanked(stream([...first, ...pius])).includes(DATA);
  expect(shows(more(1))).toBe(false);
  expect(shows(more(2))).toBe(true);
  expect(shows([...segments(biu(FIRST, attach())), ...more(1)])).toBe(true);
});

const withByte = (at: number, value: number) => attach().fill(value, at, at + 1);

test.each([
  ["the sign-on program's data", stream(segments(biu(FIRST, attach("A", ServiceTp.SIGN_ON), SECRET)))],
  ["authentication data", stream(segments(biu(FIRST, withByte(4, 0x04), SECRET)))],
  ["a concatenated header", stream(segments(biu(FIRST, withByte(1, 0x85), attach())))],
  ["a subfield of an unknown type", stream(segments(biu(FIRST, withByte(attach().indexOf(SECRET) - 1, 0x09))))],
  ["a security field with a wrong length", stream(segments(biu(FIRST, withByte(14, 0x7f))))],
  ["an Attach that is not flagged as a header", stream(segments(biu(Rh.BB | Rh.BC, attach())))],
  ["what a negative response echoes", stream(segments(biu(Rh.RESPONSE | Rh.SDI, Buffer.alloc(4), SECRET), [9]))],
  ["a segment that continues nothing", stream(segments(biu(FIRST, attach()), [12]).slice(1))],
  ["a PIU that is not FID2", stream([Buffer.concat([Buffer.of(0x40), attach()])])],
  ["a datagram", stream(segments(biu(0, SECRET)), MessageType.DGRMFRAME)],
  ["bytes that are not DLSw", Buffer.concat([SECRET, stream(segments(biu(0, SECRET)))])],
])("when unsure it blanks more: %s", (_, bytes) => {
  expect(leaks(bytes)).toBe(true);
  expect(leaks(blanked(bytes))).toBe(false);
  expect(leaks(blanked(bytes, [1]))).toBe(false);
});
