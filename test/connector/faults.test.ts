import { expect, onTestFinished, test, vi } from "vitest";
import { receiveMessage } from "../../src/agent/appc.ts";
import { createEnvelope } from "../../src/agent/envelope.ts";
import { SANDBOX_NODE } from "../../src/catalog/lu62.ts";
import { type Conversation, Lu } from "../../src/sna/index.ts";
import { listenDlsw } from "../../src/sna/io/dlsw-socket.ts";
import { catalogOf, gatewayOf, sandboxOf } from "../support/gateway.ts";
import type { Client } from "../support/http.ts";

const region = (more = "") =>
  catalogOf(`
systems:
  S:
    sandbox: { programs: { ECHO: { echo: true }, SLOW: { echo: true, delay: 600 } }, ${more} }
`).systems.get("S");

const gatewayTo = (port: number, more = "") =>
  gatewayOf(`
systems:
  S: { programs: [ECHO, SLOW], lu62: { dlsw: { port: ${port} }, sessions: 1 }, ${more} }
`);

const link = (api: Client, program: string, headers = {}) =>
  api.request("POST", `/v1/systems/S/programs/${program}`, Buffer.from(program), headers);

const status = async (api: Client) => (await api.get("/v1/systems/S")).body;
const until = (api: Client, expected: object) =>
  vi.waitFor(async () => expect(await status(api)).toMatchObject(expected), 10_000);

test("a host that goes down fails calls truthfully, and serves again when it returns", async () => {
  const sandbox = await sandboxOf(region());
  const api = await gatewayTo(sandbox.port);
  const [running, queued] = [link(api, "SLOW"), link(api, "ECHO")];
  await until(api, { sessions: { busy: 1, queued: 1 } });
  await sandbox.close();
  expect(await running).toMatchObject({ status: 502, body: { outcome: "unknown" } });
  expect(await queued).toMatchObject({ status: 503, body: { code: "NO_CICS", outcome: "not-run" } });

  const refused = await link(api, "ECHO");
  expect(refused).toMatchObject({ status: 503, body: { code: "NO_CICS", outcome: "not-run" } });
  expect(refused.headers.get("retry-after")).toBe("1");
  expect((await api.get("/readyz")).status).toBe(503);
  expect((await api.get("/healthz")).status).toBe(200);

  await sandboxOf(region(), { port: sandbox.port });
  await until(api, { state: "up" });
  expect(`${(await link(api, "ECHO")).bytes}`).toBe("ECHO");
  expect((await api.get("/readyz")).status).toBe(200);
});

test("a timeout is unknown, and the next call gets its own reply on a new session", async () => {
  const api = await gatewayTo((await sandboxOf(region())).port);
  for (let round = 0; round < 3; round++) {
    expect(await link(api, "SLOW", { prefer: "wait=0.3" })).toMatchObject({
      status: 504,
      body: { code: "RESPONSE_TIMEOUT", outcome: "unknown" },
    });
    expect(`${(await link(api, "ECHO")).bytes}`).toBe("ECHO");
  }
  expect(await status(api)).toMatchObject({ sessions: { idle: 1, busy: 0 } });
});

test("a full queue and a late turn are both not-run", async () => {
  const api = await gatewayTo((await sandboxOf(region())).port, "queue: { length: 1, timeout: 0.5 }");
  void link(api, "SLOW");
  const [late, extra] = await Promise.all([link(api, "ECHO"), link(api, "ECHO")]);
  expect(late.body).toMatchObject({ code: "NO_SESSIONS", outcome: "not-run", detail: expect.stringMatching(/0.5 s/) });
  expect(extra.body).toMatchObject({ code: "NO_SESSIONS", outcome: "not-run", detail: expect.stringMatching(/full/) });
});

