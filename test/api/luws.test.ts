import { expect, onTestFinished, test, vi } from "vitest";
import { digest } from "../../src/base/ids.ts";
import { OwnerLost } from "../../src/connector/interface.ts";
import { LuwItems } from "../../src/state/luws.ts";
import { bankOn } from "../support/bank.ts";
import { bankYaml, catalogOf, gatewayOf, sandboxOf, tableOf } from "../support/gateway.ts";
import { tcpProxy } from "../support/tcp-proxy.ts";

const files = { "split.js": "export default (cics) => cics.syncpoint();" };

function yaml(sandbox = "") {
  const programs = "        SLOW: { echo: true, delay: 600 }\n        SPLIT: { module: split.js }\n";
  const bank = bankYaml()
    .replace("      programs:\n", `      ${sandbox}\n      programs:\n${programs}`)
    .replace("\nservices:", "  OTHER: { sandbox: { programs: { ECHO: { echo: true } } } }\nservices:");
  const channel = "channel: { name: C }";
  return `${bank}  absent: { program: ABSENT, ${channel} }\n  own: { program: ACCTINQ, transaction: BNK2, ${channel} }\n`;
}

async function setUp(sandbox?: string) {
  const api = await gatewayOf(yaml(sandbox), files);
  const raw = (path: string, headers: object) => api.request("POST", `/v1/systems/${path}`, undefined, { ...headers });
  const until = (sessions: object) =>
    vi.waitFor(async () => expect((await api.get("/v1/systems/BANK")).body).toMatchObject({ sessions }), 10_000);
  return { api, bank: bankOn(api), raw, until };
}

async function behindProxy() {
  const proxy = await tcpProxy((await sandboxOf(catalogOf(bankYaml()).systems.get("BANK"))).port);
  onTestFinished(() => proxy.close());
  const api = await gatewayOf(bankYaml(`lu62: { dlsw: { port: ${proxy.port} } }`));
  return { api, bank: bankOn(api), proxy };
}

const refused = (status: number, code: string, outcome = "not-run") => ({ status, body: { code, outcome } });
const eventually = (read: () => Promise<unknown>, value: unknown) =>
  vi.waitFor(async () => expect(await read()).toBe(value), 10_000);

test("a transfer is unseen until it commits, and a commit can be repeated", async () => {
  const { api, bank } = await setUp();
  const opened = await api.post("/v1/luws");
  expect(opened).toMatchObject({ status: 201, body: { state: "open", token: expect.stringMatching(/^[\w-]{32}$/) } });
  expect(Date.parse(opened.body.expiresAt)).toBeGreaterThan(Date.now());
  const luw = await bank.open();
  await bank.withdraw(1, 25.5, luw.in);
  await bank.deposit(2, 25.5, luw.in);
  expect((await api.get("/accounts/1", luw.in)).body.balance).toBe(974.5);
  expect([await bank.balance(1), await luw.state()]).toEqual([1000, "open"]);
  for (const end of [luw.commit, luw.commit, luw.backout]) {
    expect(await end()).toMatchObject({ status: 200, body: { state: "committed", system: "BANK" } });
  }
  expect([await bank.balance(1), await bank.balance(2)]).toEqual([974.5, 1025.5]);
  expect(await bank.deposit(2, 1, luw.in)).toMatchObject(refused(404, "LUW_TOKEN"));
  expect(JSON.stringify(api.dynamo.requests)).not.toContain(luw.token);
});

test("a backout undoes all, frees the locks, and can be repeated", async () => {
  const { bank, until } = await setUp();
  const luw = await bank.open();
  await bank.deposit(1, 5, luw.in);
  const blocked = bank.deposit(1, 1);
  await until({ busy: 2 });
  for (const end of [luw.backout, luw.backout]) expect((await end()).body.state).toBe("backed-out");
  expect((await blocked).body.balance).toBe(1001);
  expect(await luw.commit()).toMatchObject(refused(409, "ROLLEDBACK", "backed-out"));
  await until({ busy: 0 });
});

