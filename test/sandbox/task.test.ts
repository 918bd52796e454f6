import { statSync } from "node:fs";
import { expect, test } from "vitest";
import { b, call, open, read, SMALL, start } from "./support.ts";

test("updates are the task's own until it commits, and a backout drops them", async () => {
  const { region } = await open();
  const task = start(region);
  await task.link("WRITEA", b("k1first "));
  const own = b("k1      ");
  await task.link("READA", own);
  expect(own.toString()).toBe("k1first ");
  expect(await read(region, "A", "k1")).toBe("AEIM");
  await task.commit();
  await task.link("DELETEA", b("k1"));
  await expect(task.link("READA", own)).rejects.toMatchObject({ code: "AEIM", program: "READA" });
  task.backout();
  expect(await read(region, "A", "k1")).toBe("k1first ");
  expect(task.syncpoints).toBe(0);
});

test.for([
  ["READA", "k", "AEIV"],
  ["READA", "k1", "AEIV"],
  ["WRITEA", "k1short", "AEIV"],
  ["DELETEA", "k9", "AEIM"],
  ["NOSUCH", "", "AEI0"],
])("%s with %j abends %s", async ([program, commarea, code]) => {
  const { region } = await open();
  await call(region, "WRITEA", "k1first ");
  await expect(call(region, program, commarea)).rejects.toMatchObject({ code });
});

test("the built-in programs find the key at its offset", async () => {
  const { region } = await open({ files: { A: { ...SMALL, key: { offset: 3, length: 2 } } } });
  await call(region, "WRITEA", "abck1def");
  expect(await call(region, "READA", "...k1...rest")).toBe("abck1defrest");
});

test("a task that updates nothing writes nothing", async () => {
  const { region, journal } = await open();
  await call(region, "WRITEA", "k1first ");
  const { size } = statSync(journal);
  await read(region, "A", "k1");
  expect(statSync(journal).size).toBe(size);
  const bare = await open({ files: {}, programs: { ECHO: { kind: "echo", delayMs: 1 } } });
  const withLedgerAlone = statSync(bare.journal).size;
  expect(await call(bare.region, "ECHO", "hello")).toBe("hello");
  expect(statSync(bare.journal).size).toBe(withLedgerAlone);
});

test("a lock passes to waiters in order of arrival", async () => {
  const { region } = await open();
  const holder = start(region);
  await holder.link("WRITEA", b("k1holder"));
  const order: number[] = [];
  const waiters = [1, 2, 3, 4].map((n) => call(region, "WRITEA", `k1wait ${n}`).then(() => order.push(n)));
  await call(region, "WRITEB", "k1other ");
  expect(order).toEqual([]);
  await holder.commit();
  await Promise.all(waiters);
  expect(order).toEqual([1, 2, 3, 4]);
  expect(await read(region, "A", "k1")).toBe("k1wait 4");
});

test("the task that would close a circle of waits abends AFCF", async () => {
  const { region } = await open();
  const [one, two, three] = [start(region), start(region), start(region)];
  await Promise.all([one, two, three].map((task, n) => task.link("WRITEA", b(`k${n}xxxxxx`))));
  const first = one.link("WRITEA", b("k1yyyyyy"));
  const second = two.link("WRITEA", b("k2yyyyyy"));
  await expect(three.link("WRITEA", b("k0yyyyyy"))).rejects.toMatchObject({ code: "AFCF" });
  three.backout();
  await second;
  await two.commit();
  await first;
});

test("a wait that runs out abends AKCS and leaves the queue", async () => {
  const { region } = await open({ lockTimeoutMs: 10 });
  const holder = start(region);
  await holder.link("WRITEA", b("k1holder"));
  await expect(start(region).link("WRITEA", b("k1waiter"))).rejects.toMatchObject({ code: "AKCS" });
  holder.backout();
  await call(region, "WRITEA", "k1later ");
});

test.for(["waiting", "just granted"])("a purge while %s frees every lock and leaves no update", async (moment) => {
  const { region } = await open();
  const [holder, waiter] = [start(region), start(region)];
  await holder.link("WRITEA", b("k1holder"));
  await waiter.link("WRITEB", b("k1waiter"));
  const link = waiter.link("WRITEA", b("k1waiter"));
  if (moment === "just granted") holder.backout();
  waiter.purge();
  holder.backout();
  await expect(link).rejects.toMatchObject({ code: "ATCH" });
  await expect(waiter.commit()).rejects.toMatchObject({ code: "ATCH" });
  expect([await read(region, "A", "k1"), await read(region, "B", "k1")]).toEqual(["AEIM", "AEIM"]);
  await call(region, "WRITEA", "k1later ");
  await call(region, "WRITEB", "k1later ");
});

test("a purge does not stop a commit that has begun, nor free its locks early", async () => {
  const { region } = await open();
  const task = start(region);
  await task.link("WRITEA", b("k1first "));
  const commit = task.commit();
  task.purge();
  await call(region, "DELETEA", "k1");
  await commit;
});

test("closing the region ends delays and refuses later commits", async () => {
  const { region } = await open({ programs: { SLOW: { kind: "echo", delayMs: 600_000 } } });
  const idle = start(region);
  await idle.link("WRITEA", b("k1first "));
  const slow = call(region, "SLOW").catch((abend) => abend.code);
  await region.close();
  expect(await slow).toBe("ATCH");
  await expect(idle.commit()).rejects.toMatchObject({ code: "ATCH" });
});
