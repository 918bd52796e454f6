import { connect } from "node:net";
import { buffer } from "node:stream/consumers";
import { expect, onTestFinished, test } from "vitest";
import { createEnvelope } from "../../src/agent/envelope.ts";
import { startSandbox } from "../../src/sandbox/server.ts";
import { hex, hostOf, linkOf, systemOf } from "../connector/tcp-host.ts";
import { recordingLog } from "../support/gateway.ts";
import { scratch } from "../support/scratch.ts";

const { request, reply } = createEnvelope("037");
const GREETING = 80;
const LINK = request.encode({
  requestId: "R",
  verb: "LINK",
  afterLink: "COMT",
  programName: "ECHO",
  commareaLength: 1,
});

async function listenerOf(keys = "") {
  const system = systemOf(`sandbox: { programs: { ECHO: { echo: true } }, ${keys} }`);
  const address = { host: "127.0.0.1", port: 0 };
  const options = { system, spec: system.sandbox, address, dataDir: scratch(), log: recordingLog() };
  const sandbox = await startSandbox({ ...options, socketsPort: 0 });
  onTestFinished(() => sandbox.close());
  const port = sandbox.socketsPort;
  /** All that comes until the sandbox closes. */
  function talk(first: Uint8Array | string, second?: Uint8Array) {
    const socket = connect(port, "127.0.0.1");
    socket.write(first);
    if (second) socket.once("readable", () => socket.write(second));
    return buffer(socket);
  }
  return { talk, link: `sockets: { host: 127.0.0.1, port: ${port} }` };
}

test("one connection carries a full channel, a unit of work and a plain call", async () => {
  const { host } = await hostOf(`${(await listenerOf("users: { ANN: SECRET }")).link}, userId: ANN, password: SECRET`);
  const big = Buffer.alloc(4 << 20, "abc");
  const data = { channel: "C", containers: [{ name: "BIG", type: "BIT", data: big }] };
  expect(big.equals((await host.link(linkOf(big, { data }))).data.containers[0].data)).toBe(true);
  const call = linkOf(hex("C1"));
  const dialogue = await host.extend(call);
  await dialogue.link(call, 5000, 5000);
  await dialogue.commit("R2", 5000);
  expect(dialogue.outcome).toBe("committed");
  expect((await host.link(call)).outcome).toBe("committed");
  // The other is the probe's.
  expect(host.status().sessions).toMatchObject({ idle: 2, busy: 0 });
});

test("a sandbox with users refuses a wrong password, and a call with none", async () => {
  const { host } = await hostOf((await listenerOf("users: { ANN: SECRET }")).link);
  for (const credentials of [{ userId: "ANN", password: "WRONG" }, undefined]) {
    const refusal = { code: "SECURITY_ERROR", outcome: "not-run" };
    await expect(host.link(linkOf(hex("C1"), { credentials }))).rejects.toMatchObject(refusal);
  }
});

test("an unknown transaction is refused in the code that it came in", async () => {
  const { talk } = await listenerOf();
  expect(`${await talk("NOPE")}`).toMatch(/^EZY/);
  expect((await talk(hex("D5D6D7C5"))).subarray(0, 3)).toEqual(hex("C5E9E8"));
});

test.each([
  ["garbage", Buffer.from("GET / HTTP/1.1\r\n"), "BADQ"],
  ["another version", Buffer.from(LINK).fill(9, 7, 8), "BADV"],
  ["a body past the limit", Buffer.from(LINK).fill(0x30, 8, 12), "BADQ"],
  ["a short sign-on", request.encode({ requestId: "R", verb: "SIGN" }, hex("C1")), "BADQ"],
])("%s is answered, and ends the task", async (_name, bytes, result) => {
  const answer = await (await listenerOf()).talk("HLNS,data", bytes);
  expect(reply.decode(answer.subarray(0, GREETING)).header).toMatchObject({ result: "HELO", requestId: "" });
  expect(reply.decode(answer.subarray(GREETING)).header).toMatchObject({ result, uow: "NONE" });
});
