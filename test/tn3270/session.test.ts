import { execFile, spawnSync } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import net from "node:net";
import { join } from "node:path";
import tls from "node:tls";
import { promisify } from "node:util";
import { expect, onTestFinished, test, vi } from "vitest";
import { connectTn3270, listenTn3270 } from "../../src/tn3270/io/index.ts";
import { needsShared, needsTools } from "../support/needs.ts";
import { scratch } from "../support/scratch.ts";

const bytes = (text) => Buffer.from(text, "hex");
const hex = (data) => Buffer.from(data).toString("hex");
const PLAIN = bytes("fffd18fffa1801fff0fffd19fffb19fffd00fffb00");
const BIND = bytes("31010303b1903080008787f88700028000000000185000007e000008c3c9c3e2d7d9d6c400");
const until = (check) => vi.waitFor(check, { interval: 2, timeout: 5000 });

async function connect(port, options = {}) {
  const defaults = { host: "127.0.0.1", port, deviceType: "IBM-3278-2-E", timeoutMs: 5000 };
  const session = await connectTn3270({ ...defaults, ...options });
  onTestFinished(() => session.close());
  return session;
}

function watch(session) {
  const events = [];
  session.listen({ record: (r) => events.push(hex(r.data)), closed: (reason) => events.push(reason) });
  return events;
}

async function listen(onSession = (_session, _events) => {}) {
  const [sessions, used] = [[], new Set()];
  const assign = ({ luName = `LU${sessions.length}` }) =>
    used.has(luName) ? { refuse: "in-use" } : used.add(luName) && { luName };
  const options = { host: "127.0.0.1", port: 0, assign, release: (name) => used.delete(name) };
  const listener = await listenTn3270(options, (session) => {
    const events = [];
    sessions.push({ session, events });
    session.listen({
      record: (type, data) => events.push(`${type} ${hex(data)}`),
      attention: () => events.push("attention"),
      systemRequest: () => events.push("sysreq"),
      closed: (reason) => events.push(reason),
    });
    onSession(session, events);
  });
  onTestFinished(() => listener.close());
  return { ...listener, sessions, used };
}

async function rawHost(script, secure = undefined) {
  const sockets = [];
  const serve = (socket) => sockets.push(socket.on("error", () => {}).resume()) && script(socket);
  const server = secure ? tls.createServer(secure, serve) : net.createServer(serve);
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => {
    for (const socket of sockets) socket.destroy();
    server.close();
  });
  return server.address().port;
}

test("an LU is in use until its session ends", async () => {
  const { port, sessions, used } = await listen();
  const first = await connect(port, { luName: "T1" });
  await expect(connect(port, { luName: "T1" })).rejects.toMatchObject({ step: "lu-in-use" });
  first.send("3270", bytes("7d"));
  first.close();
  await until(() => expect(used.size).toBe(0));
  expect(sessions[0].events).toEqual(["3270 7d", "the client closed the connection"]);
  expect((await connect(port, { luName: "T1" })).details.luName).toBe("T1");
});

test("a bid waits for the terminal's answer", async () => {
  const { port, sessions } = await listen();
  const answers = [(bid) => bid.accept(), (bid) => bid.refuse("busy"), () => terminal.close()];
  const terminal = await connect(port);
  terminal.listen({ record: (record) => answers.shift()(record), closed() {} });
  const [{ session }] = sessions;
  expect([await session.bid(), await session.bid(), await session.bid()]).toEqual([true, false, false]);
});

test("records and a close that come before listen() are kept in order", async () => {
  let closed: Promise<unknown> | undefined;
  const port = await rawHost((socket) => {
    closed = once(socket.end(Buffer.concat([PLAIN, bytes("f5c3ffeff1c2ffef")])), "close");
  });
  const session = await connect(port);
  await closed;
  expect(watch(session)).toEqual(["f5c3", "f1c2", "the host closed the connection"]);
});

test("an idle session holds no timer", async () => {
  const { port } = await listen();
  vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
  onTestFinished(() => vi.useRealTimers());
  const connecting = connect(port);
  expect(vi.getTimerCount()).toBe(1);
  await connecting;
  expect(vi.getTimerCount()).toBe(0);
});

test("a host that stays in line mode, or is not there, gives a clear error", async () => {
  const silent = await rawHost(() => {});
  await expect(connect(silent, { timeoutMs: 250 })).rejects.toThrow(/3270 mode was not reached .* after 250 ms/);
  const port = await rawHost((socket) => socket.end("Unknown model\r\n"));
  await expect(connect(port)).rejects.toMatchObject({
    step: "negotiation",
    message: expect.stringContaining('the host wrote "Unknown model"'),
  });
  const gone = await listen();
  await gone.close();
  await expect(connect(gone.port)).rejects.toMatchObject({ step: "tcp" });
});

