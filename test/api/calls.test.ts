import { expect, test, vi } from "vitest";
import { bankOn } from "../support/bank.ts";
import { bankYaml, catalogOf, gatewayOf, sandboxOf } from "../support/gateway.ts";

const later = { prefer: "respond-async" };
const waiting = { prefer: "wait=10" };

const files = {
  "who.js": `export default ({ channel, userId, transaction }) => channel.put("WHO", userId + "/" + transaction);`,
  "fill.js": "export default ({ commarea }) => { commarea[commarea.length - 1] = 9; };",
};
const yaml = `
systems:
  S:
    userId: SERVICE
    password: one
    sandbox:
      users: { SERVICE: one, TELLER: marker }
      programs: { ECHO: { echo: true }, SLOW: { echo: true, delay: 600 }, WHO: { module: who.js }, FILL: { module: fill.js } }
services:
  who: { program: WHO, transaction: WHO1, channel: { name: C, containers: { WHO: { text: true } } } }
  slow: { program: SLOW, timeout: 0.2, channel: { name: C } }
`;

async function setUp() {
  const api = await gatewayOf(bankYaml());
  return { api, bank: bankOn(api), next: (headers = {}) => api.post("/v1/calls/next", undefined, headers) };
}

test("a call is 202 while it runs, and then gives its reply as often as asked", async () => {
  const { api, bank, next } = await setUp();
  const lock = await bank.open();
  await bank.deposit(1, 1, lock.in);
  const started = await bank.deposit(1, 5, later);
  const location = started.headers.get("location");
  expect([started.status, location]).toEqual([202, `/v1/calls/${started.body.id}`]);
  expect((await api.get(location)).status).toBe(202);
  expect((await next()).body).toMatchObject({ status: 404, code: "NO_REPLY" });
  const awaited = api.get(location, waiting);
  await lock.commit();
  for (const answer of [await awaited, await api.get(location)]) {
    expect(answer).toMatchObject({ status: 200, body: { balance: 1006 } });
  }
  expect((await next()).status).toBe(404);
  expect((await api.get("/v1/calls/nope")).body).toMatchObject({ status: 404, code: "NO_REPLY", outcome: "unknown" });
});

test("a failure is kept as the problem that it would have been", async () => {
  const { bank } = await setUp();
  const both = { prefer: "respond-async, wait=10" };
  expect((await bank.badPosting(1, 5, both)).body).toMatchObject({ abendCode: "BANK", outcome: "backed-out" });
  expect((await bank.withdraw(1, 5000, both)).body).toMatchObject({ status: 422, code: "INSUFFICIENT_FUNDS" });
  expect((await bank.deposit(1, -5, later)).status).toBe(422);
});

test("each reply is handed out once, however many ask", async () => {
  const { bank, next } = await setUp();
  const ids = [];
  for (let id = 1; id <= 8; id++) ids.push((await bank.deposit(id, id, later)).body.id);
  const answers = await Promise.all(ids.map(() => next(waiting)));
  expect(answers.map(({ headers }) => headers.get("call-id")).sort()).toEqual(ids.toSorted());
  for (const { headers, body } of answers) expect(body.accountId).toBe(ids.indexOf(headers.get("call-id")) + 1);
  expect((await next()).status).toBe(404);
});

test("a qualifier picks a reply, and comes back with it", async () => {
  const { bank, next } = await setUp();
  await bank.deposit(1, 1, { ...later, "message-qualifier": "first" });
  await bank.deposit(2, 1, { ...later, "message-qualifier": "second" });
  expect((await next({ ...waiting, "message-qualifier": "second" })).body.accountId).toBe(2);
  expect((await next(waiting)).headers.get("message-qualifier")).toBe("first");
  expect((await bank.deposit(1, 1, { ...later, "message-qualifier": "a b" })).status).toBe(400);
});

test("a call that wants no reply runs, and stores nothing", async () => {
  const { api, bank } = await setUp();
  const started = await bank.deposit(1, 5, { prefer: "no-reply" });
  expect([started.status, started.headers.get("location")]).toEqual([202, null]);
  await vi.waitFor(async () => expect(await bank.balance(1)).toBe(1005), 10_000);
  expect(api.dynamo.requests).toEqual([]);
});

test("a call may join a unit of work, which is busy until it ends", async () => {
  const { api, bank } = await setUp();
  const [lock, luw] = [await bank.open(), await bank.open()];
  await bank.deposit(1, 1, lock.in);
  const started = await bank.deposit(1, 5, { ...later, ...luw.in });
  expect((await bank.deposit(2, 5, { ...later, ...luw.in })).body.code).toBe("ALREADY_ACTIVE");
  await lock.backout();
  expect((await api.get(started.headers.get("location"), waiting)).body.balance).toBe(1005);
  expect([await bank.balance(1), (await luw.commit()).body.state, await bank.balance(1)]).toEqual([
    1000,
    "committed",
    1005,
  ]);
});

