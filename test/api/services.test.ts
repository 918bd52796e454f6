import { expect, test } from "vitest";
import { copybook, gatewayOf } from "../support/gateway.ts";

const files = {
  "PAY.cpy": copybook(
    "01 PAY.",
    "05 PAY-ID PIC 9(4).",
    "05 AMOUNT PIC S9(5)V99 COMP-3.",
    "05 PAYEE.",
    "10 CITY PIC X(8).",
  ),
  "TEXT.cpy": copybook("01 TEXT-REC.", "05 WORDS PIC X(16)."),
  "runs.js": "let runs = 0; export default (cics) => { cics.commarea[0] = ++runs; };",
};

const yaml = `
systems:
  S:
    sandbox:
      programs: { ECHO: { echo: true }, RUNS: { module: runs.js } }
services:
  pay: { program: ECHO, copybook: PAY.cpy, route: "PUT /pays/{payId}" }
  find: { program: ECHO, copybook: PAY.cpy, route: "GET /pays/{payId}" }
  latest: { program: ECHO, copybook: TEXT.cpy, route: GET /pays/latest }
  city: { program: ECHO, copybook: PAY.cpy, names: cobol, route: "GET /cities/{CITY}" }
  counted: { program: RUNS, copybook: PAY.cpy }
  misread: { program: ECHO, request: TEXT.cpy, response: PAY.cpy }
  missing: { program: ABSENT, copybook: PAY.cpy }
`;

const json = { "content-type": "application/json" };
const octets = { "content-type": "application/octet-stream" };

test("JSON goes to the program and back", async () => {
  const pay = { payId: 12, amount: -0.07, payee: { city: "Zürich" } };
  const api = await gatewayOf(yaml, files);
  expect(await api.post("/v1/services/pay", pay)).toMatchObject({ status: 200, body: pay });
  expect((await api.post("/v1/services/pay")).body).toEqual({ payId: 0, amount: 0, payee: { city: "" } });
});

test("fields come from the path and the query", async () => {
  const api = await gatewayOf(yaml, files);
  expect((await api.get("/pays/0007?amount=1.5&payee.city=Le+Mans")).body).toEqual({
    payId: 7,
    amount: 1.5,
    payee: { city: "Le Mans" },
  });
  expect((await api.get("/cities/A%2FB%20C")).body.PAYEE).toEqual({ CITY: "A/B C" });
  expect((await api.get("/pays/latest")).body).toEqual({ words: "" });
  expect((await api.request("PUT", "/pays/07", '{"payId":7,"amount":2}', json)).body).toMatchObject({ payId: 7 });
});

test.each([
  ["GET", "/pays/x", undefined, "/payId"],
  ["GET", "/pays/12345", undefined, "/payId"],
  ["GET", "/pays/1?amont=1", undefined, "/amont"],
  ["GET", "/pays/1?amount=1&amount=2", undefined, "/amount"],
  ["PUT", "/pays/1", '{"payId":2}', "/payId"],
  ["PUT", "/pays/1", "[]", ""],
])("%s %s %s is refused at %s", async (method, path, body, pointer) => {
  const api = await gatewayOf(yaml, files);
  expect(await api.request(method, path, body, json)).toMatchObject({ status: 422, body: { errors: [{ pointer }] } });
});

test("a bad request names its place, and the host is not called", async () => {
  const api = await gatewayOf(yaml, files);
  const cases = [
    ['{"amount":1.005}', 422, "/amount"],
    ['{"amount":1.0000000000000000001}', 422, "/amount"],
    ['{"amount":100000}', 422, "/amount"],
    ['{"amount":1,"amount":2}', 422, "/amount"],
    ['{"payId":-1}', 422, "/payId"],
    ['{"payee":{"city":"Far too long"}}', 422, "/payee/city"],
    ['{"payee":{"city":"東京"}}', 422, "/payee/city"],
    ['{"__proto__":{"amount":1}}', 422, "/__proto__"],
    ["null", 422, ""],
    ['{"amount":', 400, ""],
    [Buffer.from('{"payee":{"city":"\xfc"}}', "latin1"), 400, ""],
  ] as const;
  for (const [body, status, pointer] of cases) {
    const answer = await api.request("POST", "/v1/services/counted", body, json);
    expect(answer.headers.get("content-type")).toBe("application/problem+json");
    expect(answer, `${body}`).toMatchObject({
      status,
      body: { status, code: "INVALID_REQUEST", outcome: "not-run", errors: [{ pointer }] },
    });
  }
  expect((await api.request("POST", "/v1/services/counted", "{}", { "content-type": "text/plain" })).status).toBe(415);
  expect((await api.post("/v1/services/counted", {}, { prefer: "wait=soon" })).status).toBe(400);
  expect((await api.post("/v1/services/counted", "x".repeat(9 << 20))).body.code).toBe("INVALID_DATA_LENGTH");
  expect([...(await api.request("POST", "/v1/systems/S/programs/RUNS", Buffer.of(0), octets)).bytes]).toEqual([1]);
});

test("a reply that does not fit names the field, and says that the work was committed", async () => {
  const api = await gatewayOf(yaml, files);
  expect(await api.post("/v1/services/misread", { words: "12X4" })).toMatchObject({
    status: 502,
    body: { code: "INVALID_REPLY", outcome: "committed", field: "PAY-ID" },
  });
});

test.each([
  ["POST", "/v1/services/nope", 404, "UNKNOWN_PROGRAM"],
  ["POST", "/v1/services/constructor", 404, "UNKNOWN_PROGRAM"],
  ["POST", "/v1/services/missing", 404, "UNKNOWN_PROGRAM"],
  ["POST", "/v1/systems/S/programs/UNLISTED", 404, "UNKNOWN_PROGRAM"],
  ["POST", "/v1/systems/T/programs/ECHO", 404, "UNKNOWN_SERVER"],
  ["GET", "/v1/systems/T", 404, "UNKNOWN_SERVER"],
  ["GET", "/nowhere", 404, "NOT_FOUND"],
  ["DELETE", "/pays/1", 405, "METHOD_NOT_ALLOWED"],
])("%s %s gives %i %s", async (method, path, status, code) => {
  const api = await gatewayOf(yaml, files);
  expect(await api.request(method, path)).toMatchObject({ status, body: { code, outcome: "not-run" } });
});

test("a raw link keeps every byte, from none to 32,500", async () => {
  const api = await gatewayOf(yaml, files);
  const link = (bytes: Buffer) => api.request("POST", "/v1/systems/S/programs/ECHO", bytes, octets);
  for (const bytes of [Buffer.of(), Buffer.of(0, 255, 0, 0), Buffer.alloc(32_500, "\x01\xfe\x00", "latin1")]) {
    expect((await link(bytes)).bytes.equals(bytes)).toBe(true);
  }
  expect(await link(Buffer.alloc(32_501))).toMatchObject({ status: 413, body: { code: "INVALID_DATA_LENGTH" } });
});

test("a programs list is all that a raw link may call", async () => {
  const api = await gatewayOf(yaml.replace("  S:\n", "  S:\n    programs: []\n"), files);
  expect((await api.request("POST", "/v1/systems/S/programs/ECHO")).status).toBe(404);
  expect((await api.post("/v1/services/pay")).status).toBe(200);
});