test("a last link commits", async () => {
  const { bank } = await setUp();
  const luw = await bank.open();
  await bank.withdraw(1, 7, luw.in);
  expect((await bank.deposit(2, 7, { ...luw.in, "luw-end": "commit" })).body.balance).toBe(1007);
  expect([await luw.state(), await bank.balance(1)]).toEqual(["committed", 993]);
  expect((await bank.deposit(2, 7, { "luw-end": "commit" })).status).toBe(400);
});

test.each([
  ["an abend", "badPosting", 1, "TRANSACTION_ABEND"],
  ["a bad return code", "withdraw", 5000, "INSUFFICIENT_FUNDS"],
] as const)("%s backs out the earlier links too", async (_name, service, amount, code) => {
  const { bank, until } = await setUp();
  const luw = await bank.open();
  await bank.deposit(1, 5, luw.in);
  const last = await bank[service](2, amount, { ...luw.in, "luw-end": "commit" });
  expect(last.body).toMatchObject({ code, outcome: "backed-out" });
  expect([await luw.state(), await bank.balance(1), await bank.balance(2)]).toEqual(["backed-out", 1000, 1000]);
  await until({ busy: 0 });
});

test("a bad return code is tested before the syncpoint of a one-shot call", async () => {
  const program = `export default async (cics) => {
    await cics.link("DEPOSIT", cics.commarea);
    cics.commarea[23] = 0xf2;
  };`;
  const config = bankYaml().replace(/WITHDRAW: .*/, "WITHDRAW: { module: grudge.js }");
  for (const [backout, outcome, balance] of [
    [true, "backed-out", 1000],
    [false, "committed", 1005],
  ]) {
    const bank = bankOn(
      await gatewayOf(config.replace("backout: true", `backout: ${backout}`), { "grudge.js": program }),
    );
    expect((await bank.withdraw(1, 5)).body).toMatchObject({ code: "INSUFFICIENT_FUNDS", outcome });
    expect(await bank.balance(1)).toBe(balance);
  }
});

test("a refused link runs nothing and leaves the unit of work open", async () => {
  const { api, bank, raw } = await setUp();
  const luw = await bank.open();
  expect(await api.post("/v1/services/absent", {}, luw.in)).toMatchObject(refused(404, "UNKNOWN_PROGRAM"));
  await bank.deposit(1, 5, luw.in);
  expect(await api.post("/v1/services/absent", {}, luw.in)).toMatchObject(refused(404, "UNKNOWN_PROGRAM"));
  expect(await api.post("/v1/services/own", {}, luw.in)).toMatchObject(refused(409, "INVALID_TRANSID"));
  expect(await raw("OTHER/programs/ECHO", luw.in)).toMatchObject(refused(409, "STATE_CHECK"));
  expect(await bank.deposit(1, -5, luw.in)).toMatchObject(refused(422, "INVALID_REQUEST"));
  const stranger = { ...luw.in, "host-user": "OTHER", "host-password": "x" };
  expect(await bank.deposit(1, 5, stranger)).toMatchObject(refused(403, "SECURITY_ERROR"));
  expect([(await luw.commit()).body.state, await bank.balance(1)]).toEqual(["committed", 1005]);
});

test("an unknown token runs nothing, and says nothing of earlier work", async () => {
  const { api, bank } = await setUp();
  for (const token of ["nope", ""]) {
    expect(await bank.deposit(1, 5, { "luw-token": token })).toMatchObject(refused(404, "LUW_TOKEN"));
  }
  expect(await api.post("/v1/luws/nope/commit")).toMatchObject(refused(404, "LUW_TOKEN", "unknown"));
  expect(await api.get("/v1/luws/nope")).toMatchObject(refused(404, "LUW_TOKEN", "unknown"));
  expect(await bank.balance(1)).toBe(1000);
  for (const body of [{ timeout: 9999 }, { idleTimeout: 0 }, { sytem: "BANK" }, []]) {
    expect((await api.post("/v1/luws", body)).status).toBe(422);
  }
  expect(await api.post("/v1/luws", { system: "NOPE" })).toMatchObject(refused(404, "UNKNOWN_SERVER"));
});

