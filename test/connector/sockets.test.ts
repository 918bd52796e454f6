import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { afterEach, expect, onTestFinished, test, vi } from "vitest";
import { openAgentSocket } from "../../src/connector/sockets/open.ts";
import { SocketsTransport } from "../../src/connector/sockets/transport.ts";
import { recordingLog } from "../support/gateway.ts";
import { needsTools } from "../support/needs.ts";
import { scratch } from "../support/scratch.ts";
import { hex, hostOf, linkOf, type Peer, systemOf, tcpHost } from "./tcp-host.ts";

// A scripted listener and agent, whose bytes are written from HLENV.cpy by hand.

const [HELO, OKAY, SIGN, BADQ, NONE, COMT] = "C8C5D3D6 D6D2C1E8 E2C9C7D5 C2C1C4D8 D5D6D5C5 C3D6D4E3".split(" ");
const SECRET = hex("E2C5C3D9C5E3");
const REQUEST_HEADER = 160;
const DATA = hex("C1C2C3");

function reply(result: string, uow = NONE, id = "40".repeat(16), body = "") {
  const length = (body.length / 2).toString(16).padStart(8, "0");
  return hex(`C8D3D9D7 00000001 ${length} ${id} ${result} ${uow} ${"40".repeat(12)} ${"00".repeat(32)} ${body}`);
}

type Answer = (peer: Peer, good: Buffer) => unknown;

/** It takes the password SECRET, and echoes. */
function agent(answer: Answer = (peer, good) => peer.socket.write(good), messageLength = 4) {
  const seen = { starts: [], signOns: 0, links: 0 };
  async function script(peer: Peer) {
    seen.starts.push((await peer.read(messageLength)).toString("hex").toUpperCase());
    peer.socket.write(reply(HELO));
    for (;;) {
      const header = await peer.read(REQUEST_HEADER);
      const body = await peer.read(header.readUInt32BE(8));
      const id = header.toString("hex", 12, 28);
      if (header.subarray(28, 32).equals(hex(SIGN))) {
        seen.signOns++;
        peer.socket.write(reply(body.subarray(8, 14).equals(SECRET) ? OKAY : SIGN, NONE, id));
      } else {
        seen.links++;
        const isLink = header[28] === 0xd3;
        await answer(peer, reply(OKAY, isLink ? COMT : NONE, id, body.toString("hex")));
      }
    }
  }
  return { seen, script };
}

const link = (port: number, keys = "") => `sockets: { host: 127.0.0.1, port: ${port}, ${keys} }`;

function open(port: number, keys = "", options = {}) {
  const system = systemOf(link(port, keys));
  return openAgentSocket(system, system.sockets, options).then((socket) => socket.close());
}

async function transportOf(script, keys = "", more = "") {
  const server = await tcpHost(script);
  const system = systemOf(`${link(server.port, keys)}, ${more}`);
  const transport = new SocketsTransport(system, system.sockets, recordingLog());
  onTestFinished(() => transport.close());
  await transport.start();
  const attach = (userId?: string, password = "SECRET", more = {}) =>
    transport.attach({ transaction: "HLNS", credentials: userId && { userId, password }, waitMs: 5000, ...more });
  return { server, transport, attach, live: () => server.peers.filter(({ socket }) => !socket.closed).length };
}

afterEach(() => void vi.useRealTimers());

test.each([
  ["", 4, "C8D3D5E2"],
  ["listener: enhanced", 0, ""],
  ["listener: enhanced, messageLength: 6", 6, "C8D3D5E24040"],
])("with {%s}, the listener gets its message and calls share the probe's task", async (keys, length, message) => {
  const { seen, script } = agent((peer, good) => peer.drip(good), length);
  const { host } = await hostOf(link((await tcpHost(script)).port, keys));
  for (let call = 0; call < 3; call++) {
    expect(await host.link(linkOf(DATA))).toMatchObject({ data: { commarea: DATA }, outcome: "committed" });
    expect(host.status().state).toBe("up");
  }
  expect(seen.starts).toEqual([message]);
});

test.each([
  ["EBCDIC text", hex("C5E9E8F1F3F1F1C5 40 E3D9C1D5E2C9C4 40 C2C1C4 15"), "listener", /EZY1311E TRANSID BAD$/],
  ["ASCII text", Buffer.from("EZY1311E\r\nNO"), "listener", /EZY1311E NO$/],
  ["zeros (Q216672)", Buffer.alloc(132), "listener", /zeros/],
  ["a bare close", Buffer.alloc(0), "listener", /closed the connection/],
  ["another server's banner", Buffer.from("220 FTP server ready\r\n"), "agent", /does not start with HLRP/],
  ["a short greeting", reply(HELO).subarray(0, 40), "agent", /ends early/],
  ["a reply in place of a greeting", reply(OKAY), "agent", /not HELO/],
  ["another version", hex("C8D3D9D7 00000002 00000000"), "agent", /version 2, and ours has 1/],
])("%s is a clear error, and nothing runs", async (_name, bytes, step, reason) => {
  const { port } = await tcpHost(async (peer) => {
    await peer.read(4);
    await peer.drip(bytes);
    peer.socket.end();
  });
  const message = expect.stringMatching(reason);
  await expect(open(port)).rejects.toMatchObject({ step, message });
  const { host } = await hostOf(link(port));
  expect(host.status()).toEqual({ state: "down", reason: message });
  await expect(host.link(linkOf(DATA))).rejects.toMatchObject({ code: "NO_CICS", outcome: "not-run", message });
});

