import { readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { decodeCapabilities, encodeCapabilities } from "../../src/sna/dlsw/capabilities.ts";
import { FlowControl } from "../../src/sna/dlsw/flow-control.ts";
import {
  decodeMessage,
  encodedLength,
  infoMessage,
  type Message,
  messageLength,
  NO_END,
} from "../../src/sna/dlsw/message.ts";
import { MessageReader } from "../../src/sna/dlsw/reader.ts";
import { MessageWriter } from "../../src/sna/dlsw/writer.ts";
import { needsShared } from "../support/needs.ts";

const bytesOf = (hex: string) => Buffer.from(hex.replaceAll(" ", ""), "hex");

test("every captured message decodes to all that is expected of it, and encodes to the same bytes", (context) => {
  const { vectors } = JSON.parse(readFileSync(needsShared(context, "lu62/vectors.json"), "utf8"));
  const captured = vectors.filter(({ layer }: { layer: string }) => layer === "dlsw");
  expect(captured.length).toBeGreaterThanOrEqual(3);
  for (const vector of captured) {
    // A capture that stops early is padded with zeros.
    const bytes = Buffer.concat([bytesOf(vector.hex)], messageLength(bytesOf(vector.hex), 0));
    const message = decodeMessage(bytes, 0);
    const writer = new MessageWriter();
    writer.write(message);
    const encoded = writer.take();
    expect(encoded, vector.id).toEqual(bytes);
    const { control } = message;
    const ends = (["origin", "target"] as const).flatMap((end) =>
      Object.entries(control?.[end] ?? {}).map(([key, value]) => [end + key[0]?.toUpperCase() + key.slice(1), value]),
    );
    expect({
      version: encoded?.[0],
      headerLength: encodedLength(message) - message.data.length,
      messageLength: message.data.length,
      remoteCorrelator: message.correlator,
      remotePortId: message.portId,
      messageType: message.type,
      flowControlByte: message.flow,
      largestFrameByte: control?.largestFrame,
      explorer: control?.explorer,
      direction: control?.direction,
      ...Object.fromEntries(ends),
    }).toMatchObject(vector.expect);
  }
});

test("messages survive any cutting of the stream", () => {
  const lengths = fc.array(fc.oneof(fc.nat(40), fc.constantFrom(20_000, 65_535)), { minLength: 1, maxLength: 6 });
  const property = fc.property(lengths, fc.oneof(fc.integer({ min: 1, max: 90 }), fc.constant(1e6)), (sizes, step) => {
    const writer = new MessageWriter();
    const sent = sizes.map((size, index) => new Uint8Array(size).fill(index + 1));
    for (const data of sent) writer.write(infoMessage(0x0a, NO_END, data, 0));
    const stream = writer.take() ?? new Uint8Array();
    const reader = new MessageReader();
    const read: Message[] = [];
    for (let at = 0; at < stream.length; at += step) reader.read(stream.subarray(at, at + step), (m) => read.push(m));
    expect(read.map(({ data }) => data.length)).toEqual(sizes);
    expect(Buffer.concat(read.map(({ data }) => data)).equals(Buffer.concat(sent))).toBe(true);
  });
  fc.assert(property, { seed: 1, numRuns: 60 });
});

describe("capabilities", () => {
  const [vendor, version, window, saps] = ["0581000000", "04820100", "04830014", `1286AA${"00".repeat(15)}`];
  const request = (body: string) => {
    const bytes = bytesOf(`0000 1520 ${body}`);
    bytes[1] = bytes.length;
    return bytes;
  };
  const required = vendor + version + window + saps;
  const capabilities = { version: 1, window: 20, saps: [0, 4, 8, 12], tcpConnections: 1 };

  test("a request has the standard's layout", () => {
    expect(Buffer.from(encodeCapabilities(capabilities))).toEqual(request(`${required}038701`));
  });

  test("unknown vectors are skipped, and two connections are the default", () => {
    expect(decodeCapabilities(request(`${required}04D00102`))).toEqual({
      kind: "request",
      capabilities: { ...capabilities, tcpConnections: 2 },
    });
  });

  test("a later request may leave out the required vectors", () => {
    expect(decodeCapabilities(request("038501"), capabilities)).toEqual({ kind: "request", capabilities });
  });

  test.for([
    [bytesOf("0009 1520"), "0000 0001"],
    [bytesOf("0004 1529"), "0002 0002"],
    [request(version + window + saps), "0000 0003"],
    [request(vendor + window + saps), "0000 0004"],
    [request(vendor + version + saps), "0000 0005"],
    [request(`${required}0987`), "0023 0006"],
    [request(`${required}04870101`), "0023 0008"],
    [request(`${required}00`), "0023 0008"],
    [request(`${vendor}${version}04830000${saps}`), "000D 0009"],
    [request(`${required}038703`), "0023 0009"],
    [request(required + window), "0023 000A"],
    [request(version + vendor + window + saps), "0004 000B"],
    [request(vendor + version + window), "0000 000C"],
  ] as const)("bad request %# is refused", ([bytes, offsetAndReason]) => {
    const refusal = new Uint8Array(bytesOf(`0008 1522 ${offsetAndReason}`));
    expect(decodeCapabilities(bytes)).toMatchObject({ kind: "invalid", refusal });
  });
});

describe("flow control", () => {
  test("each operator changes the window and the grant", () => {
    const flow = new FlowControl(5, 10);
    const granted = [0, 1, 2, 4, 4, 4, 2, 3, 1, 1, 0].map((operator) => {
      flow.receive(0x80 | operator, false);
      return flow.granted;
    });
    expect(granted).toEqual([5, 11, 16, 18, 19, 20, 21, 0, 1, 3, 5]);
  });

  test("only increment may follow a reset, and there are five operators", () => {
    const flow = new FlowControl(5, 10);
    expect(() => flow.receive(0x85, false)).toThrow(/unknown flow control operator 5/);
    flow.receive(0x83, false);
    expect(() => flow.receive(0x80, false)).toThrow(/did not increment/);
  });

  test("one grant is out at a time, and it is all that may come", () => {
    const flow = new FlowControl(5, 2);
    expect(flow.nextByte()).toBe(0x80);
    flow.receive(0, true);
    flow.receive(0, true);
    expect([flow.needsIfcm, flow.nextByte()]).toEqual([false, 0]);
    expect(() => flow.receive(0, true)).toThrow(/more frames than we granted/);
  });
});
