import { expect, onTestFinished, test, vi } from "vitest";
import { Failure } from "../../src/base/failure.ts";
import { OwnerLost } from "../../src/connector/interface.ts";
import { bankOn } from "../support/bank.ts";
import { bankYaml, catalogOf, gatewayOf, sandboxOf } from "../support/gateway.ts";
import { atMessage, messageProxy } from "../support/message-proxy.ts";
import { eventually } from "../support/payments.ts";

const key = { "idempotency-key": "k" };
const replayed = ({ headers }: { headers: Headers }) => headers.get("idempotent-replayed") === "true";

async function behindProxy(more = "") {
  const system = catalogOf(bankYaml()).systems.get("BANK");
  const sandbox = await sandboxOf(system);
  const proxy = await messageProxy(sandbox.port);
  const api = await gatewayOf(bankYaml(`lu62: { dlsw: { port: ${proxy.port} } }`) + more);
  return {
    api,
    bank: bankOn(api),
    /** The host goes down, and this message is lost with it. */
    failAt: (index: number) => atMessage(proxy, index, (message) => [sandbox.close(), message.cut()]),
    restart: () => sandbox.close().then(() => sandboxOf(system, sandbox)),
  };
}

test("the hash covers the path, and a key must be sound", async () => {
  const api = await gatewayOf(bankYaml());
  expect((await api.get("/accounts/1", key)).status).toBe(200);
  expect((await api.get("/accounts/2", key)).status).toBe(422);
  for (const bad of ["", "x".repeat(256)])
    expect((await api.get("/accounts/1", { "idempotency-key": bad })).status).toBe(400);
});

test("with the host away, a key is unknown until it can be asked, and a replay needs no host", async () => {
  const { api, bank, failAt, restart } = await behindProxy();
  await bank.deposit(2, 5, { "idempotency-key": "done" });
  failAt(3);
  expect((await bank.deposit(1, 5, { ...key, prefer: "wait=2" })).body.outcome).toBe("unknown");
  // This attempt ran nothing, but to say so would tell the caller that the money has not moved.
  expect((await bank.deposit(1, 5, key)).body).toMatchObject({ code: "CICS_DIED", outcome: "unknown" });
  for (const _ of [1, 2]) expect((await bank.deposit(3, 5, { "idempotency-key": "new" })).body.outcome).toBe("not-run");
  expect(replayed(await bank.deposit(2, 5, { "idempotency-key": "done" }))).toBe(true);
  await restart();
  await api.get("/v1/systems/BANK?differsFrom=down");
  const retry = await bank.deposit(1, 5, key);
  expect([replayed(retry), retry.body.balance, await bank.balance(1)]).toEqual([true, 1005, 1005]);
});

test("a unit of work in doubt settles by itself once the host is back", async () => {
  const { api, bank, failAt, restart } = await behindProxy();
  const luw = await bank.open();
  await bank.deposit(1, 5, luw.in);
  failAt(1);
  expect((await api.post(`${luw.path}/commit`, undefined, { prefer: "wait=1" })).body.state).toBe("in-doubt");
  await restart();
  await eventually(async () => expect(api.log.lines).toContainEqual(expect.objectContaining({ state: "committed" })));
  expect(await luw.state()).toBe("committed");
});

test("past the retention a key is new, and a doubt stays", async () => {
  const { api, bank, failAt, restart } = await behindProxy("state: { retention: 1000 }\n");
  await bank.deposit(2, 5, key);
  const luw = await bank.open();
  await bank.deposit(1, 5, luw.in);
  failAt(1);
  await api.post(`${luw.path}/commit`, undefined, { prefer: "wait=1" });
  const { now } = Date;
  let ahead = 950_000;
  vi.spyOn(Date, "now").mockImplementation(() => now() + ahead);
  onTestFinished(() => void vi.restoreAllMocks());
  await restart();
  await api.get("/v1/systems/BANK?differsFrom=down");
  expect(await luw.state()).toBe("in-doubt");
  ahead = 1_010_000;
  expect((await bank.deposit(2, 6, key)).body.balance).toBe(1011);
});

test("a keyed call is refused while DynamoDB is down, and answered if it goes down later", async () => {
  const api = await gatewayOf(bankYaml());
  const bank = bankOn(api);
  api.dynamo.fate = () => "cut";
  expect((await bank.deposit(1, 5, key)).body).toMatchObject({ status: 503, outcome: "not-run" });
  api.dynamo.fate = ({ text }) => (text.includes('"committed"') ? "cut" : "pass");
  expect((await bank.deposit(1, 5, key)).body.balance).toBe(1005);
  expect(replayed(await bank.deposit(1, 5, key))).toBe(true);
  expect(await bank.balance(1)).toBe(1005);
});

