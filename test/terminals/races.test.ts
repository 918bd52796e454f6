import { expect, test } from "vitest";
import { gatewayOf } from "../support/gateway.ts";
import { form, hostYaml, scriptedHost, terminalOn } from "./support.ts";

const KEY = { "idempotency-key": "pay-1" };

test.for([
  ["Read Buffer", "f2"],
  ["query", "f3000501ff02"],
])("the turn that comes with a %s is for its answer, and ends no step", async ([, read]) => {
  const host = await scriptedHost(form("ONE"), (count) => (count === 1 ? read : form("TWO")));
  const { terminal } = await terminalOn(host);
  expect((await terminal.reply()).text[0]).toContain("TWO");
  expect(await terminal.events()).toHaveLength(2);
});

test("a step gives the screen that settled, though the host's next write is in the same packet", async () => {
  const host = await scriptedHost();
  const { terminal } = await terminalOn(host);
  const answer = terminal.reply({ waitFor: "PAID" });
  await expect.poll(() => host.inbound).toHaveLength(1);
  host.write(form("PAID"));
  host.write(form("NOTICE", "c0"), { sendData: false });
  const screen = await answer;
  expect(screen).toMatchObject({ matched: "PAID", ready: true, event: 2 });
  expect((await terminal.reply({ screen: screen.sequence })).code).toBe("STALE_SCREEN");
});

test("RESET settles a screen once", async () => {
  const host = await scriptedHost("");
  const { terminal } = await terminalOn(host);
  host.write(form("NO FLAG"), { sendData: false });
  await expect.poll(async () => (await terminal.screen("", 0)).text[0]).toContain("NO FLAG");
  const { event } = await terminal.reply({ key: "RESET" });
  expect(await terminal.events(event, 2.2)).toEqual([]);
});

test("a sense code never refuses a record before the last", async () => {
  const host = await scriptedHost();
  const { api, terminal } = await terminalOn(host);
  await terminal.screen();
  host.write("99c2");
  await terminal.events(1, 5);
  expect((await api.post(`${terminal.path}/sense`, { sense: "operation-check" })).status).toBe(409);
});

test("a retry is not told not-run while the first try waits to press", async () => {
  const host = await scriptedHost("", () => form("TWO"));
  const { api, terminal } = await terminalOn(host);
  const { connector } = api;
  const step = connector.stepTerminal.bind(connector);
  const arrived = new Promise((resolve) => {
    connector.stepTerminal = (request) => {
      resolve(undefined);
      return step(request);
    };
  });
  const first = terminal.reply({}, KEY);
  await arrived;
  const retry = await terminal.reply({}, { ...KEY, prefer: "wait=0" });
  host.write(form("ONE"));
  expect((await first).text[0]).toContain("TWO");
  expect(retry).toMatchObject({ code: "KEY_IN_PROGRESS", outcome: "pending" });
  expect(host.inbound).toHaveLength(1);
});

test("a refused step does not use up its key", async () => {
  const { terminal } = await terminalOn(await scriptedHost(form("ONE"), () => form("TWO")));
  expect((await terminal.reply({ screen: 99 }, KEY)).code).toBe("STALE_SCREEN");
  expect((await terminal.reply({ key: "PF3" }, KEY)).text[0]).toContain("TWO");
});

test("a retry at a function that cannot read the table is not told not-run", async () => {
  const host = await scriptedHost(form("ONE"), () => form("TWO"));
  const { api, terminal } = await terminalOn(host);
  await terminal.reply({}, KEY);
  const other = await gatewayOf(hostYaml(host.port), {}, api.dynamo);
  api.dynamo.fate = () => "cut";
  const { body } = await other.post(`${terminal.path}/reply`, {}, KEY);
  api.dynamo.fate = () => "pass";
  expect(body).toMatchObject({ code: "RESOURCE_SHORTAGE", outcome: "unknown" });
});

test("a look at an ended terminal does not say that its last step was not run", async () => {
  const host = await scriptedHost();
  const { terminal } = await terminalOn(host);
  await terminal.screen();
  await terminal.reply({}, { prefer: "wait=0" });
  host.sessions[0].close();
  await expect.poll(() => terminal.screen()).toMatchObject({ code: "BAD_INDEX", outcome: "unknown" });
});
