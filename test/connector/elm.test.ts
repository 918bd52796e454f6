import { expect, test, vi } from "vitest";
import { copybook, gatewayOf } from "../support/gateway.ts";
import { hex, hostOf, linkOf, type Peer, tcpHost } from "./tcp-host.ts";

// The bytes here are written from Microsoft's tables, and pass through none of our encoders.

const VERSION = `0000002F 01 ${"E5".repeat(46)}`;
const GOOD = `00000033 ${VERSION}`;
const ECHO = "C5C3C8D640404040";
const DATA = hex("C1C2C3");

async function elmOf(answer: (peer: Peer) => unknown, keys = "", more = "") {
  const requests: Buffer[] = [];
  const server = await tcpHost(async (peer) => {
    const header = await peer.read(35);
    requests.push(Buffer.concat([header, await peer.read(header.readUInt32BE(26))]));
    await answer(peer);
  });
  const link = `elm: { host: 127.0.0.1, port: ${server.port}, ${keys} }, ${more}`;
  return { server, requests, link, ...(await hostOf(link)) };
}

const says = (bytes: string) => (peer: Peer) => peer.socket.end(hex(bytes));

test("a call is a version 2 single call, and its trace has no password", async () => {
  const { host, requests, traced } = await elmOf(says(`${GOOD} F1F2F3F4F5`), "", "userId: ANN, password: SECRET");
  const reply = await host.link(linkOf(DATA, { data: { commarea: DATA, length: 5 } }));
  const request = (password) => hex(`C1D5D54040404040 ${password} ${ECHO} 0005 00000003 01 00 01 00 01 C1C2C3`);
  expect(requests).toEqual([request("E2C5C3D9C5E34040")]);
  expect(traced.sent).toEqual([request("4040404040404040")]);
  expect(reply).toEqual({ data: { commarea: hex("F1F2F3F4F5"), length: 5 }, outcome: "unknown" });
});

test("a reply may come byte by byte, and with code 07", async () => {
  const { host } = await elmOf((peer) => peer.drip(hex(`00000038 ${VERSION} 00000001 07 F1F2F3`)));
  expect((await host.link(linkOf(DATA))).data.commarea).toEqual(hex("F1F2F3"));
});

test.each([
  ["an abend", `00000040 ${VERSION} 00000009 08 ${ECHO}`, "TRANSACTION_ABEND", "unknown", /no abend code/],
  ["an abend with stale bytes", `0000000D 00000009 08 ${ECHO} C1C2C3`, "TRANSACTION_ABEND", "unknown", /abended/],
  ["an unknown program", `0000003B ${VERSION} 00000004 05 F0F2F7`, "UNKNOWN_PROGRAM", "not-run", /no program ECHO/],
  ["a failed inquiry", `0000003B ${VERSION} 00000004 05 F0F7F0`, "SYSTEM_ERROR", "not-run", /RESP 070/],
  ["a disabled program", `00000040 ${VERSION} 00000009 06 C4C9E2C1C2D3C5C4`, "UNKNOWN_PROGRAM", "not-run", /DISABLED/],
  ["a bad program", `00000040 ${VERSION} 00000009 03 ${ECHO}`, "UNKNOWN_PROGRAM", "unknown", /could not link/],
  ["a server exception", "00000005 00000001 0B C1C2C3", "SYSTEM_ERROR", "unknown", /exception/],
  ["a code that we do not know", "00000005 00000001 7F C1C2C3", "SYSTEM_ERROR", "unknown", /X'7F'/],
  ["a field longer than its header", "00000005 00000002 01 C1C2C3", "SYSTEM_ERROR", "unknown", /not an ELM reply/],
  ["a field with no code", "00000005 00000000 01 C1C2C3", "SYSTEM_ERROR", "unknown", /not an ELM reply/],
  ["a huge header", "7FFFFFFF", "SYSTEM_ERROR", "unknown", /not an ELM reply/],
  ["the listener's text", "C5E9E8F1F3F1F1C5 40 D5D6", "SYSTEM_ERROR", "unknown", /listener.*EZY1311E NO/],
  ["a bare close", "", "CICS_DIED", "unknown", /after 0 of/],
  ["Q216672, a refusal of 132 zero bytes,", "00".repeat(132), "SYSTEM_ERROR", "unknown", /listener.*zeros/],
])("%s is an error, and never output", async (_name, bytes, code, outcome, detail) => {
  const { host } = await elmOf(says(bytes));
  await expect(host.link(linkOf(DATA))).rejects.toMatchObject({
    code,
    outcome,
    message: expect.stringMatching(detail),
  });
  expect(host.status().sessions.busy).toBe(0);
});