test("in a unit of work a key belongs to the token", async () => {
  const bank = bankOn(await gatewayOf(bankYaml()));
  await bank.deposit(1, 5, key);
  for (const balance of [1010, 1015]) {
    const luw = await bank.open();
    const headers = { ...luw.in, ...key };
    const [first, again] = [await bank.deposit(1, 5, headers), await bank.deposit(1, 5, headers)];
    expect([replayed(first), replayed(again), again.body.balance]).toEqual([false, true, balance]);
    expect((await bank.deposit(1, 6, headers)).status).toBe(422);
    await luw.commit();
  }
  expect(await bank.balance(1)).toBe(1015);
});

test("a keyed last link gets its reply even if the connector is lost after the commit", async () => {
  const api = await gatewayOf(bankYaml());
  const bank = bankOn(api);
  const headers = { ...(await bank.open()).in, ...key, "luw-end": "commit" };
  const link = api.connector.link.bind(api.connector);
  vi.spyOn(api.connector, "link").mockImplementationOnce((request) =>
    link(request).then(() => Promise.reject(new OwnerLost(true))),
  );
  const [first, again] = [await bank.deposit(1, 5, headers), await bank.deposit(1, 5, headers)];
  expect([first.body.balance, again.body.balance, replayed(again), await bank.balance(1)]).toEqual([
    1005,
    1005,
    true,
    1005,
  ]);
  expect((await bank.deposit(1, 6, headers)).status).toBe(422);
});

test("a keyed asynchronous call is one call, however often it is sent", async () => {
  const api = await gatewayOf(bankYaml());
  const bank = bankOn(api);
  const lock = await bank.open();
  await bank.deposit(1, 1, lock.in);
  const send = () => bank.deposit(1, 5, { ...key, prefer: "respond-async" });
  const [first, running] = [await send(), await send()];
  await lock.backout();
  const location = first.headers.get("location");
  expect((await api.get(location, { prefer: "wait=10" })).body.balance).toBe(1005);
  for (const again of [running, await send()]) {
    expect([again.status, again.headers.get("location"), replayed(again)]).toEqual([202, location, true]);
  }
  expect([replayed(await bank.deposit(1, 5, key)), await bank.balance(1)]).toEqual([true, 1005]);
});

test("a reply is not replayed to a wrong password", async () => {
  const bank = bankOn(
    await gatewayOf(bankYaml().replace("      files:", "      users: { TELLER: right }\n      files:")),
  );
  const as = (password: string) => bank.deposit(1, 5, { ...key, "host-user": "TELLER", "host-password": password });
  expect((await as("right")).status).toBe(200);
  expect((await as("wrong")).status).toBe(401);
  expect(replayed(await as("right"))).toBe(true);
});

test("nor is the reply of an asynchronous call", async () => {
  const bank = bankOn(
    await gatewayOf(bankYaml().replace("      files:", "      users: { TELLER: right }\n      files:")),
  );
  const headers = { ...key, prefer: "respond-async, wait=10", "host-user": "TELLER" };
  const as = (password: string) => bank.deposit(1, 5, { ...headers, "host-password": password });
  expect((await as("right")).body.balance).toBe(1005);
  expect((await as("wrong")).status).toBe(401);
  const again = await as("right");
  expect([replayed(again), again.body.balance]).toEqual([true, 1005]);
});

test("a program that rolls back, commits on its own and abends leaves a trace in the ledger", async () => {
  const program = `export default async (cics) => {
    await cics.rollback();
    await cics.link("DEPOSIT", cics.commarea);
    await cics.syncpoint();
    cics.abend("LATE");
  };`;
  const api = await gatewayOf(bankYaml().replace(/BADPOST: .*/, "BADPOST: { module: sly.js }"), { "sly.js": program });
  const link = api.connector.link.bind(api.connector);
  const lost = new Failure("CICS_DIED", "unknown", "lost");
  vi.spyOn(api.connector, "link").mockImplementationOnce((request) => link(request).catch(() => Promise.reject(lost)));
  for (const _ of [1, 2]) expect((await bankOn(api).badPosting(1, 5, key)).body.outcome).toBe("unknown");
  expect(await bankOn(api).balance(1)).toBe(1005);
});
