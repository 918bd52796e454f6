import { expect, vi } from "vitest";
import { bankOn } from "./bank.ts";
import type { Client } from "./http.ts";

// Payments of 5.00 that meet a fault, and the check that each moved its money once and that no answer was false.

export const eventually = <Result>(check: () => Promise<Result>) =>
  vi.waitFor(check, { timeout: 25_000, interval: 50 });

export interface Fault {
  /** Called just before the request that meets the fault. */
  arm(): void;
  /** Called after its answer. It resolves when all is up again. */
  after(): Promise<unknown>;
}

/** The balance once no task holds the account's lock, because a plain read on a host may see uncommitted data. */
function settledBalance(api: Client, accountId: number): Promise<number> {
  return eventually(async () => {
    const { status, body } = await api.post("/v1/services/plainDeposit", { accountId, amount: 0 });
    expect(status).toBe(200);
    return body.balance;
  });
}

async function expectTrue(said: string, api: Client, accountId: number) {
  const balance = await settledBalance(api, accountId);
  const allowed = { committed: [1005], "backed-out": [1000], "not-run": [1000] }[said] ?? [1000, 1005];
  expect(allowed, `${said}, and the balance is ${balance}`).toContain(balance);
  return balance;
}

/** Gives what the first answer said. */
export async function keyedDeposit(api: Client, service: string, accountId: number, fault: Fault) {
  const send = () =>
    api.post(`/v1/services/${service}`, { accountId, amount: 5 }, { "idempotency-key": `pay-${accountId}` });
  fault.arm();
  const first = await send();
  await fault.after();
  const said: string = first.status === 200 ? "committed" : first.body.outcome;
  const balance = await expectTrue(said, api, accountId);
  const retry = await eventually(async () => {
    const answer = await send();
    expect(answer.body).toMatchObject({ balance: 1005 });
    return answer;
  });
  expect(retry.headers.get("idempotent-replayed")).toBe(balance === 1005 ? "true" : null);
  expect(await settledBalance(api, accountId)).toBe(1005);
  return said;
}

export async function committedDeposit(api: Client, accountId: number, fault: Fault) {
  const bank = bankOn(api);
  const luw = await bank.open();
  expect((await bank.deposit(accountId, 5, luw.in)).status).toBe(200);
  fault.arm();
  const said: string = (await luw.commit()).body.state;
  await fault.after();
  const balance = await expectTrue(said, api, accountId);
  await eventually(async () => expect(await luw.state()).toBe(balance === 1005 ? "committed" : "backed-out"));
  expect((await luw.commit()).body.state).toBe(balance === 1005 ? "committed" : "backed-out");
  expect(await settledBalance(api, accountId)).toBe(balance);
  return said;
}
