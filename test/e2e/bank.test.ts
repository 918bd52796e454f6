import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import { beforeAll, expect, test, vi } from "vitest";
import { BANK, run, start } from "../support/cli.ts";
import { bankYaml } from "../support/gateway.ts";
import { type Client, client } from "../support/http.ts";
import { needsTools, root } from "../support/needs.ts";
import { scratch } from "../support/scratch.ts";

const serve = (data: string) => start(["serve", "--config", BANK, "--port", "0", "--data", data]);
const balance = async (api: Client, id: number) => (await api.get(`/accounts/${id}`)).body.balance;

let bank: Client;
let port: number;

beforeAll(async () => {
  const server = await serve(scratch());
  [bank, port] = [client(server.url), server.port];
});

test("money moves to the cent", async () => {
  expect((await bank.get("/accounts/1000")).body).toMatchObject({ accountId: 1000, balance: 1000 });
  expect((await bank.post("/v1/services/deposit", { accountId: 1, amount: 0.1 })).body.balance).toBe(1000.1);
  expect((await bank.post("/v1/services/withdraw", { accountId: 1, amount: "0.30" })).body.balance).toBe(999.8);
});

test("the programs' return codes are problems, and a caller cannot set a balance", async () => {
  const withdraw = async (body: object) => (await bank.post("/v1/services/withdraw", body)).body;
  expect(await bank.get("/accounts/1001")).toMatchObject({ status: 404, body: { code: "NO_SUCH_ACCOUNT" } });
  expect(await withdraw({ accountId: 9, amount: 1000.01 })).toMatchObject({ status: 422, code: "INSUFFICIENT_FUNDS" });
  for (const rest of [{}, { amount: null }, { amount: 1, balance: 5 }]) {
    expect(await withdraw({ accountId: 9, ...rest })).toMatchObject({ code: "INVALID_REQUEST", outcome: "not-run" });
  }
  expect(await balance(bank, 9)).toBe(1000);
});

test("200 deposits at once all count", async () => {
  const deposit = () => bank.post("/v1/services/deposit", { accountId: 2, amount: 0.01 });
  const answers = await Promise.all(Array.from({ length: 200 }, deposit));
  expect(new Set(answers.map(({ body }) => body.balance)).size).toBe(200);
  expect(await balance(bank, 2)).toBe(1002);
});

test("an abend is reported with its code, and its update is gone", async () => {
  expect(await bank.post("/v1/services/badPosting", { accountId: 3, amount: 5 })).toMatchObject({
    status: 502,
    body: { code: "TRANSACTION_ABEND", abendCode: "BANK", outcome: "backed-out" },
  });
  expect((await bank.post("/v1/services/deposit", { accountId: 3, amount: 1 })).body.balance).toBe(1001);
});

test("the docs page and all that it loads come from the gateway", async () => {
  const page = `${(await bank.get("/docs")).bytes}`;
  const assets = [...page.matchAll(/(?:src|href)="(?!data:)([^"]+)"/g)].map(([, url]) => url);
  expect(assets).toHaveLength(3);
  for (const url of assets) expect((await bank.get(`/${url}`)).status).toBe(200);
});

test("openapi/bank.json is current; `npm run openapi` renews it", async () => {
  const kept = readFileSync(join(root, "openapi/bank.json"), "utf8");
  expect(run(["openapi", "--config", BANK]).stdout).toBe(kept);
  expect((await bank.get("/openapi.json")).body).toEqual(JSON.parse(kept));
});

test("a port in use is named", () => {
  const { status, stderr } = run(["serve", "--config", BANK, "--port", `${port}`, "--data", scratch()]);
  expect(status).toBe(1);
  expect(stderr).toContain(`127.0.0.1:${port}: the port is in use`);
});

test("a config mistake is printed with its place and no stack trace", () => {
  const cwd = scratch({ "hostlink.yaml": "systems:\n  S:\n    sandbx: {}\n" });
  const { status, stderr } = run(["serve"], { cwd });
  expect(status).toBe(1);
  expect(stderr).toMatch(/^hostlink\.yaml:3:5: .*did you mean "sandbox"/);
  expect(stderr).not.toMatch(/^\s+at /m);
});

test.each(["SIGTERM", "SIGKILL"] as const)("balances outlast %s", async (signal) => {
  const data = scratch();
  const first = await serve(data);
  await client(first.url).post("/v1/services/deposit", { accountId: 9, amount: 9 });
  expect(await first.stop(signal)).toBe(signal === "SIGTERM" ? 0 : null);
  expect(await balance(client((await serve(data)).url), 9)).toBe(1009);
});

test("a sandbox that is killed is started again", async (context) => {
  needsTools(context, "pgrep");
  const server = await serve(scratch());
  const api = client(server.url);
  process.kill(Number(execFileSync("pgrep", ["-P", `${server.child.pid}`])), "SIGKILL");
  await vi.waitFor(() => expect(server.output()).toContain("system is down"), 10_000);
  await vi.waitFor(async () => expect(await balance(api, 1)).toBe(1000), 20_000);
});

test("the same file with lu62 serves a sandbox that runs alone, and garbage does not end that", async () => {
  const sandbox = await start(["sandbox", "--config", BANK, "--port", "0", "--data", scratch()]);
  const config = bankYaml(`lu62: { dlsw: { host: 127.0.0.1, port: ${sandbox.port} } }`);
  const api = client((await start(["serve", "--port", "0"], { cwd: scratch({ "hostlink.yaml": config }) })).url);
  await new Promise((resolve) => {
    connect(sandbox.port, "127.0.0.1")
      .on("error", resolve)
      .on("close", resolve)
      .resume()
      .write("GET / HTTP/1.1\r\n\r\n");
  });
  expect(await balance(api, 7)).toBe(1000);
});