test("a busy unit of work takes no second call, and its total limit cuts the first", async () => {
  const { bank, raw, until } = await setUp();
  const luw = await bank.open({ timeout: 2 });
  const slow = raw("BANK/programs/SLOW", luw.in);
  await until({ busy: 1 });
  for (const second of [bank.deposit(1, 5, luw.in), luw.commit(), luw.backout()]) {
    expect(await second).toMatchObject(refused(409, "ALREADY_ACTIVE"));
  }
  expect((await slow).body).toMatchObject({ outcome: "backed-out", detail: expect.stringContaining("total time") });
  await until({ busy: 0 });
});

test("an idle unit of work is backed out by itself", async () => {
  const { api, bank } = await setUp();
  const luw = await bank.open({ idleTimeout: 1 });
  await bank.deposit(1, 5, luw.in);
  expect((await bank.deposit(1, 1)).body.balance).toBe(1001);
  expect((await api.get(luw.path)).body).toMatchObject({ state: "backed-out", reason: "it was idle for too long" });
  expect(await bank.deposit(1, 5, luw.in)).toMatchObject(refused(404, "LUW_TOKEN"));
});

test("a link that times out backs its unit of work out", async () => {
  const { bank, raw } = await setUp();
  const luw = await bank.open();
  await bank.deposit(1, 5, luw.in);
  const late = await raw("BANK/programs/SLOW", { ...luw.in, prefer: "wait=0.2" });
  expect(late).toMatchObject(refused(504, "RESPONSE_TIMEOUT", "backed-out"));
  expect([await luw.state(), (await bank.deposit(1, 1)).body.balance]).toEqual(["backed-out", 1001]);
});

test("of two units of work in deadlock, one is backed out", async () => {
  const { bank } = await setUp();
  const [a, b] = [await bank.open(), await bank.open()];
  await bank.deposit(1, 1, a.in);
  await bank.deposit(2, 10, b.in);
  const answers = await Promise.all([bank.deposit(2, 1, a.in), bank.deposit(1, 10, b.in)]);
  expect(answers.map(({ body }) => body.abendCode).sort()).toEqual(["AFCF", undefined]);
  expect([(await a.commit()).body.state, (await b.commit()).body.state].sort()).toEqual(["backed-out", "committed"]);
  expect(await bank.balance(1)).toBe(await bank.balance(2));
});

test("open units of work leave a session for one-shot calls", async () => {
  const { bank } = await setUp("sessions: 3");
  const luws = [await bank.open(), await bank.open(), await bank.open()];
  const answers = [];
  for (const [index, luw] of luws.entries()) answers.push((await bank.deposit(index + 1, 1, luw.in)).body.code);
  expect(answers).toEqual([undefined, undefined, "NO_SESSIONS"]);
  expect((await bank.deposit(9, 1)).status).toBe(200);
  await luws[0].commit();
  expect((await bank.deposit(3, 1, luws[2].in)).status).toBe(200);
});

test("a program's own syncpoint leaves the unit of work in doubt", async () => {
  const { bank, raw } = await setUp();
  const luw = await bank.open();
  await bank.deposit(1, 5, luw.in);
  expect((await raw("BANK/programs/SPLIT", luw.in)).body.outcome).toBe("unknown");
  expect([(await luw.backout()).body.state, await bank.balance(1)]).toEqual(["in-doubt", 1005]);
});

test("a link lost before the commit backs out", async () => {
  const { bank, proxy } = await behindProxy();
  const luw = await bank.open();
  await bank.deposit(1, 5, luw.in);
  proxy.drop();
  await eventually(luw.state, "backed-out");
  await eventually(() => bank.balance(1), 1000);
});

test("a commit whose answer is lost is in doubt while the host is away", async () => {
  const { api, bank, proxy } = await behindProxy();
  const luw = await bank.open();
  await bank.deposit(1, 5, luw.in);
  proxy.hold("server");
  expect((await api.post(`${luw.path}/commit`, undefined, { prefer: "wait=0.5" })).body.state).toBe("in-doubt");
  await proxy.close();
  expect((await luw.backout()).body.state).toBe("in-doubt");
});

