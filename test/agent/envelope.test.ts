import { expect, test } from "vitest";
import { createEnvelope } from "../../src/agent/envelope.ts";
import { EnvelopeError } from "../../src/agent/envelope-record.ts";

const { request, reply, body } = createEnvelope("037");
const header = {
  requestId: "0123456789ABCDEF",
  verb: "LINK",
  afterLink: "COMT",
  programName: "PAY",
  commareaLength: 9,
};
const message = Buffer.from(request.encode(header, Uint8Array.of(1, 2, 3)));

test("a request of version 1 has these bytes", () => {
  const blanks = (count: number) => "40".repeat(count);
  expect(message.toString("hex")).toBe(
    ["c8d3d9d8", "00000001", "00000003", "f0f1f2f3f4f5f6f7f8f9c1c2c3c4c5c6", "d3c9d5d2", "c3d6d4e3"].join("") +
      ["d7c1e8", blanks(5 + 16), "00000009", "00000000", blanks(64), "00000000", "00000000", blanks(20), "010203"].join(
        "",
      ),
  );
});

test("a message comes back as it went", () => {
  expect(request.decode(message)).toMatchObject({ header, body: Buffer.of(1, 2, 3) });
});

test("a message cut anywhere, or with more after it, is refused", () => {
  for (let length = 0; length < message.length; length++) {
    expect(() => request.decode(message.subarray(0, length))).toThrow(EnvelopeError);
  }
  expect(() => request.decode(Buffer.concat([message, Buffer.of(0)]))).toThrow(EnvelopeError);
});

test("a request sent back is not a reply", () => {
  expect(() => reply.decode(message)).toThrow(/does not start with HLRP/);
});

test("another version is told by its first 12 bytes", () => {
  const later = Buffer.from("c8d3d9d70000000200000000", "hex");
  expect(() => reply.decode(later)).toThrow(expect.objectContaining({ version: 2 }));
});

test("trailing low-values of a COMMAREA do not travel, and come back", () => {
  const sent = body.encode({ commarea: Buffer.of(0, 7, 0, 0), length: 5 });
  expect([...sent]).toEqual([0, 7]);
  expect(body.decode(sent, { commareaLength: 5 })).toEqual({ commarea: Buffer.of(0, 7, 0, 0, 0), length: 5 });
  expect(() => body.decode(sent, { commareaLength: 1 })).toThrow(EnvelopeError);
});

test("a container has these bytes, and is refused when cut", () => {
  const channel = { channel: "C", containers: [{ name: "A1", type: "CHAR", data: Buffer.of(0xc1, 0) }] };
  const sent = Buffer.from(body.encode(channel));
  expect(sent.toString("hex")).toBe(`c1f1${"40".repeat(14)}c3c8c1d900000002c100`);
  expect(body.decode(sent, { channelName: "C" })).toEqual(channel);
  for (let length = 1; length < sent.length; length++) {
    expect(() => body.decode(sent.subarray(0, length), { channelName: "C" })).toThrow(EnvelopeError);
  }
});
