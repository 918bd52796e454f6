import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { cp037 } from "../../src/ebcdic/index.ts";
import { CLI, start } from "../support/cli.ts";
import { catalogOf, sandboxOf } from "../support/gateway.ts";
import { needsTools } from "../support/needs.ts";
import { packetsOf } from "../support/pcap.ts";
import { scratch } from "../support/scratch.ts";
import { tcpProxy } from "../support/tcp-proxy.ts";
import { tsharkFile } from "../support/tshark.ts";

const ebcdic = (text: string) => Buffer.from(cp037.encode(text));

async function setUp() {
  const yaml = "systems: { S: { sandbox: { users: { ALICE: MARKER99 }, programs: { ECHO: { echo: true } } } } }";
  const proxy = await tcpProxy((await sandboxOf(catalogOf(yaml).systems.get("S"))).port);
  onTestFinished(() => proxy.close());
  const system = `{ userId: ALICE, password: MARKER99, programs: [ECHO], lu62: { dlsw: { port: ${proxy.port} } } }`;
  const cwd = scratch({ "hostlink.yaml": `systems: { S: ${system} }` });
  return { cwd, proxy, file: join(cwd, "t.pcap") };
}

async function echo(url: string, body: Buffer) {
  const headers = { "Content-Type": "application/octet-stream" };
  const reply = await fetch(`${url}/v1/systems/S/programs/ECHO`, { method: "POST", headers, body });
  expect(Buffer.from(await reply.arrayBuffer()).equals(body)).toBe(true);
}

test("after SIGKILL a trace has all that crossed the wire but the password, and tshark sees DLSw", async (context) => {
  const { cwd, proxy, file } = await setUp();
  const gateway = await start(["serve", "--port", "0", "--trace", "t.pcap"], { cwd });
  await echo(gateway.url, ebcdic("PAYLOAD".repeat(2000)));
  await gateway.stop("SIGKILL");

  const wire = Buffer.concat(proxy.chunks.filter(({ from }) => from === "client").map(({ bytes }) => bytes));
  const sent = packetsOf(file).filter((packet) => packet.readUInt16BE(22) === 2065 && packet[33] === 0x18);
  const traced = Buffer.concat(sent.map((packet) => packet.subarray(40)));
  const around = wire.toString("hex").split(ebcdic("MARKER99").toString("hex"));
  expect(around.length).toBeGreaterThan(1);
  expect(traced.toString("hex", 0, wire.length)).toBe(around.join("40".repeat(8)));
  expect(readFileSync(file).includes(ebcdic("MARKER"))).toBe(false);

  needsTools(context, "tshark");
  const { problems, column } = tsharkFile(file, "dlsw.message_type", "tcp.payload");
  expect(problems).toEqual([]);
  expect(column("dlsw.message_type")).toHaveLength(column("tcp.payload").length);
  expect(column("dlsw.message_type").map(Number)).toEqual(expect.arrayContaining([0x20, 0x03, 0x07, 0x0a]));
});

test("when the file can grow no more, the trace stops at a whole packet and calls go on", async () => {
  const { cwd, file } = await setUp();
  // The limit is 256 or 512 KiB, by the shell's size of a block.
  const command = [process.execPath, CLI, "serve", "--port", "0", "--trace", "t.pcap"];
  const child = spawn("sh", ["-c", 'ulimit -f 512; exec "$@"', "sh", ...command], { cwd });
  onTestFinished(() => void child.kill("SIGKILL"));
  const logs = child.stderr.toArray();
  const url = /http:\S+/.exec(String(await once(child.stdout, "data")))[0];
  for (let call = 0; call < 12; call++) await echo(url, Buffer.alloc(32_000, 1));
  child.kill();
  expect((await logs).join("").match(/EFBIG.*the trace has stopped/g)).toHaveLength(1);
  expect(packetsOf(file).length).toBeGreaterThan(50);
});