test("an owner that has lost the race to another function never commits", async () => {
  const { api, bank } = await setUp();
  const other = await gatewayOf(yaml(), files, api.dynamo);
  const luw = await bank.open();
  await bank.deposit(1, 5, luw.in);
  // Just before the owner's write, a function that cannot reach the owner gives the unit of work up.
  api.dynamo.fate = async ({ text }) => {
    if (!text.includes('"committing"')) return "pass";
    api.dynamo.fate = () => "pass";
    expect((await other.get(luw.path)).body.state).toBe("backed-out");
    return "pass";
  };
  expect(await luw.commit()).toMatchObject(refused(409, "ROLLEDBACK", "backed-out"));
  expect((await bank.deposit(1, 1)).body.balance).toBe(1001);
});

test.each(["throttle", "cut"] as const)("when DynamoDB answers with a %s, only one-shot calls go on", async (fate) => {
  const { api, bank } = await setUp();
  const luw = await bank.open();
  await bank.deposit(1, 5, luw.in);
  api.dynamo.fate = () => fate;
  const answers = await Promise.all([
    bank.deposit(2, 1),
    api.post("/v1/luws"),
    bank.deposit(1, 5, luw.in),
    bank.deposit(3, 5, { prefer: "respond-async" }),
    luw.commit(),
  ]);
  expect(answers.map(({ status, body }) => `${status} ${body.outcome}`)).toEqual([
    "200 undefined",
    "503 not-run",
    "503 not-run",
    "503 not-run",
    "503 unknown",
  ]);
  api.dynamo.fate = () => "pass";
  expect([(await luw.commit()).body.state, await bank.balance(1), await bank.balance(3)]).toEqual([
    "committed",
    1005,
    1000,
  ]);
});

test("a commit that DynamoDB does not confirm backs out, so a last link cannot run twice", async () => {
  const { api, bank } = await setUp();
  const luw = await bank.open();
  await bank.deposit(1, 5, luw.in);
  const last = { ...luw.in, "luw-end": "commit" };
  api.dynamo.fate = ({ operation }) => (operation === "UpdateItem" ? "lose" : "pass");
  expect(await bank.deposit(2, 5, last)).toMatchObject(refused(503, "RESOURCE_SHORTAGE", "backed-out"));
  api.dynamo.fate = () => "pass";
  expect(await bank.deposit(2, 5, last)).toMatchObject(refused(404, "LUW_TOKEN"));
  expect([await luw.state(), await bank.balance(1), await bank.balance(2)]).toEqual(["backed-out", 1000, 1000]);
});

test("an asynchronous link that does not run backs its unit of work out", async () => {
  const { api, bank } = await setUp();
  const luw = await bank.open();
  await bank.deposit(1, 5, luw.in);
  expect((await api.post("/v1/services/absent", {}, { ...luw.in, prefer: "no-reply" })).status).toBe(202);
  await eventually(luw.state, "backed-out");
});

test("a link that was lost on its way is not committed by another request's commit", async () => {
  const { api, bank } = await setUp();
  const luw = await bank.open();
  await bank.withdraw(1, 5, luw.in);
  vi.spyOn(api.connector, "link").mockImplementationOnce(async () => {
    await luw.commit();
    throw new OwnerLost(true);
  });
  expect((await bank.deposit(2, 5, luw.in)).body).toMatchObject({ outcome: "unknown", state: "committed" });
});

test("an end that DynamoDB missed is told by the owner, and written later", async () => {
  const { api, bank } = await setUp();
  const luw = await bank.open();
  await bank.deposit(1, 5, luw.in);
  api.dynamo.fate = ({ text }) => (text.includes('"committed"') ? "cut" : "pass");
  expect([(await luw.commit()).body.state, await luw.state()]).toEqual(["committed", "committed"]);
  api.dynamo.fate = () => "pass";
  const items = new LuwItems((await tableOf(api.dynamo)).table, 60_000);
  await eventually(async () => (await items.get(digest(luw.token)))?.state, "committed");
});

test("a one-shot call makes no DynamoDB request, and a link in a unit of work makes one", async () => {
  const { api, bank } = await setUp();
  await bank.deposit(1, 5);
  expect(api.dynamo.requests).toEqual([]);
  const luw = await bank.open();
  api.dynamo.requests.length = 0;
  await bank.deposit(1, 5, luw.in);
  expect(api.dynamo.requests).toMatchObject([
    { operation: "GetItem", text: expect.stringContaining('"ConsistentRead":true') },
  ]);
});
