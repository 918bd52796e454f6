import { expect, test } from "vitest";
import { copybook, gatewayOf } from "../support/gateway.ts";

const files = {
  "R.cpy": copybook(
    "01 R.",
    "*> The account's number.",
    "05 ACCT-ID PIC 9(4).",
    "05 WHO.",
    "10 BRANCH PIC X(2).",
    "05 STATE PIC X.",
    "05 URGENT PIC X.",
    "05 SINCE PIC 9(7) COMP-3.",
    "05 MEMO PIC X(5).",
  ),
  "IN.cpy": copybook("01 REQ.", "05 RAW PIC X(10)."),
  "OUT.cpy": copybook(
    "01 RES.",
    "05 AMOUNT PIC 9(3).",
    "05 RC PIC 99.",
    "88 FINE VALUE 0 4.",
    "88 ANY-ERROR VALUE 8 THRU 20.",
    "88 NO-SUCH-ACCOUNT VALUE 13.",
    "05 MSG PIC X(5).",
  ),
};

const yaml = `
systems: { S: { sandbox: { programs: { ECHO: { echo: true } } } } }
services:
  put:
    program: ECHO
    copybook: R.cpy
    route: PUT /accounts/{id}
    fields: &fields
      ACCT-ID: { name: id, required: true, from: path }
      BRANCH: { required: true, from: { header: X-Branch } }
      STATE: { enum: { open: O, closed: C }, default: open, from: query }
      URGENT: { boolean: { true: Y, false: N }, from: query }
      SINCE: { date: YYYYDDD, from: { query: from } }
  boxed:
    program: ECHO
    route: GET /boxes/{id}
    channel: { name: C, containers: { BOX: { copybook: R.cpy, fields: *fields } } }
    returnCode: { field: BOX.MEMO, ok: "" }
  coded:
    program: ECHO
    request: IN.cpy
    response: OUT.cpy
    fields: { RC: { hide: true } }
    returnCode:
      field: rc
      ok: FINE
      message: MSG
      problems:
        ANY-ERROR: { status: 409, code: REFUSED, title: The host refused }
        NO-SUCH-ACCOUNT: { status: 404 }
`;

const branch = { "x-branch": "B1" };
const json = { "content-type": "application/json" };

test("fields come from the path, the query and headers", async () => {
  const api = await gatewayOf(yaml, files);
  const query = "?state=closed&urgent=false&from=2024-02-29";
  const expected = { id: 7, who: { branch: "B1" }, state: "closed", urgent: false, since: "2024-02-29", memo: "hi" };
  const put = await api.request("PUT", `/accounts/7${query}`, '{"memo":"hi"}', { ...json, ...branch });
  expect(put.body).toEqual(expected);
  expect((await api.post(`/v1/services/put${query}`, { id: 7, memo: "hi" }, branch)).body).toEqual(expected);
  expect((await api.get("/boxes/7?urgent=true", branch)).body).toEqual({
    box: { ...expected, state: "open", urgent: true, since: null, memo: "" },
  });

  for (const [search, body, headers, detail] of [
    ["", {}, branch, "/id: is required"],
    ["", { id: 1 }, {}, "is required, as the header parameter X-Branch"],
    ["", { id: 1, who: { branch: "B2" } }, {}, "may not be in the body"],
    ["", { id: 1 }, { "x-branch": "é" }, "must be ASCII"],
    ["?urgent=Y", { id: 1 }, branch, "must be true or false"],
    ["?from=2023-02-29", { id: 1 }, branch, "must be a date"],
  ]) {
    const { status, body: problem } = await api.post(`/v1/services/put${search}`, body, headers);
    expect([status, problem.outcome, problem.detail]).toEqual([422, "not-run", expect.stringContaining(detail)]);
  }
});

test("the return code is judged before the rest of the reply", async () => {
  const api = await gatewayOf(yaml, files);
  const reply = async (raw: string) => (await api.post("/v1/services/coded", { raw })).body;
  expect(await reply("12304")).toEqual({ amount: 123, msg: "" });
  expect(await reply("???13gone")).toEqual({
    type: "urn:hostlink:problem:no-such-account",
    title: "No such account",
    status: 404,
    detail: "gone",
    code: "NO_SUCH_ACCOUNT",
    outcome: "committed",
    returnCode: 13,
    requestId: expect.any(String),
  });
  expect(await reply("???08")).toMatchObject({ status: 409, code: "REFUSED", title: "The host refused" });
  expect(await reply("???99")).toMatchObject({ status: 422, code: "BAD_RETURN_CODE", returnCode: 99 });
  expect(await reply("123")).toMatchObject({ code: "BAD_RETURN_CODE", returnCode: null });
  expect(await reply("123??")).toMatchObject({ code: "INVALID_REPLY", field: "RC", outcome: "committed" });
  expect(await reply("???00")).toMatchObject({ code: "INVALID_REPLY", field: "AMOUNT" });
  expect((await api.get("/boxes/7?box.memo=bad", branch)).body).toMatchObject({ status: 422, returnCode: "bad" });
});

test("OpenAPI shows the shaped API", async () => {
  const { paths, components } = (await (await gatewayOf(yaml, files)).get("/openapi.json")).body;
  const { parameters, requestBody } = paths["/accounts/{id}"].put;
  expect(parameters.slice(0, 5)).toMatchObject([
    { name: "id", in: "path", required: true, description: "The account's number." },
    { name: "X-Branch", in: "header", required: true },
    { name: "state", in: "query", required: false, schema: { enum: ["open", "closed"], default: "open" } },
    { name: "urgent", schema: { type: "boolean" } },
    { name: "from", schema: { type: "string", format: "date" } },
  ]);
  expect(Object.keys(requestBody.content["application/json"].schema.properties)).toEqual(["memo"]);
  const { PutRequest, BoxedRequest, CodedResponse } = components.schemas;
  for (const schema of [PutRequest, BoxedRequest.properties.box]) {
    expect([Object.keys(schema.properties), schema.required]).toEqual([["id", "memo"], ["id"]]);
  }
  expect(Object.keys(CodedResponse.properties)).toEqual(["amount", "msg"]);
  const { responses } = paths["/v1/services/coded"].post;
  expect(responses[404].description).toContain("`NO_SUCH_ACCOUNT` (No such account)");
  expect(responses[422].description).toContain("BAD_RETURN_CODE");
});
