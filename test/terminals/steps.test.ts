import { expect, test } from "vitest";
import { addTerminal, ebcdic, form, scriptedHost, terminalOn } from "./support.ts";

const counting = () => scriptedHost(form("SCREEN 0"), (count) => form(`SCREEN ${count}`));
const types = (events: { type: string }[]) => events.map(({ type }) => type);

test("a terminal is listed and shown until it is deleted, and its events stay", async () => {
  const { api, terminal } = await terminalOn(await counting());
  const { id, path } = terminal;
  await terminal.screen();
  expect((await api.get("/v1/terminals")).body.terminals).toMatchObject([{ id, system: "HOST" }]);
  expect((await api.get(path)).body).toMatchObject({ protocol: "tn3270e", rows: 24, ready: true, lastEvent: 1 });
  expect((await api.get(`/v1/printers/${id}`)).body.code).toBe("BAD_INDEX");
  expect((await api.request("DELETE", path)).status).toBe(204);
  expect((await api.get("/v1/terminals")).body.terminals).toEqual([]);
  expect(await terminal.reply()).toMatchObject({ status: 404, code: "BAD_INDEX", outcome: "not-run" });
  expect(await terminal.events(1)).toMatchObject([{ number: 2, type: "end-terminal", reason: "signoff" }]);
});

test("a step that names an old screen is refused", async () => {
  const host = await counting();
  const { terminal } = await terminalOn(host);
  const { sequence } = await terminal.screen();
  const next = await terminal.reply({ screen: sequence });
  expect(await terminal.reply({ screen: sequence })).toMatchObject({ code: "STALE_SCREEN", sequence: next.sequence });
  expect(host.inbound).toHaveLength(1);
});

test("a key presses Enter once, however the retries come", async () => {
  const host = await counting();
  const { api, terminal } = await terminalOn(host);
  const send = (body = {}) => api.post(`${terminal.path}/reply`, body, { "idempotency-key": "pay-1" });
  const answers = [...(await Promise.all([send(), send(), send()])), await send()];
  expect(host.inbound).toHaveLength(1);
  for (const { body } of answers) expect(body.code ?? body.text[0]).toMatch(/SCREEN 1|KEY_IN_PROGRESS/);
  expect(answers.filter(({ status, headers }) => status === 200 && !headers.has("idempotent-replayed"))).toHaveLength(
    1,
  );
  expect(answers[3].headers.get("idempotent-replayed")).toBe("true");
  expect((await send({ key: "PF3" })).status).toBe(422);
  expect(host.inbound).toHaveLength(1);
});

test("a timeout gives the screen as it stands, and the host keeps the turn", async () => {
  const host = await scriptedHost();
  const { terminal } = await terminalOn(host);
  await terminal.screen();
  const key = { "idempotency-key": "k" };
  expect(await terminal.reply({}, { prefer: "wait=0.1", ...key })).toMatchObject({ timedOut: true, ready: false });
  expect((await terminal.reply()).code).toBe("NO_CONVERSE");
  expect((await terminal.start("BANK")).code).toBe("TRAN_ACTIVE");
  const retry = terminal.reply({}, key);
  host.write(form("LATE"));
  expect((await retry).text[0]).toContain("LATE");
  expect(host.inbound).toHaveLength(1);
});

test("ATTN reaches a host that has the turn", async () => {
  const host = await scriptedHost();
  const { terminal } = await terminalOn(host);
  await terminal.screen();
  await terminal.reply({}, { prefer: "wait=0" });
  await terminal.reply({ key: "attn" }, { prefer: "wait=0.1" });
  await expect.poll(() => host.inbound.at(-1)).toBe("ATTN");
  expect((await terminal.reply({ key: "RESET" })).ready).toBe(true);
});

test("events are numbered with no gap, hold the data stream, and wake a long poll", async () => {
  const host = await counting();
  const { terminal } = await terminalOn(host);
  await terminal.screen();
  const poll = terminal.events(1, 10);
  host.write(form("PART", "c0"), { sendData: false });
  host.write("f1c2");
  expect((await poll)[0]).toMatchObject({ number: 2, type: "send" });
  host.sessions[0].close();
  await expect
    .poll(async () => types(await terminal.events()))
    .toEqual(["converse", "send", "converse", "end-terminal"]);
  const events = await terminal.events();
  expect(events.map(({ number }) => number)).toEqual([1, 2, 3, 4]);
  expect(Buffer.from(events[1].data, "base64").toString("hex")).toBe(form("PART", "c0"));
  expect(events[3].reason).toBe("out-of-service");
});

