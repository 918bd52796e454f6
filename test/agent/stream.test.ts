import { EventEmitter } from "node:events";
import { expect, onTestFinished, test, vi } from "vitest";
import { MAX_BODY } from "../../src/agent/limits.ts";
import { Stream } from "../../src/agent/stream.ts";
import { streamFormat } from "../../src/agent/stream-format.ts";

const { envelope, readRequest } = streamFormat("037");
const message = (length: number) =>
  Buffer.from(envelope.request.encode({ requestId: "R", verb: "LINK" }, Buffer.alloc(length, "abcdefg")));

function streamOf() {
  const socket = Object.assign(new EventEmitter(), { setNoDelay() {}, destroy() {} });
  return { stream: new Stream(socket), give: (bytes) => socket.emit("data", bytes) };
}

test("messages that come together are read apart, up to the longest", async () => {
  const { stream, give } = streamOf();
  give(Buffer.concat([message(5), message(MAX_BODY)]));
  expect(message(5).equals(await readRequest(stream))).toBe(true);
  expect(message(MAX_BODY).equals(await readRequest(stream))).toBe(true);
});

test("a message that comes byte by byte is copied only a few times over", async () => {
  const bytes = message(100_000);
  const concat = vi.spyOn(Buffer, "concat");
  onTestFinished(() => concat.mockRestore());
  const { stream, give } = streamOf();
  const read = readRequest(stream);
  for (const byte of bytes) give(Buffer.of(byte));
  expect(bytes.equals(await read)).toBe(true);
  expect(concat.mock.results.reduce((sum, { value }) => sum + value.length, 0)).toBeLessThan(5 * bytes.length);
});

test("a flood ends the connection", () => {
  const { stream, give } = streamOf();
  for (let chunk = 0; chunk < 2; chunk++) give(Buffer.alloc(MAX_BODY));
  expect(stream).toMatchObject({ closed: true, unread: { length: MAX_BODY } });
});
