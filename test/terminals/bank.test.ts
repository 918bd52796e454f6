import { expect, test } from "vitest";
import { bankYaml, gatewayOf } from "../support/gateway.ts";
import { addTerminal } from "./support.ts";

const at = (row: number, text: string, col = 30) => ({ row, col, text });
const shown = (screen: { text: string[] }) => screen.text.join("\n");

async function bank() {
  const api = await gatewayOf(bankYaml());
  const balance = async (account: number) => Number((await api.get(`/accounts/${account}`)).body.balance);
  return { api, balance, terminal: await addTerminal(api) };
}

test("a deposit on the screens is made once, and linked programs see it", async () => {
  const { terminal, balance } = await bank();
  const before = await balance(7);
  expect(shown(await terminal.start("BANK"))).toContain("MAIN MENU");
  const { sequence } = await terminal.reply({ fields: [at(4, "2")] });
  const deposit = { fields: [at(4, "7"), at(5, "D"), at(6, "12.50")], screen: sequence, waitFor: "POSTED" };
  const posted = await terminal.reply(deposit, { "idempotency-key": "k" });
  expect(posted.matched).toBe("POSTED");
  expect(await terminal.reply(deposit, { "idempotency-key": "k" })).toEqual(posted);
  expect((await terminal.reply(deposit)).code).toBe("STALE_SCREEN");
  expect(await balance(7)).toBeCloseTo(before + 12.5, 2);
});

test("a conversation gives converse events, and then end-transaction", async () => {
  const { terminal } = await bank();
  const { event } = await terminal.screen();
  await terminal.start("XFER");
  await terminal.reply({ fields: [at(4, "1"), at(5, "2"), at(6, "1")] });
  expect(shown(await terminal.reply())).toContain("TRANSFER COMPLETE");
  const types = (await terminal.events(event)).map(({ type }) => type).filter((type) => type !== "send");
  expect(types).toEqual(["converse", "converse", "end-transaction"]);
});

test("an abend's code is in its event", async () => {
  const { terminal, balance } = await bank();
  const before = await balance(3);
  const { event } = await terminal.start("BOOM", { data: "3" });
  const [last] = await terminal.events(event - 1);
  expect(last).toMatchObject({ type: "end-transaction", transaction: "BOOM", abendCode: "BOOM" });
  expect(await balance(3)).toBe(before);
});

test("a transaction that the host starts waits while ATI is held", async () => {
  const { api, terminal } = await bank();
  const setAti = (state: string) =>
    api.request("PUT", `${terminal.path}/ati`, JSON.stringify({ state }), { "content-type": "application/json" });
  expect((await setAti("hold")).body).toEqual({ state: "hold" });
  expect((await api.get(`${terminal.path}/ati`)).body).toEqual({ state: "hold" });
  const { event } = await terminal.start("TICK", { data: "0.05" });
  expect(await terminal.events(event, 0.4)).toEqual([]);
  await setAti("on");
  expect((await terminal.screen("?waitFor=TOCK")).matched).toBe("TOCK");
  expect((await terminal.events(event))[0].type).toBe("start-ati");
});

test("a statement reaches the associated printer, and a named one", async () => {
  const { api, terminal } = await bank();
  for (const [request, data] of [
    [{ terminal: terminal.id }, "7"],
    [{ netname: "PRT1" }, "7 PRT1"],
  ]) {
    const path = (await api.post("/v1/printers", request)).headers.get("location");
    await terminal.start("STMT", { data });
    const { jobs } = (await api.get(`${path}/jobs`, { prefer: "wait=5" })).body;
    expect(jobs).toMatchObject([{ number: 1, text: expect.stringContaining("ACCOUNT  00000007\n") }]);
    expect(`${(await api.get(`${path}/jobs/1`)).bytes}`).toBe(jobs[0].text);
    expect((await api.get(`${path}/jobs/2`)).status).toBe(404);
  }
  expect((await api.post("/v1/printers", { netname: "PRT1" })).body.code).toBe("ALREADY_ACTIVE");
});

test("signing on and logging off", async () => {
  const { terminal } = await bank();
  await terminal.start("CESN");
  const signedOn = await terminal.reply({ fields: [at(10, "TELLER", 26), at(11, "SECRET", 26)] });
  expect(shown(signedOn)).toContain("Sign-on is complete");
  expect((await terminal.start("CESF", { data: "LOGOFF" })).ended).toBe("out-of-service");
});
