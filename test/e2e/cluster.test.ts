import { setTimeout as sleep } from "node:timers/promises";
import fc from "fast-check";
import { expect, test, vi } from "vitest";
import { bankOn } from "../support/bank.ts";
import { startCluster } from "../support/cluster.ts";
import { client } from "../support/http.ts";

const eventually = (check: () => Promise<void>) => vi.waitFor(check, { timeout: 20_000, interval: 100 });

/** Opens units of work with a deposit each through one API process, which spreads them over both connectors. */
async function openOnBoth(url: string) {
  const bank = bankOn(client(url));
  const luws = [await bank.open(), await bank.open()];
  for (const [index, luw] of luws.entries()) await bank.deposit(index + 1, 5, luw.in);
  return luws;
}

test("any API process serves any request, and each token leads to its owner", { timeout: 90_000 }, async () => {
  const { api, apis, connectors, dynamo } = await startCluster();
  const bank = bankOn(api);
  for (let round = 0; round < 4; round++) {
    const luw = await bank.open();
    expect((await bank.withdraw(11, 10, luw.in)).status).toBe(200);
    expect((await bank.deposit(12, 10, luw.in)).status).toBe(200);
    expect(await luw.state()).toBe("open");
    expect((await luw.commit()).body.state).toBe("committed");
  }
  expect([await bank.balance(11), await bank.balance(12)]).toEqual([960, 1040]);
  const { headers } = await bank.deposit(13, 1, { prefer: "respond-async" });
  expect((await api.get(headers.get("location"), { prefer: "wait=10" })).body.balance).toBe(1001);
  expect((await api.get("/v1/systems/BANK")).body).toMatchObject({ state: "up", sessions: { limit: 64 } });
  const leased = connectors.map(({ process }) => /"identity":"([^"]+)"/.exec(process.output())?.[1]);
  expect(leased.sort()).toEqual(["NET.GATE0", "NET.GATE1"]);

  for (const authorization of ["", "Bearer wrong"]) {
    const answer = await client(connectors[0].process.url).post("/connector/1/systems", null, { authorization });
    expect(answer.status).toBe(401);
  }

  // An outage of DynamoDB that outlasts the leases costs no connector its identity.
  dynamo.fate = () => "cut";
  await sleep(2000);
  for (let round = 0; round < 4; round++) expect((await bank.deposit(14, 1)).status).toBe(200);
  dynamo.fate = () => "pass";

  const luws = await openOnBoth(apis[0].process.url);
  await connectors[0].process.stop("SIGKILL");
  const ends = await Promise.all(luws.map(async (luw) => (await luw.commit()).body.state));
  expect(ends.toSorted()).toEqual(["backed-out", "committed"]);
  for (const [index, end] of ends.entries()) {
    expect((await bank.deposit(index + 1, 1)).body.balance).toBe(end === "committed" ? 1006 : 1001);
  }
  await connectors[1].process.stop("SIGKILL");
  expect((await bank.deposit(1, 1)).body).toMatchObject({ code: "NO_CICS", outcome: "not-run" });
});

test("on SIGTERM a connector ends its work, and a spare takes its identity", { timeout: 90_000 }, async () => {
  const { api, connectors } = await startCluster({ identities: 1, drainTimeout: 3 });
  const bank = bankOn(api);
  const holder = connectors.find(({ process }) => process.output().includes("identity leased"));
  const [ended, idle] = [await bank.open(), await bank.open()];
  await bank.deposit(1, 5, ended.in);
  await bank.deposit(2, 5, idle.in);
  const stopped = holder.process.stop("SIGTERM");
  await eventually(async () => expect((await api.get("/accounts/9")).body.code).toBe("NO_CICS"));
  expect((await bank.deposit(1, 5, ended.in)).status).toBe(200);
  expect((await ended.commit()).body.state).toBe("committed");
  expect(await stopped).toBe(0);
  expect((await api.get(idle.path)).body).toMatchObject({ state: "backed-out", reason: "the connector is stopping" });
  await eventually(async () => expect([await bank.balance(1), await bank.balance(2)]).toEqual([1010, 1000]));
});

test("transfers keep every cent while processes are killed", { timeout: 120_000 }, async () => {
  const { api, apis, connectors } = await startCluster();
  const bank = bankOn(api);
  const ACCOUNTS = 8;
  const random = fc.sample(fc.noBias(fc.nat(999_999)), { seed: 4, numRuns: 20_000 });
  const pick = (count: number) => (random.pop() ?? 0) % count;
  // Besides its two postings, each transfer moves 1 between two accounts of its own, which show whether it committed.
  const transfers: { path: string; witness: number; from: number; to: number; cents: number; said: Set<string> }[] = [];
  let killing = true;

  async function transfer() {
    const luw = await bank.open();
    const [from, to, cents] = [1 + pick(ACCOUNTS), 1 + pick(ACCOUNTS), 1 + pick(999)];
    const witness = 100 + 2 * transfers.length;
    const said = new Set<string>();
    transfers.push({ path: luw.path, witness, from, to, cents, said });
    try {
      for (const [service, account, amount] of [
        ["withdraw", from, cents / 100],
        ["deposit", to, cents / 100],
        ["withdraw", witness, 1],
        ["deposit", witness + 1, 1],
      ] as const) {
        const { status, body } = await bank[service](account, amount, { ...luw.in, prefer: "wait=2" });
        if (body.outcome === "backed-out") said.add("backed-out");
        if (status !== 200) return;
      }
      said.add((await luw.commit()).body.state);
    } finally {
      await eventually(async () => void said.add((await luw.backout()).body.state));
    }
  }

  const workers = Array.from({ length: 4 }, async () => {
    while (killing && transfers.length < 440) await transfer().catch(() => sleep(50));
  });
  for (const victim of [connectors[0], apis[0], connectors[1], apis[1], connectors[0], connectors[1]]) {
    const before = transfers.length;
    await eventually(async () => expect(transfers.length).toBeGreaterThanOrEqual(Math.min(before + 8, 440)));
    await sleep(pick(100));
    await victim.restart();
  }
  killing = false;
  await Promise.all(workers);
  await eventually(async () => expect((await api.get("/readyz")).status).toBe(200));

  const expected = new Array(ACCOUNTS).fill(100_000);
  const seen = new Set<string>();
  for (const { path, witness, from, to, cents, said } of transfers) {
    const { state } = (await api.get(path)).body;
    const moved = [await bank.balance(witness), await bank.balance(witness + 1)];
    const committed = moved[0] === 999;
    expect(moved).toEqual(committed ? [999, 1001] : [1000, 1000]);
    expect([...said, state]).not.toContain(committed ? "backed-out" : "committed");
    seen.add(state);
    if (!committed) continue;
    expected[from - 1] -= cents;
    expected[to - 1] += cents;
  }
  expect([...seen]).toEqual(expect.arrayContaining(["committed", "backed-out"]));
  const balances = await Promise.all(expected.map((_, index) => bank.balance(index + 1)));
  expect(balances.map((balance) => Math.round(balance * 100))).toEqual(expected);
});