test("a listener that says nothing is given up", async () => {
  const { port } = await tcpHost(() => {});
  await expect(open(port, "", { timeoutMs: 200 })).rejects.toMatchObject({ step: "listener" });
});

test.each<[string, (good: Buffer) => Buffer, string]>([
  ["a short reply", (good) => good.subarray(0, -1), "CICS_DIED"],
  ["a listener's text", () => Buffer.from("EZY1311E TOO LATE"), "SYSTEM_ERROR"],
  ["a body past the limit", (good) => good.fill(0x30, 8, 12), "SYSTEM_ERROR"],
  ["another version", (good) => good.fill(2, 7, 8), "SYSTEM_ERROR"],
])("%s after the request leaves it unknown", async (_name, spoil, code) => {
  const { script } = agent((peer, good) => peer.socket.end(spoil(good)));
  const { host } = await hostOf(link((await tcpHost(script)).port));
  await expect(host.link(linkOf(DATA))).rejects.toMatchObject({ code, outcome: "unknown" });
});

test.each<[string, Answer]>([
  ["bytes after its reply", (peer, good) => peer.socket.write(Buffer.concat([good, good]))],
  ["BADQ", (peer) => peer.socket.write(reply(BADQ))],
])("a connection that gave %s is not used again", async (_name, answer) => {
  const { seen, script } = agent(answer);
  const { host } = await hostOf(link((await tcpHost(script)).port));
  for (let call = 0; call < 2; call++) await host.link(linkOf(DATA)).catch(() => {});
  expect(seen).toMatchObject({ starts: { length: 2 }, links: 2 });
});

test("an idle connection that speaks is dropped, and one lost before its request has run nothing", async () => {
  const { server, attach, transport } = await transportOf(agent().script);
  server.peers[0].socket.write(reply(OKAY, COMT));
  await vi.waitFor(() => expect(server.peers[0].socket.closed).toBe(true));
  await vi.waitFor(() => expect(transport.status().sessions.idle).toBe(1), 5000);
  const task = await attach();
  await new Promise<void>((lost) => {
    task.onLost(lost);
    server.peers.at(-1).socket.destroy();
  });
  await expect(task.exchange(DATA)).rejects.toMatchObject({ outcome: "not-run" });
});

test("a connection serves one user, password and transaction, and an idle one makes room", async () => {
  const { seen, script } = agent();
  const { attach, live } = await transportOf(script, "connections: 2");
  for (const user of ["ANN", "BOB", "ANN", "BOB"]) (await attach(user)).end();
  expect(seen.signOns).toBe(2);
  await expect(attach("BOB", "WRONG")).rejects.toMatchObject({ code: "SECURITY_ERROR" });
  (await attach("BOB", "SECRET", { transaction: "PAY" })).end();
  expect(seen).toMatchObject({ signOns: 4, starts: { 4: "D7C1E840", length: 5 } });
  await vi.waitFor(() => expect(live()).toBe(2));
});

test("all users share one limit and one bounded queue, in order", async () => {
  const { attach, transport } = await transportOf(agent().script, "connections: 1", "queue: { length: 3 }");
  const first = await attach("ANN");
  const order = [];
  const gone = attach("CY", "SECRET", { isAbandoned: () => true }).catch((error) => error);
  const waiting = ["BOB", "ANN"].map((user) => attach(user).then((task) => order.push(user) && task.end()));
  await expect(attach("DI")).rejects.toMatchObject({ code: "NO_SESSIONS", outcome: "not-run" });
  expect(transport.status().sessions).toEqual({ limit: 1, idle: 0, busy: 1, queued: 3 });
  first.end();
  await Promise.all(waiting);
  expect(order).toEqual(["BOB", "ANN"]);
  expect(await gone).toMatchObject({ code: "NO_SESSIONS" });
});

test("a wrong password is sent once for all the calls that wait with it", async () => {
  const { seen, script } = agent();
  const { attach, transport } = await transportOf(script);
  const errors = await Promise.all(Array.from({ length: 10 }, () => attach("ANN", "WRONG").catch((error) => error)));
  for (const error of errors) {
    expect(error).toMatchObject({ code: "SECURITY_ERROR", outcome: "not-run", members: { status: 401 } });
  }
  expect(seen).toMatchObject({ signOns: 1, links: 0 });
  expect(transport.status().state).toBe("up");
});

