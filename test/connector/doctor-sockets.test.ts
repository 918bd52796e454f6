import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { connect, createServer } from "node:net";
import { join } from "node:path";
import { createServer as createTlsServer } from "node:tls";
import { expect, onTestFinished, test } from "vitest";
import { createEnvelope } from "../../src/agent/envelope.ts";
import { cp037 } from "../../src/ebcdic/index.ts";
import { startSandbox } from "../../src/sandbox/server.ts";
import { startCobolRegion } from "../support/cobol-region/index.ts";
import { catalogOf, recordingLog } from "../support/gateway.ts";
import { needsTools } from "../support/needs.ts";
import { scratch } from "../support/scratch.ts";
import { tcpProxy } from "../support/tcp-proxy.ts";
import { closedPort, examine, examineAll, expectStop, IMPATIENT, named, portOf } from "./doctor-support.ts";

const USER = "userId: ALICE, password: SECRET";
const at = (port: number, more = "") => `{ host: 127.0.0.1, port: ${port}, ${more} }`;
const GREETING = { requestId: "", result: "HELO", uow: "NONE", taskNumber: 1 } as const;

async function sandboxPort() {
  const yaml = "systems: { S: { sandbox: { users: { ALICE: SECRET }, programs: { ECHO: { echo: true } } } } }";
  const system = catalogOf(yaml).systems.get("S");
  const place = { address: { host: "127.0.0.1", port: 0 }, socketsPort: 0, dataDir: scratch() };
  const sandbox = await startSandbox({ system, spec: system.sandbox, log: recordingLog(), ...place });
  onTestFinished(() => sandbox.close());
  return sandbox.socketsPort;
}

async function saying(bytes: Uint8Array, timeoutMs?: number) {
  return examine(`sockets: ${at(await portOf(createServer((socket) => socket.write(bytes))))}`, timeoutMs);
}

test("over sockets, one connection serves every probe", async () => {
  const proxy = await tcpProxy(await sandboxPort());
  onTestFinished(() => proxy.close());
  const steps = await examine(`${USER}, programs: [NOPE, ECHO], sockets: ${at(proxy.port)}`);
  expect(named(steps, "ok")).toEqual(["TCP", "link", "agent", "sign-on", "ECHO", "ledger"]);
  expect(named(steps, "failed")).toEqual(["NOPE"]);
  expect(new Set(proxy.chunks.map(({ connection }) => connection)).size).toBe(1);
});

test("TCP, the listener and the agent each fail in their own step", async () => {
  const port = await closedPort();
  expectStop(await examine(`sockets: ${at(port)}`), "TCP", "ECONNREFUSED", `PORT=${port}`);
  expectStop(
    await examine(`transaction: NOPE, sockets: ${at(await sandboxPort())}`),
    "link",
    "EZY",
    "TRANSACTION(NOPE)",
  );
  expectStop(await saying(Buffer.alloc(0), IMPATIENT), "link", "no answer within", "FORMAT=STANDARD");
  const { reply } = createEnvelope("037");
  expectStop(await saying(reply.encode(GREETING).fill(2, 7, 8)), "agent", "version 2", "HLENV.cpy");
  expectStop(await saying(createEnvelope("819").reply.encode(GREETING)), "agent", "codePage");
  expectStop(await saying(reply.encode(GREETING), 3 * IMPATIENT), "agent", "did not answer within");
});

test("a wrong password is sent once, and a missing one is named", async () => {
  const proxy = await tcpProxy(await sandboxPort());
  onTestFinished(() => proxy.close());
  const system = `{ userId: ALICE, password: WRONG, programs: [ECHO], sockets: ${at(proxy.port)} }`;
  const [first, second] = await examineAll(`systems: { S: ${system}, T: ${system} }`);
  expectStop(first, "sign-on", "refused the sign-on of user ALICE", "RACF: ALICE");
  expect(named(second, "not-reached")).toEqual(["sign-on", "ECHO", "ledger"]);
  expect(proxy.chunks.filter(({ bytes }) => bytes.includes(Buffer.from(cp037.encode("WRONG"))))).toHaveLength(1);
  expectStop(await examine(`sockets: ${at(proxy.port)}`), "sign-on", "SITE-DEMAND-SIGN-ON");
});

test("TLS: the host's certificate is not trusted, or the host wants ours", async (context) => {
  needsTools(context, "openssl");
  const folder = scratch();
  const [cert, key] = [join(folder, "cert.pem"), join(folder, "key.pem")];
  const request = "req -x509 -nodes -newkey ec -pkeyopt ec_paramgen_curve:P-256 -subj /CN=cics.test".split(" ");
  execFileSync("openssl", [...request, "-out", cert, "-keyout", key], { stdio: "ignore" });
  const clear = await sandboxPort();
  const own = { cert: readFileSync(cert), key: readFileSync(key), ca: readFileSync(cert), requestCert: true };
  const port = await portOf(
    createTlsServer(own, (socket) => {
      const region = connect(clear, "127.0.0.1").on("error", () => {});
      socket
        .on("error", () => {})
        .pipe(region)
        .pipe(socket);
    }),
  );
  const walk = (tls: string) => examine(`${USER}, sockets: ${at(port, `tls: { servername: cics.test, ${tls} }`)}`);
  expectStop(await walk(""), "TLS", "self-signed", "sockets.tls.ca");
  expectStop(await walk(`ca: ${cert}`), "TLS", "certificate required", "ServerWithClientAuth");
  expect(named(await walk(`ca: ${cert}, cert: ${cert}, key: ${key}`), "ok")).toHaveLength(6);
});

test("an ELM server is sent nothing, and the report says what that leaves unchecked", async () => {
  const server = createServer();
  const accepted = new Promise((resolve) => server.on("connection", (socket) => resolve(socket.toArray())));
  const steps = await examine(`${USER}, programs: [PAY], elm: ${at(await portOf(server))}`);
  expect(steps.map(({ step, status }) => `${step} ${status}`)).toEqual(["TCP ok", "TLS skipped", "link skipped"]);
  expect(steps[2].detail).toContain("only TCP and TLS");
  expect(await accepted).toEqual([]);
  expectStop(await examine(`elm: ${at(await closedPort())}`), "TCP", "elm.port");
});

test.for([
  ["recoverable", "is open and recoverable"],
  ["unrecoverable", "not recoverable"],
  ["missing", "FILENOTFOUND"],
] as const)("the COBOL agent, on both links, with a ledger that is %s", async ([ledger, said], context) => {
  needsTools(context, "cobc");
  const region = await startCobolRegion({ ledger, users: { ALICE: "SECRET" } });
  onTestFinished(() => region.close());
  for (const link of [`lu62: { dlsw: ${at(region.dlswPort)} }`, `sockets: ${at(region.socketsPort)}`]) {
    const steps = await examine(`codePage: 819, ${USER}, programs: [CRASH, ABSENT, HIDDEN], ${link}`);
    expect(steps.slice(-4)).toMatchObject([
      { program: "CRASH", status: "ok" },
      { program: "ABSENT", status: "failed", check: [expect.stringContaining("PROGRAM(ABSENT)")] },
      { program: "HIDDEN", status: "failed", check: [expect.stringContaining("SITE-PROGRAMS")] },
      { status: ledger === "recoverable" ? "ok" : "failed", detail: expect.stringContaining(said) },
    ]);
  }
  expect(region.ledgerSize()).toBe(0);
});
