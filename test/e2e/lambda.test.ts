import { fork } from "node:child_process";
import { once } from "node:events";
import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { BANK, start } from "../support/cli.ts";
import { type Dynamo, startDynamo } from "../support/dynamo.ts";
import { root } from "../support/needs.ts";
import { scratch } from "../support/scratch.ts";

const RUNTIME = `
import { handler } from "./functions/api.mjs";
process.on("message", async (event) => process.send(await handler(event, {})));
process.send("ready");
`;

let dynamo: Dynamo;
let instance: ReturnType<typeof fork>;

// The bundle runs far from node_modules, as it does on Lambda.
beforeAll(async () => {
  const sandbox = await start(["sandbox", "--config", BANK, "--port", "0", "--data", scratch()]);
  const copybooks = join(root, "examples/bank/copybooks");
  dynamo = await startDynamo();
  const cwd = scratch({
    "runtime.mjs": RUNTIME,
    "hostlink.yaml": `
state: { endpoint: ${dynamo.endpoint} }
connector: { secret: a-secret-for-tests, url: "$\{CONNECTOR:-http://127.0.0.1}" }
systems:
  BANK: { lu62: { dlsw: { host: 127.0.0.1, port: ${sandbox.port} } } }
services:
  deposit: { program: DEPOSIT, copybook: ${copybooks}/POSTING.cpy }
  account: { program: ACCTINQ, copybook: ${copybooks}/INQUIRY.cpy, route: GET /account }
`,
  });
  const connector = await start(["connector", "--port", "0"], { cwd });
  cpSync(join(root, "dist/functions"), join(cwd, "functions"), { recursive: true });
  instance = fork("runtime.mjs", { cwd, execArgv: [], env: { ...process.env, CONNECTOR: connector.url } });
  await once(instance, "message");
});

afterAll(() => {
  instance?.kill();
  return dynamo?.close();
});

async function invoke(method: string, url: string, type?: string, body?: string | Buffer) {
  const [path, query = ""] = url.split("?");
  const domainName = "abc123.execute-api.us-east-1.amazonaws.com";
  instance.send({
    version: "2.0",
    routeKey: "ANY /{proxy+}",
    rawPath: path,
    rawQueryString: query,
    headers: { host: domainName, ...(type && { "content-type": type }) },
    requestContext: { domainName, stage: "$default", http: { method, path, protocol: "HTTP/1.1" } },
    body: Buffer.isBuffer(body) ? body.toString("base64") : body,
    isBase64Encoded: Buffer.isBuffer(body),
  });
  return (await once(instance, "message"))[0];
}

test("a JSON event calls a service", async () => {
  const posted = await invoke("POST", "/v1/services/deposit", "application/json", '{"accountId":4,"amount":2.5}');
  expect(posted).toMatchObject({ statusCode: 200, isBase64Encoded: false });
  expect(JSON.parse((await invoke("GET", "/account?accountId=4")).body).balance).toBe(1002.5);
});

test("a raw link's bytes cross as base64", async () => {
  const inquiry = Buffer.from(`${"f0".repeat(7)}f5${"00".repeat(12)}`, "hex");
  const result = await invoke("POST", "/v1/systems/BANK/programs/ACCTINQ", "application/octet-stream", inquiry);
  expect(result.isBase64Encoded).toBe(true);
  expect(Buffer.from(result.body, "base64").toString("hex", 8, 15)).toBe("0000000100000c");
});

test("a mistake is a problem", async () => {
  const result = await invoke("POST", "/v1/services/deposit", "application/json", '{"amount":-1}');
  expect(result).toMatchObject({ statusCode: 422, headers: { "content-type": "application/problem+json" } });
  expect(JSON.parse(result.body).errors[0].pointer).toBe("/amount");
});

test("the function serves the docs page's assets", async () => {
  expect((await invoke("GET", "/docs/swagger-ui.css")).body).toContain(".swagger-ui");
});

test("a unit of work is opened and committed through DynamoDB", async () => {
  const { token } = JSON.parse((await invoke("POST", "/v1/luws")).body);
  expect(JSON.parse((await invoke("POST", `/v1/luws/${token}/commit`)).body).state).toBe("committed");
});

test("the bundle holds no SNA stack, sandbox or dynalite", () => {
  const modules = readFileSync(join(root, "dist/functions/api.mjs"), "utf8").match(/^\/\/ (src|node_modules)\/.*/gm);
  expect(modules).toContain("// src/api/app.ts");
  expect(modules?.filter((line) => /src\/(sna|sandbox)\/|dynalite/.test(line))).toEqual([]);
});
