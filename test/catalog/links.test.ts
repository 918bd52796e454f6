import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { catalogOf, copybook } from "../support/gateway.ts";

const files = { "r.cpy": copybook("01 R.", "  05 RC PIC 99.") };
const load = (system: string, service?: string) =>
  catalogOf(`systems:\n  S: { ${system} }\nservices:\n  ${service ? `s: { program: P, ${service} }` : ""}`, files);
const sockets = (keys = "") => `sockets: { host: h, port: 1, ${keys} }`;
const ELM = "elm: { host: h, port: 1 }";

test.each([
  [
    sockets(),
    { transaction: "HLNS", hasAgent: true, sockets: { listener: "standard", connections: 32, tls: undefined } },
  ],
  [sockets("tls: true"), { sockets: { tls: {} } }],
  ["sandbox: { link: sockets, sessions: 3 }", { transaction: "HLNS", sockets: { connections: 3 } }],
  ["sandbox: {}", { transaction: "HLNK", takesLinks: true, hasAgent: true }],
  [ELM, { takesLinks: true, hasAgent: false }],
  ["tn3270: { host: h }", { takesLinks: false, hasAgent: false }],
])("the defaults of %s", (system, expected) => {
  expect(load(system).systems.get("S")).toMatchObject(expected);
});

test("the files of tls start at the config, and need not exist where it is only loaded", () => {
  const { systems, file } = load(sockets("tls: { cert: a.pem, key: a.key }"));
  expect(systems.get("S").sockets.tls.key).toBe(join(dirname(file), "a.key"));
});

test.each([
  [`${sockets()}, ${ELM}`, undefined, /cannot be used together with sockets/],
  [sockets("messageLength: 4"), undefined, /enhanced only/],
  [sockets("tls: { cert: a.pem }"), undefined, /both cert and key/],
  [sockets("tls: { rejectUnauthorized: false }"), undefined, /unknown key/],
  [`${sockets()}, transaction: hlns`, undefined, /capitals/],
  [sockets("listener: enhanced"), "copybook: r.cpy, transaction: PAY", /same transaction/],
  [`${ELM}, userId: A, password: NINECHARS`, undefined, /at most 8/],
  [ELM, "channel: { name: C }", /only a COMMAREA/],
  [ELM, "copybook: r.cpy, returnCode: { field: RC, ok: 0, backout: true }", /cannot back out/],
])("%s with service %s is refused", (system, service, reason) => {
  expect(() => load(system, service)).toThrow(reason);
});