test("Q313151: 25 bytes for a COMMAREA of 34 are not padded into a reply", async () => {
  const { host } = await elmOf(says(GOOD + "F1".repeat(25)));
  await expect(host.link(linkOf(Buffer.alloc(34, 0x40)))).rejects.toMatchObject({
    outcome: "unknown",
    message: expect.stringContaining("25 of the 34 bytes of the COMMAREA"),
  });
});

test("a silent server leaves the call unknown, and one that waited behind it not run", async () => {
  const { host, requests } = await elmOf(() => {}, "connections: 1");
  const calls = [300, 50].map((timeoutMs) => host.link(linkOf(DATA, { timeoutMs })).catch((error) => error));
  expect(await Promise.all(calls)).toMatchObject([
    { code: "RESPONSE_TIMEOUT", outcome: "unknown" },
    { code: "NO_SESSIONS", outcome: "not-run" },
  ]);
  expect(requests).toHaveLength(1);
});

test("a host that is down runs nothing, and comes back by itself", async () => {
  const { host, server } = await elmOf(() => {});
  await server.close();
  await expect(host.link(linkOf(DATA))).rejects.toMatchObject({ code: "NO_CICS", outcome: "not-run" });
  expect(host.status().state).toBe("down");
  await tcpHost(() => {}, { port: server.port });
  await vi.waitFor(() => expect(host.status().state).toBe("up"), 5000);
});

test("what ELM cannot carry is refused before anything is sent", async () => {
  const { host, requests } = await elmOf(says(`${GOOD} F1F2F3`));
  const refused = (reason) => ({ code: "INVALID_REQUEST", outcome: "not-run", message: expect.stringMatching(reason) });
  const link = (more) => host.link(linkOf(DATA, more));
  await expect(link({ data: { channel: "C", containers: [] } })).rejects.toMatchObject(refused(/channel/));
  await expect(link({ key: { id: "k" } })).rejects.toMatchObject(refused(/Idempotency-Key/));
  await expect(link({ credentials: { userId: "A", password: "NINECHARS" } })).rejects.toMatchObject(
    refused(/at most 8/),
  );
  await expect(host.extend(linkOf(DATA))).rejects.toMatchObject({ ...refused(/units of work/), code: "STATE_CHECK" });
  await expect(host.inquire({})).rejects.toMatchObject(refused(/ledger/));
  expect(requests).toEqual([]);
});

test("the API serves a service over ELM, and refuses a key and a unit of work", async () => {
  const { link, requests } = await elmOf(says(`${GOOD} E7E8E9`));
  const api = await gatewayOf(`systems:\n  S: { ${link} }\nservices:\n  echo: { program: ECHO, copybook: r.cpy }`, {
    "r.cpy": copybook("01 R.", "  05 WORD PIC X(3)."),
  });
  const call = (headers?) => api.post("/v1/services/echo", { word: "ABC" }, headers);
  expect(await call()).toMatchObject({ status: 200, body: { word: "XYZ" } });
  const refused = (reason) => ({ outcome: "not-run", detail: expect.stringMatching(reason) });
  expect((await call({ "idempotency-key": "k1" })).body).toMatchObject(refused(/Idempotency-Key/));
  expect((await api.post("/v1/luws", {})).body).toMatchObject(refused(/units of work/));
  expect(requests).toHaveLength(1);
});
