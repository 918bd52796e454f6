import { once } from "node:events";
import { type AddressInfo, createServer } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, onTestFinished, test } from "vitest";
import { gatewayOf } from "../support/gateway.ts";
import { replayed } from "./corpus.ts";
import { ebcdic, form, hostYaml, scriptedHost, terminalOn } from "./support.ts";

// One test for each item of ../shared/tn3270/pitfalls.md.

/** A host with no TN3270E, so with no mark for its last write. Input is ignored. */
async function plainHost(greeting = "fffd18fffa1801fff0fffd19fffb19fffd00fffb00") {
  const host = { port: 0, write: (_hex: string) => {} };
  const server = createServer((socket) => {
    onTestFinished(() => void socket.destroy());
    socket.on("error", () => {}).resume();
    socket.write(greeting, "hex");
    host.write = (hex) => void socket.write(`${hex}ffef`, "hex");
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close());
  host.port = (server.address() as AddressInfo).port;
  return host;
}

test("1. unlocked is not finished", async () => {
  const host = await plainHost();
  const { terminal } = await terminalOn(host, { tn3270: "quietTime: 0.4" });
  const screen = terminal.screen();
  host.write("f5c2");
  await sleep(50);
  host.write(form("LAST"));
  expect((await screen).text[0]).toContain("LAST");
});

test("2. a sign-on has two outcomes", async () => {
  const host = await scriptedHost(form("SIGN ON"), () => form("PLEASE WAIT"));
  const { terminal } = await terminalOn(host);
  const answer = terminal.reply({ waitFor: ["MAIN MENU", "WRONG PASSWORD"] });
  await expect.poll(async () => (await terminal.screen()).text[0]).toContain("PLEASE WAIT");
  host.write(form("WRONG PASSWORD"));
  expect(await answer).toMatchObject({ matched: "WRONG PASSWORD", ready: true });
});

test.for([
  ["an empty write", "f1c2"],
  ["a structured field", "f300064000f1c2"],
  ["Erase All Unprotected", "6f"],
])("3. text is there, and the keyboard is restored later by %s", async ([, restore]) => {
  const host = await plainHost();
  const { terminal } = await terminalOn(host);
  host.write(form("ONE"));
  await terminal.screen();
  await terminal.reply({}, { prefer: "wait=0" });
  host.write(form("THERE", "c0"));
  const locked = await terminal.screen("", 0.3);
  expect(locked).toMatchObject({ ready: false, timedOut: true });
  expect(locked.text[0]).toContain("THERE");
  host.write(restore);
  expect((await terminal.screen()).ready).toBe(true);
});

test("4. contention resolution cannot hang a session", async () => {
  const host = await scriptedHost("");
  const { terminal } = await terminalOn(host);
  expect(terminal.functions).toContain("contention-resolution");
  host.write(form("NO FLAG"), { sendData: false });
  expect((await terminal.screen()).ready).toBe(true);
});

test("4. a host may grant fewer functions", async (context) => {
  const { terminal } = await replayed(context, "cases/tso-logon-panel-responses");
  expect(terminal.functions).toContain("responses");
  expect(terminal.functions).not.toContain("contention-resolution");
});

test("5. a screen with no fields takes input", async () => {
  const host = await scriptedHost("f5c2", () => form("NEXT"));
  const { terminal } = await terminalOn(host);
  await terminal.reply({ fields: [{ row: 2, col: 1, text: "CEMT" }] });
  expect(host.inbound).toEqual([`7dc1d4${ebcdic("CEMT")}`]);
});

test("6. a screen with nothing to type in takes keys", async () => {
  const host = await scriptedHost(`f5c21d60${ebcdic("READ ONLY")}`, () => form("PAGE 2"));
  const { terminal } = await terminalOn(host);
  expect((await terminal.reply({ key: "PF8" })).text[0]).toContain("PAGE 2");
});

test("7. connected is not ready", async () => {
  const host = await scriptedHost("", () => form("TWO"));
  const { terminal } = await terminalOn(host);
  const answer = terminal.reply({ fields: [{ row: 2, col: 2, text: "EARLY" }] });
  await sleep(100);
  expect(host.inbound).toEqual([]);
  host.write(form("ONE"));
  expect((await answer).text[0]).toContain("TWO");
  expect(host.inbound[0]).toContain(ebcdic("EARLY"));
});

test("8. records split anywhere, and 0xFF is doubled both ways", async (context) => {
  await replayed(context, "cases/doubled-iac-and-keep-alives", 1);
  // A Read Buffer sends the host's own 0xFF back.
  const host = await scriptedHost("f5c2c1ffc2");
  const { terminal } = await terminalOn(host);
  await terminal.screen();
  host.write("f2");
  await expect.poll(() => host.inbound[0]).toMatch(/^604040c1ffc200/);
});

test("9. telnet goes on after negotiation", async (context) => {
  const { host } = await replayed(context, "cases/doubled-iac-and-keep-alives");
  expect(host.received().toString("hex")).toMatch(/fff[bc]06/);
});

test("10. the LU given is reported, and one that cannot be had is an error", async () => {
  const { api, terminal } = await terminalOn(await scriptedHost());
  expect(terminal.netname).toBe("POOL0001");
  expect((await api.post("/v1/terminals", { netname: "mine" })).body.netname).toBe("MINE");
  const { body } = await api.post("/v1/terminals", { netname: "NOSUCH" });
  expect(body).toMatchObject({ code: "INVALID_REQUEST", errors: [{ pointer: "/netname" }] });
  const plain = await gatewayOf(hostYaml((await plainHost()).port));
  expect((await plain.post("/v1/terminals", { netname: "MINE" })).body.code).toBe("INVALID_REQUEST");
});

test("11. the size changes within a session, and a bad address is reported", async () => {
  const answers = ["f5c2", "f1c2110800"];
  const host = await scriptedHost("7ec2", (count) => answers[count - 1]);
  const { terminal } = await terminalOn(host, {}, { model: "IBM-3278-5" });
  expect(await terminal.screen()).toMatchObject({ rows: 27, cols: 132 });
  expect(await terminal.reply()).toMatchObject({ rows: 24, cols: 80 });
  await terminal.reply();
  expect(JSON.stringify(await terminal.events())).toMatch(/operation-check|not valid/);
});

test("12. passwords reach the host and nothing else", async () => {
  const [typed, written] = ["TYPED123", "HOSTSAID"];
  const host = await scriptedHost(form("ONE"), () => `f1c211c3f1${ebcdic(written)}`);
  const { api, terminal } = await terminalOn(host);
  const replies = [
    await terminal.reply({ fields: [{ row: 4, col: 2, text: `${typed}TOOLONG` }] }),
    await terminal.reply({ fields: [{ row: 4, col: 2, text: typed }] }, { "idempotency-key": "k" }),
    `${(await api.get(`${terminal.path}/screen`, { accept: "text/plain" })).bytes}`,
  ];
  expect(host.inbound).toEqual([expect.stringContaining(ebcdic(typed))]);
  const events = await terminal.events();
  expect(events).toHaveLength(2);
  const seen = JSON.stringify([replies, events, api.log.lines, api.dynamo.requests]);
  const decoded = (seen.match(/[A-Za-z0-9+/]{8,}/g) ?? []).map((text) => Buffer.from(text, "base64"));
  const bytes = Buffer.concat([Buffer.from(seen), ...decoded]);
  expect(bytes.includes(ebcdic("ONE"), "hex")).toBe(true);
  for (const secret of [typed, written]) {
    expect(bytes.includes(secret) || bytes.includes(ebcdic(secret), "hex")).toBe(false);
  }
});

test("13. the system's code page is used both ways", async () => {
  const host = await scriptedHost(form("@"), () => form("TWO"));
  const { terminal } = await terminalOn(host, { system: "codePage: 277" });
  expect((await terminal.screen()).text[0]).toContain("Ø");
  expect((await terminal.reply({ fields: [{ row: 2, col: 2, text: "€" }] })).code).toBe("INVALID_REQUEST");
  await terminal.reply({ fields: [{ row: 2, col: 2, text: "Ø" }] });
  expect(host.inbound).toEqual([expect.stringMatching(/11c1d17c$/)]);
});

test.for([
  ["on an attribute", { row: 2, col: 1, text: "X" }],
  ["on a protected cell", { row: 1, col: 2, text: "X" }],
  ["past its field", { row: 2, col: 2, text: "123456789" }],
  ["that is not numeric", { row: 3, col: 2, text: "X" }],
  ["off the screen", { row: 25, col: 1, text: "X" }],
] as const)("14. typing %s is refused before anything changes", async ([, field]) => {
  const host = await scriptedHost();
  const { terminal } = await terminalOn(host);
  const before = await terminal.screen();
  const refusal = await terminal.reply({ fields: [{ row: 4, col: 2, text: "GOOD" }, field] });
  expect(refusal).toMatchObject({ code: "INVALID_REQUEST", outcome: "not-run" });
  expect(refusal.errors[0].pointer).toMatch(/^\/fields\/1/);
  expect(await terminal.screen()).toEqual(before);
  expect(host.inbound).toEqual([]);
});

test("15. a host that never enters 3270 mode is an error, and the default is model 2", async () => {
  const host = await plainHost(`fffd18fffa1801fff0${Buffer.from("login: ").toString("hex")}`);
  const { body } = await (await gatewayOf(hostYaml(host.port))).post("/v1/terminals", {});
  expect(body).toMatchObject({ code: "NO_CICS", detail: expect.stringContaining("3270 mode") });
  expect((await terminalOn(await scriptedHost())).terminal.model).toBe("IBM-3278-2-E");
});