test("when the region has no more tasks, a call waits for one that it has", async () => {
  const { script } = agent();
  let tasks = 0;
  const { attach, server, transport } = await transportOf((peer) => (tasks++ ? peer.socket.end("EZY") : script(peer)));
  const first = await attach();
  const second = attach();
  await vi.waitFor(() => expect(server.peers[1]?.socket.closed).toBe(true));
  first.end();
  await second;
  await expect(attach(undefined, "", { transaction: "PAY" })).rejects.toMatchObject({ code: "SYSTEM_ERROR" });
  expect(transport.status().state).toBe("up");
});

test("an idle connection is closed before the agent gives up, and status alone costs few tasks", async () => {
  const realTimeout = setTimeout;
  const until = async (done) => {
    while (!done()) await new Promise((resolve) => realTimeout(resolve, 5));
  };
  vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout", "performance"] });
  const { transport, server, live } = await transportOf(agent().script);
  for (let second = 0; second < 75; second++) {
    expect(transport.status().sessions.idle).toBe(second < 20 ? 1 : 0);
    await vi.advanceTimersByTimeAsync(1000);
  }
  await until(() => live() === 0);
  expect(server.peers).toHaveLength(1);
  vi.advanceTimersByTime(10_000);
  transport.status();
  vi.advanceTimersByTime(100);
  await until(() => live() === 1);
});

test("a connection in steady use is replaced after five minutes, so its password is checked again", async () => {
  vi.useFakeTimers({ toFake: ["performance"] });
  const { seen, script } = agent();
  const { attach } = await transportOf(script);
  for (let second = 0; second < 400; second += 10) {
    (await attach("ANN")).end();
    vi.advanceTimersByTime(10_000);
  }
  expect(seen.signOns).toBe(2);
});

test("a host that goes away is down without a call, and comes back by itself", async () => {
  const { server, transport, attach } = await transportOf(agent().script);
  await server.close();
  await vi.waitFor(() => expect(transport.status().reason).toMatch(/ECONNREFUSED/), 5000);
  await expect(attach()).rejects.toMatchObject({ code: "NO_CICS", outcome: "not-run" });
  await expect(open(server.port)).rejects.toMatchObject({ step: "tcp" });
  await tcpHost(agent().script, { port: server.port });
  await vi.waitFor(() => expect(transport.status().state).toBe("up"), 5000);
});

test("a trace has every byte but the password", async () => {
  const { port, peers } = await tcpHost(agent().script);
  const { host, traced } = await hostOf(`${link(port)}, userId: ANN, password: SECRET`);
  await host.link(linkOf(DATA));
  const sent = Buffer.concat(traced.sent);
  const total = (count) => peers.reduce((sum, { socket }) => sum + socket[count], 0);
  expect([sent.length, Buffer.concat(traced.received).length]).toEqual([total("bytesRead"), total("bytesWritten")]);
  expect([sent.includes(hex("C1D5D5")), sent.includes(SECRET)]).toEqual([true, false]);
});

test("TLS checks the host's certificate and shows ours", async (context) => {
  needsTools(context, "openssl");
  const folder = scratch();
  for (const name of ["host", "client"]) {
    const args = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1 -subj /CN=${name} -addext subjectAltName=DNS:${name}.test -keyout ${name}.key -out ${name}.pem`;
    expect(spawnSync("openssl", args.split(" "), { cwd: folder }).status).toBe(0);
  }
  const read = (name) => readFileSync(join(folder, name));
  const tls = { cert: read("host.pem"), key: read("host.key"), ca: read("client.pem"), requestCert: true };
  const { port, peers } = await tcpHost(agent().script, { tls });
  const trust = `ca: ${folder}/host.pem, servername: host.test`;
  const identity = `cert: ${folder}/client.pem, key: ${folder}/client.key`;

  const { host, traced } = await hostOf(link(port, `tls: { ${trust}, ${identity} }`));
  expect((await host.link(linkOf(DATA))).data.commarea).toEqual(DATA);
  expect(peers[0].socket.getPeerCertificate().subject.CN).toBe("client");
  expect(Buffer.from(traced.sent[0])).toEqual(hex("C8D3D5E2"));

  for (const [keys, reason] of [
    ["true", /self.signed/],
    [`{ ca: ${folder}/host.pem, ${identity} }`, /127.0.0.1 is not in the cert/],
    [`{ ca: ${folder}/host.pem, servername: other.test, ${identity} }`, /other.test.* is not in the cert/],
    [`{ ${trust} }`, /certificate required/],
    [`{ ca: ${folder}/none.pem }`, /none.pem/],
    [`{ ${trust}, cert: ${folder}/client.pem, key: ${folder}/host.key }`, /mismatch/],
  ]) {
    const refusal = { step: "tls", message: expect.stringMatching(reason) };
    await expect(open(port, `tls: ${keys}`)).rejects.toMatchObject(refusal);
  }
});
