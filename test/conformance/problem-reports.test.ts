import { once } from "node:events";
import { type AddressInfo, createServer } from "node:net";
import { expect, onTestFinished, test } from "vitest";
import { receiveMessage } from "../../src/agent/appc.ts";
import { SANDBOX_NODE } from "../../src/catalog/lu62.ts";
import { type Conversation, Lu } from "../../src/sna/index.ts";
import { listenDlsw } from "../../src/sna/io/dlsw-socket.ts";
import { copybook, gatewayOf } from "../support/gateway.ts";
import type { Client } from "../support/http.ts";

// What went wrong for the users of other gateways, each under the address of its report.

const files = {
  "abend.js": 'export default (cics) => cics.abend("BOOM");',
  "who.js": 'export default ({ channel, transaction }) => channel.put("WHO", transaction);',
  "blanks.js": "export default ({ commarea }) => { commarea.set([0x4f, 0x4b, 0x20, 0x20]); };",
  "zeros.js": "export default ({ commarea }) => { commarea.fill(0); };",
  "NOTE.cpy": copybook("01 NOTE-REC.", "05 NOTE-TEXT PIC X(4)."),
  "DUE.cpy": copybook("01 DUE-REC.", "05 DUE-ON PIC S9(8) COMP-3."),
};

const who = "channel: { name: C, containers: { WHO: { text: true } } }";
const yaml = `
systems:
  S:
    sandbox:
      sessions: 1
      programs:
        ECHO: { echo: true }
        SLOW: { echo: true, delay: 0.6 }
        ABEND: { module: abend.js }
        WHO: { module: who.js }
        BLANKS: { module: blanks.js }
        ZEROS: { module: zeros.js }
services:
  ascii: { program: BLANKS, copybook: NOTE.cpy, fields: { NOTE-TEXT: { codePage: 819 } } }
  due: { program: ZEROS, copybook: DUE.cpy, fields: { DUE-ON: { date: YYYYMMDD } } }
  payroll: { program: WHO, transaction: PAYR, ${who} }
  other: { program: WHO, ${who} }
`;

const link = (api: Client, program: string, headers = {}, body = program) =>
  api.request("POST", `/v1/systems/S/programs/${program}`, Buffer.from(body), headers);

async function hostThat(onAttach: (conversation: Conversation) => void) {
  const host = await listenDlsw({ host: "127.0.0.1", port: 0, local: SANDBOX_NODE }, (link) => {
    new Lu(link, { localLu: SANDBOX_NODE.lu, modes: { "#INTER": { limit: 8 } }, onAttach });
  });
  onTestFinished(() => host.close());
  return gatewayOf(`systems: { S: { programs: [ECHO], lu62: { dlsw: { port: ${host.port} }, sessions: 2 } } }`);
}

test("developer.ibm.com/answers/questions/271228: an abend is an abend, not a time-out", async () => {
  const api = await gatewayOf(yaml, files);
  expect((await link(api, "ABEND")).body).toMatchObject({ status: 502, code: "TRANSACTION_ABEND", abendCode: "BOOM" });
});

test("developer.ibm.com/answers/questions/253108: the log says which timer ended a task", async () => {
  const api = await gatewayOf(yaml, files);
  const { body } = await link(api, "SLOW", { prefer: "wait=0.2" });
  expect(body.detail).toContain("0.2 seconds");
  expect(api.log.lines).toContainEqual(
    expect.objectContaining({ code: "RESPONSE_TIMEOUT", requestId: body.requestId }),
  );

  const wide = await gatewayOf(yaml.replace("sessions: 1", "sessions: 2"), files);
  const { token } = (await wide.post("/v1/luws", { idleTimeout: 0.5 })).body;
  await link(wide, "ECHO", { "luw-token": token });
  await expect
    .poll(() => wide.log.lines, { timeout: 10_000 })
    .toContainEqual(expect.objectContaining({ reason: "it was idle for too long", taskNumber: 1 }));
});

test("ibm.com/support/pages/unexpected-unicode-u0080: a field may have its own code page", async () => {
  expect((await (await gatewayOf(yaml, files)).post("/v1/services/ascii")).body).toEqual({ noteText: "OK" });
});

test("ibm.com/support/pages/cics-ctg-81-uniquely-named: the transaction id is a setting of the route", async () => {
  const api = await gatewayOf(yaml, files);
  expect((await api.post("/v1/services/payroll")).body.who).toBe("PAYR");
  expect((await api.post("/v1/services/other")).body.who).toBe("HLNK");
});

test("ibm.com/support/pages/node/3019887: requests that fail before they attach leak no session", async () => {
  const api = await hostThat((conversation) => conversation.reject(0x084c0000));
  for (let n = 0; n < 10; n++) {
    expect((await link(api, "ECHO")).body).toMatchObject({ outcome: "not-run", sense: "084C0000" });
    // This one fails on our own side, because the partner takes no password.
    expect((await link(api, "ECHO", { "host-user": `U${n}`, "host-password": "P" })).status).toBe(401);
  }
  expect((await api.get("/v1/systems/S")).body.sessions).toMatchObject({ busy: 0, queued: 0 });
});

test("ibm.com/support/pages/apar/PI21447: no call gets the reply of one that was interrupted", async () => {
  const api = await gatewayOf(yaml, files);
  expect((await link(api, "SLOW", { prefer: "wait=0.2" }, "first")).status).toBe(504);
  expect(`${(await link(api, "SLOW", {}, "other")).bytes}`).toBe("other");
});

test("ibm.com/support/pages/node/7164677: overload keeps the host's own code, and is a 503", async () => {
  const api = await hostThat((conversation) => {
    void receiveMessage(conversation).then(() =>
      conversation.abend("DFHAC2206 Transaction HLNK failed with abend AKCC."),
    );
  });
  const { body, headers } = await link(api, "ECHO");
  expect(body).toMatchObject({ status: 503, abendCode: "AKCC", outcome: "not-run" });
  expect(headers.get("retry-after")).toBe("1");
});

test("ibm.com/support/pages/node/2935419: an empty container name is a 400", async () => {
  const api = await gatewayOf(yaml, files);
  const { body } = await api.post("/v1/systems/S/programs/ECHO", { channel: "C", containers: { "": { text: "x" } } });
  expect(body).toMatchObject({ status: 400, outcome: "not-run" });
});

test.each(["sockets", "elm"])(
  "Microsoft KB Q216672: a listener's 132 zeros are not the output of a %s program",
  async (type) => {
    const listener = createServer((socket) =>
      socket.on("error", () => {}).once("data", () => socket.end(Buffer.alloc(132))),
    );
    await once(listener.listen(0, "127.0.0.1"), "listening");
    onTestFinished(() => void listener.close());
    const { port } = listener.address() as AddressInfo;
    const api = await gatewayOf(`systems: { S: { programs: [ECHO], ${type}: { host: 127.0.0.1, port: ${port} } } }`);
    const { status, body } = await link(api, "ECHO");
    expect(status).toBeGreaterThanOrEqual(500);
    expect(body.detail).toMatch(/listener/);
  },
);

test("Microsoft KB Q233544: a packed date of zero bytes is null", async () => {
  expect((await (await gatewayOf(yaml, files)).post("/v1/services/due")).body).toEqual({ dueOn: null });
});
