import { expect, test } from "vitest";
import { catalogOf, copybook, gatewayOf } from "../support/gateway.ts";

const files = {
  "REQ.cpy": copybook("01 REQ.", "05 POLICY-ID PIC 9(4)."),
  "RES.cpy": copybook("01 RES.", "05 BYTES-SEEN PIC 9(9) COMP-3.", "05 BULK PIC X(40000)."),
  "outer.js": 'export default (cics) => cics.link("CLAIM", cics.channel);',
  "claim.js": `export default ({ channel, copybook }) => {
    const bytesSeen = channel.get("PHOTO")?.length ?? 0;
    channel.put("RESULT", copybook("RES.cpy").encode({ bytesSeen, bulk: channel.names().join() }));
    channel.put("STATEMENT", channel.getText("STATEMENT").toUpperCase());
    channel.delete("PHOTO");
  };`,
  "hog.js": 'export default ({ channel }) => channel.put("MORE", new Uint8Array(5 << 20));',
};

const yaml = `
systems:
  S:
    sandbox:
      programs:
        { ECHO: { echo: true }, OUTER: { module: outer.js }, CLAIM: { module: claim.js }, HOG: { module: hog.js } }
services:
  claim:
    program: OUTER
    route: POST /policies/{policyId}/claims
    channel: &claims
      name: CLAIMS
      containers:
        REQUEST: { copybook: REQ.cpy, only: input, flatten: true }
        STATEMENT: { text: true, required: true }
        PHOTO: { bytes: true }
        RESULT: { copybook: RES.cpy, only: output, name: decision, required: true }
  silent: { program: ECHO, channel: *claims }
  nested: { program: ECHO, channel: { name: c, containers: { MY-REC: { copybook: REQ.cpy } } } }
`;

const raw = "/v1/systems/S/programs/ECHO";

test("records, text and bytes travel as containers, far beyond 32 KB", async () => {
  const api = await gatewayOf(yaml, files);
  const photo = Buffer.alloc(3_000_000, 7).toString("base64");
  expect((await api.post("/policies/7/claims", { statement: "hagel ü ", photo })).body).toEqual({
    statement: "HAGEL Ü ",
    decision: { bytesSeen: 3_000_000, bulk: "REQUEST,STATEMENT,PHOTO" },
  });
  // The next call sees nothing of that channel.
  expect((await api.post("/v1/services/claim", { statement: "" })).body.decision.bulk).toBe("REQUEST,STATEMENT");
  expect((await api.post("/v1/services/nested", { myRec: { policyId: 3 } })).body).toEqual({ myRec: { policyId: 3 } });
});

test.each([
  ["claim", {}, "/statement"],
  ["claim", { statement: 1 }, "/statement"],
  ["claim", { statement: "東" }, "/statement"],
  ["claim", { statement: "", photo: "not base64!" }, "/photo"],
  ["claim", { statement: "", policyId: 12345 }, "/policyId"],
  ["claim", { statement: "", decision: {} }, "/decision"],
  ["nested", { myRec: { policyId: "x" } }, "/myRec/policyId"],
  ["nested", { other: 1 }, "/other"],
])("%s refuses %j at %s", async (service, body, pointer) => {
  const api = await gatewayOf(yaml, files);
  expect(await api.post(`/v1/services/${service}`, body)).toMatchObject({
    status: 422,
    body: { errors: [{ pointer }] },
  });
});

test("a required container that does not come back is named", async () => {
  const api = await gatewayOf(yaml, files);
  expect((await api.post("/v1/services/silent", { statement: "" })).body).toMatchObject({
    code: "INVALID_REPLY",
    outcome: "committed",
    field: "RESULT",
  });
});

test("a raw link takes a channel of up to 4 MiB", async () => {
  const api = await gatewayOf(yaml, files);
  const small = JSON.parse('{"channel":"C","containers":{"__proto__":{"text":"é"},"b":{"base64":""}}}');
  expect(JSON.stringify((await api.post(raw, small)).body)).toBe(JSON.stringify(small));
  const of = (size: number) => ({
    channel: "C",
    containers: { A: { base64: Buffer.alloc(size, 1).toString("base64") } },
  });
  expect((await api.post(raw, of(4 << 20))).body).toEqual(of(4 << 20));
  expect((await api.post(raw, of((4 << 20) + 1))).body).toMatchObject({ status: 413, outcome: "not-run" });
  expect((await api.post("/v1/systems/S/programs/HOG", of(1))).body).toMatchObject({ abendCode: "AEIV" });
});

test.each(["", "A B", "SEVENTEEN-LETTERS"])("the container name %j is refused with 400", async (name) => {
  const api = await gatewayOf(yaml, files);
  expect((await api.post(raw, { channel: "C", containers: { [name]: { text: "" } } })).body).toMatchObject({
    status: 400,
    outcome: "not-run",
    errors: [{ pointer: `/containers/${name}` }],
  });
});

test("OpenAPI shows each direction's containers", async () => {
  const { schemas } = (await (await gatewayOf(yaml, files)).get("/openapi.json")).body.components;
  expect(Object.keys(schemas.ClaimRequest.properties)).toEqual(["policyId", "statement", "photo"]);
  expect(schemas.ClaimResponse.required).toEqual(["statement", "decision"]);
});

test.each([
  ["{ A: { text: true, name: b }, B: { bytes: true } }", /named "b" in the input, and so is A/],
  ["{ A: { text: true, bytes: true } }", /cannot be used together/],
  ["{ A: { text: true, flatten: true } }", /needs a copybook/],
  ["{ 'A B': { text: true } }", /1 to 16/],
])("the containers %s are refused at load", (containers, cause) => {
  const service = `services: { a: { program: P, channel: { name: C, containers: ${containers} } } }`;
  expect(() => catalogOf(`systems: { S: { sandbox: {} } }\n${service}`)).toThrow(cause);
});