test("an endless record, or a client that does not read, ends that session alone", async () => {
  const { port, sessions } = await listen();
  const good = watch(await connect(port));
  const plain = bytes(`fffc28fffb18fffa1800${hex("IBM-3278-2")}fff0fffb19fffd19fffb00fffd00`);
  for (const extra of [Buffer.alloc(2 ** 20 + 1), Buffer.alloc(0)]) {
    const socket = net.connect(port, "127.0.0.1").on("error", () => {});
    onTestFinished(() => void socket.destroy());
    const count = sessions.length;
    socket.write(Buffer.concat([plain, extra]));
    await until(() => expect(sessions).toHaveLength(count + 1));
  }
  await until(() => expect(sessions[1].events).toEqual(["a record is longer than 1048576 bytes"]));
  await until(() => {
    sessions[2].session.send("3270", new Uint8Array(2 ** 19));
    expect(sessions[2].events).toEqual(["the peer has left more than 4194304 bytes unread"]);
  });
  sessions[0].session.send("3270", bytes("f5c3"));
  await until(() => expect(good).toEqual(["f5c3"]));
});

test("TLS checks the certificate and its name, and cannot be told not to", async (context) => {
  needsTools(context, "openssl");
  const cwd = scratch();
  const args =
    "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1 -subj /CN=host -addext subjectAltName=DNS:host.test -keyout key -out cert";
  expect(spawnSync("openssl", args.split(" "), { cwd }).status).toBe(0);
  const [key, cert] = ["key", "cert"].map((name) => readFileSync(join(cwd, name)));
  const port = await rawHost((socket) => socket.write(Buffer.concat([PLAIN, bytes("f5c3ffef")])), { key, cert });
  const events = watch(await connect(port, { tls: { ca: cert, servername: "host.test" } }));
  await until(() => expect(events).toEqual(["f5c3"]));
  for (const options of [
    { servername: "host.test", rejectUnauthorized: false },
    { ca: cert, servername: "other.test", checkServerIdentity: () => undefined },
    { ca: cert },
  ]) {
    await expect(connect(port, { tls: options })).rejects.toMatchObject({ step: "tls" });
  }
});

test.for([Number.POSITIVE_INFINITY, 1])("each recorded host is heard in slices of %d", async (sliceBytes, context) => {
  const folder = needsShared(context, "tn3270");
  const { serveCase } = await import(join(folder, "replay.mjs"));
  const names = readdirSync(join(folder, "cases"));
  expect(names.length).toBeGreaterThanOrEqual(33);
  const play = async (name) => {
    const recording = JSON.parse(readFileSync(join(folder, "cases", name), "utf8"));
    const host = await serveCase(recording, { sliceBytes, waitMs: 1 });
    onTestFinished(() => host.close());
    const session = await connect(host.port, { deviceType: recording.model, timeoutMs: 15_000 });
    const events = watch(session);
    await host.done;
    const fromHost = recording.steps.filter((step) => step.from === "host").map((step) => step.hex);
    const extended = fromHost.includes("fffd28") && !fromHost.includes("fffe28");
    expect(session.details.protocol, name).toBe(extended ? "tn3270e" : "tn3270");
    const records = fromHost
      .filter((unit) => unit.endsWith("ffef"))
      .map((unit) => bytes(unit.slice(0, -4)).toString("latin1").replaceAll("\xff\xff", "\xff"))
      .map((unit) => hex(Buffer.from(unit, "latin1").subarray(extended ? 5 : 0)))
      .filter(Boolean);
    await until(() => expect(events, name).toEqual(records));
  };
  await Promise.all(names.map(play));
});

test.for([
  ["TN3270E", "", "tn3270e"],
  ["plain TN3270", "N:", "tn3270"],
])("s3270 speaks %s to the listener", async ([, prefix, protocol], context) => {
  needsTools(context, "s3270");
  const { port, sessions } = await listen((session) => {
    session.send("bind", BIND);
    session.send("3270", bytes("f5c3c8c9ff1d4013"), { sendData: true });
  });
  const run = promisify(execFile)("s3270", ["-model", "3279-2"], { timeout: 8000 });
  const keys = "Wait(5,InputField)\nAscii(0,0,2)\nString(ok)\nEnter\nAttn\nReset\nSysReq\nQuit\n";
  run.child.stdin.end(`Toggle(aidWait,clear)\nConnect(${prefix}T9@127.0.0.1:${port})\n${keys}`);
  expect((await run).stdout).toContain("data: HI");
  const [{ session, events }] = sessions;
  expect(session.details).toMatchObject({ protocol, luName: "T9" });
  await until(() => expect(events.slice(0, 3)).toEqual(["3270 7d40c61140c49692c8c9ff", "attention", "sysreq"]));
});