test("the user id and password travel in the Attach, and reach no log or answer", async () => {
  const { port } = await sandboxOf(region("users: { TELLER: right }"));
  expect((await link(await gatewayTo(port, "userId: teller, password: right"), "ECHO")).status).toBe(200);
  for (const credentials of ["", "userId: teller, password: marker"]) {
    const api = await gatewayTo(port, credentials);
    const answer = await link(api, "ECHO");
    expect(answer).toMatchObject({ status: 401, body: { code: "SECURITY_ERROR", outcome: "not-run" } });
    expect(JSON.stringify([answer.body, api.log.lines])).not.toContain("marker");
  }
});

test("a refused Attach gives its sense code and frees its session", async () => {
  const api = await gatewayTo((await sandboxOf(region())).port, "transaction: NOPE");
  for (let round = 0; round < 3; round++) {
    expect((await link(api, "ECHO")).body).toMatchObject({ outcome: "not-run", sense: "10086021" });
  }
  expect(await status(api)).toMatchObject({ sessions: { busy: 0 } });
});

const { reply } = createEnvelope("037");
const answer = (bytes: Uint8Array) => (conversation: Conversation) => {
  conversation.send(bytes);
  conversation.deallocate();
};

test.each([
  ["garbage", answer(Buffer.from("not an envelope")), { code: "SYSTEM_ERROR", outcome: "unknown" }],
  ["nothing", (conversation) => conversation.deallocate(), { code: "SYSTEM_ERROR", outcome: "unknown" }],
  [
    "another call's reply",
    answer(reply.encode({ requestId: "OTHER", result: "OKAY", uow: "COMT", taskNumber: 1 })),
    { code: "SYSTEM_ERROR", outcome: "unknown" },
  ],
  ["another version", answer(Buffer.from("c8d3d9d70000000900000000", "hex")), { outcome: "not-run" }],
  [
    "its own abend",
    (conversation) => conversation.abend("DFHAC2206 10:00:00 REGION Transaction HLNK failed with abend AICA."),
    { code: "TRANSACTION_ABEND", abendCode: "AICA", outcome: "unknown" },
  ],
])("a host that answers with %s is never taken for the program", async (_name, act, problem) => {
  const onAttach = (conversation: Conversation) => void receiveMessage(conversation).then(() => act(conversation));
  const host = await listenDlsw({ host: "127.0.0.1", port: 0, local: SANDBOX_NODE }, (link) => {
    new Lu(link, { localLu: SANDBOX_NODE.lu, modes: { "#INTER": { limit: 8 } }, onAttach });
  });
  onTestFinished(() => host.close());
  const api = await gatewayTo(host.port);
  expect((await link(api, "ECHO")).body).toMatchObject(problem);
  expect((await link(api, "ECHO")).body).toMatchObject(problem);
});

test("a region that refuses every BIND behind a live link is down", async () => {
  let refusing = false;
  const host = await listenDlsw({ host: "127.0.0.1", port: 0, local: SANDBOX_NODE }, (link) => {
    const listen = link.listen.bind(link);
    // A BIND is made unacceptable by spoiling its type, which follows the headers and the request code.
    const spoil = (piu: Uint8Array) => (refusing && piu[6] === 0x6b && piu[9] === 0x31 ? piu.with(10, 1) : piu);
    link.listen = (lu) => listen({ ...lu, piu: (piu) => lu.piu(spoil(piu)) });
    new Lu(link, { localLu: SANDBOX_NODE.lu, modes: { "#INTER": { limit: 8 } }, onAttach: () => {} });
  });
  onTestFinished(() => host.close());
  const api = await gatewayTo(host.port);
  refusing = true;
  expect((await link(api, "SLOW", { prefer: "wait=0.1" })).status).toBe(504);
  expect((await link(api, "ECHO")).body).toMatchObject({ code: "NO_CICS", outcome: "not-run" });
  await until(api, { state: "down", reason: expect.stringContaining("0835") });
  refusing = false;
  await until(api, { state: "up" });
});