test("a call whose connector is gone is unknown, and is handed out as that", async () => {
  const first = await gatewayOf(yaml, files);
  const { body } = await first.request("POST", "/v1/systems/S/programs/SLOW", undefined, later);
  const second = await gatewayOf(yaml, files, first.dynamo);
  for (const answer of [await second.post("/v1/calls/next"), await second.get(`/v1/calls/${body.id}`)]) {
    expect(answer.body).toMatchObject({ code: "CICS_DIED", outcome: "unknown" });
  }
});

test("a reply above DynamoDB's item limit comes back whole", async () => {
  const api = await gatewayOf(yaml, files);
  const channel = { channel: "C", containers: { BIG: { text: "0123456789".repeat(120_000) } } };
  const { headers } = await api.post("/v1/systems/S/programs/ECHO", channel, later);
  expect((await api.get(headers.get("location"), waiting)).body).toEqual(channel);
});

test("a service has its own transaction and timeout, and a request its own user", async () => {
  const api = await gatewayOf(yaml, files);
  const teller = { "host-user": "teller", "host-password": "marker" };
  expect((await api.post("/v1/services/who")).body.who).toBe("SERVICE/WHO1");
  expect((await api.post("/v1/services/who", {}, { ...teller, prefer: "respond-async, wait=10" })).body.who).toBe(
    "TELLER/WHO1",
  );
  expect((await api.post("/v1/services/who", {}, { "host-user": "teller" })).status).toBe(400);
  expect((await api.post("/v1/services/slow")).body.code).toBe("RESPONSE_TIMEOUT");
  expect(JSON.stringify([api.dynamo.requests, api.log.lines])).not.toContain("marker");
});

test("a raw link's reply may be longer than its request", async () => {
  const api = await gatewayOf(yaml, files);
  const link = (length: number) => api.request("POST", `/v1/systems/S/programs/FILL?length=${length}`, Buffer.of(1, 2));
  expect([...(await link(5)).bytes]).toEqual([1, 2, 0, 0, 9]);
  for (const length of [1, 32_501]) expect((await link(length)).body.code).toBe("INVALID_DATA_LENGTH");
});

test("a status request waits until the state differs", async () => {
  const sandbox = await sandboxOf(catalogOf(bankYaml()).systems.get("BANK"));
  const api = await gatewayOf(bankYaml(`lu62: { dlsw: { port: ${sandbox.port} } }`));
  expect((await api.get("/v1/systems/BANK?differsFrom=down")).body.state).toBe("up");
  expect((await api.get("/v1/systems/BANK?differsFrom=up", { prefer: "wait=0.1" })).body.state).toBe("up");
  const changed = api.get("/v1/systems/BANK?differsFrom=up");
  await sandbox.close();
  expect((await changed).body.state).toBe("down");
  for (const answer of [await api.post("/v1/luws"), await bankOn(api).deposit(1, 1, later)]) {
    expect(answer.body).toMatchObject({ code: "NO_CICS", outcome: "not-run" });
  }
});

test("a queued call whose caller has hung up is not run", async () => {
  const api = await gatewayOf(
    bankYaml().replace(
      "      programs:\n",
      "      sessions: 1\n      programs:\n        SLOW: { echo: true, delay: 0.3 }\n",
    ),
  );
  const slow = api.request("POST", "/v1/systems/BANK/programs/SLOW");
  const init = { method: "POST", headers: { "content-type": "application/json" }, body: '{"accountId":1,"amount":5}' };
  await Promise.all([slow, api.app.request("/v1/services/deposit", { ...init, signal: AbortSignal.timeout(50) })]);
  expect(await bankOn(api).balance(1)).toBe(1000);
});

test("calls that the queue cannot hold are refused, and every accepted one runs", async () => {
  const api = await gatewayOf(
    bankYaml().replace("    sandbox:\n", "    queue: { length: 2 }\n    sandbox:\n      sessions: 2\n"),
  );
  const bank = bankOn(api);
  const answers = await Promise.all(Array.from({ length: 30 }, () => bank.deposit(1, 1, { prefer: "no-reply" })));
  const accepted = answers.filter(({ status }) => status === 202).length;
  expect(answers.filter(({ body }) => body.code === "NO_SESSIONS")).toHaveLength(30 - accepted);
  expect(accepted).toBeLessThan(30);
  await vi.waitFor(async () => expect(await bank.balance(1)).toBe(1000 + accepted), 10_000);
});

test("an inbox entry that a late write brings back hands nothing out", async () => {
  const { api, bank, next } = await setUp();
  const { id } = (await bank.deposit(1, 1, later)).body;
  const { caller, system, owner, entry } = await api.store.calls.get(id);
  expect((await next(waiting)).status).toBe(200);
  await api.store.calls.create({ id, caller, system, owner, entry, state: "running" }, 1000);
  const other = await gatewayOf(bankYaml(), {}, api.dynamo);
  expect((await other.post("/v1/calls/next")).body.code).toBe("NO_REPLY");
});