test("a screen is not given out before its event is stored, and none is lost or doubled", async () => {
  const host = await counting();
  const { api, terminal } = await terminalOn(host);
  await terminal.screen();
  api.dynamo.fate = ({ operation }) => (operation === "GetItem" ? "pass" : "lose");
  const key = { "idempotency-key": "k" };
  expect(await terminal.reply({}, key)).toMatchObject({ code: "RESOURCE_SHORTAGE", outcome: "unknown" });
  expect(await terminal.reply()).toMatchObject({ code: "RESOURCE_SHORTAGE", outcome: "not-run" });
  api.dynamo.fate = () => "pass";
  await expect.poll(async () => (await terminal.reply({}, key)).event, { timeout: 10_000 }).toBe(2);
  expect(host.inbound).toHaveLength(1);
  expect(types(await terminal.events())).toEqual(["converse", "converse"]);
});

test("a malformed data stream touches no other terminal", async () => {
  const host = await counting();
  const { api, terminal: other } = await terminalOn(host);
  const terminal = await addTerminal(api);
  await terminal.screen();
  host.write("99c2");
  expect((await terminal.events(1, 5))[0]).toMatchObject({ type: "send", sense: "command-reject" });
  expect((await other.reply()).text[0]).toContain("SCREEN 1");
});

test.for([{ top: "terminals: { maxPerCaller: 1 }" }, { tn3270: "maxTerminals: 1" }])(
  "a terminal past %o is refused, until one ends",
  async (config) => {
    const { api, terminal } = await terminalOn(await counting(), config);
    expect((await api.post("/v1/terminals", {})).body).toMatchObject({ code: "MAX_TERMS", outcome: "not-run" });
    await api.request("DELETE", terminal.path);
    await addTerminal(api);
  },
);

test("an idle terminal ends, and a later step is told why", async () => {
  const { terminal } = await terminalOn(await counting(), { top: "terminals: { idleTimeout: 0.2 }" });
  await terminal.screen();
  await expect
    .poll(async () => (await terminal.events()).at(-1)?.detail, { interval: 400, timeout: 5000 })
    .toMatch(/idle/);
  await expect.poll(async () => (await terminal.reply()).detail).toMatch(/idle/);
});

test("a host that outruns the table ends its terminal", async () => {
  const host = await counting();
  const { terminal } = await terminalOn(host, { top: "terminals: { queueLength: 3 }" });
  for (let n = 0; n < 50; n++) host.write(form("FLOOD"));
  await expect.poll(async () => (await terminal.events()).at(-1)?.reason, { timeout: 5000 }).toBe("failed");
});

test.for([
  [{ model: "VT100" }, "/model"],
  [{ netname: "NOT A NAME" }, "/netname"],
  [{ lu: "X" }, "/lu"],
] as const)("%o is refused with its place", async ([request, pointer]) => {
  const { api } = await terminalOn(await counting());
  expect((await api.post("/v1/terminals", request)).body.errors).toMatchObject([{ pointer }]);
});

test("an abend message is read on a screen with fields, and only when it is new", async () => {
  const message = ebcdic("DFHAC2004 10:15:00 CICSA Transaction PAY1 has failed with abend AKCC.");
  const answers = [`f1c2115b60${message}`, `f1c21140c1${ebcdic("NEXT")}`];
  const { terminal } = await terminalOn(await scriptedHost(form("ONE"), (count) => answers[count - 1]));
  await terminal.reply();
  await terminal.reply();
  const [abend, next] = await terminal.events(1);
  expect(abend).toMatchObject({ type: "end-transaction", transaction: "PAY1", abendCode: "AKCC" });
  expect([next.type, next.abendCode]).toEqual(["converse", undefined]);
});

test("a sense code refuses the host's last record once", async () => {
  const { api, terminal } = await terminalOn(await counting());
  await terminal.screen();
  const sense = () => api.post(`${terminal.path}/sense`, { sense: "operation-check" });
  expect((await sense()).status).toBe(204);
  expect((await sense()).body.code).toBe("STATE_CHECK");
});

test("a raw reply carries the hidden fields that the host wants back", async () => {
  const host = await scriptedHost(`f5c21d4d${ebcdic("STATE")}1d40`, () => form("TWO"));
  const { api, terminal } = await terminalOn(host);
  await api.post(`${terminal.path}/raw`, { data: Buffer.from("7d40c81140c7c1", "hex").toString("base64") });
  expect(host.inbound).toEqual([`7d40c81140c1${ebcdic("STATE")}1140c7c1`]);
});

test("a screen that a faulty record has changed is stale", async () => {
  const host = await counting();
  const { terminal } = await terminalOn(host);
  const { sequence } = await terminal.screen();
  host.write(`f1c21140c1${ebcdic("HALF")}110800`);
  await terminal.events(1, 5);
  expect((await terminal.reply({ screen: sequence })).code).toBe("STALE_SCREEN");
});

test("a key may be named as screens name it", async () => {
  const host = await counting();
  const { terminal } = await terminalOn(host);
  await terminal.reply({ key: "f3" });
  expect(host.inbound).toEqual([expect.stringMatching(/^f3/)]);
  expect((await terminal.reply({ key: "F25" })).detail).toContain("PF1 to PF24");
});
