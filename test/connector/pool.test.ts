import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { Failure } from "../../src/base/failure.ts";
import { Pool } from "../../src/connector/pool.ts";

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

const down = new Failure("NO_CICS", "not-run", "down");

function poolOf(limit: number, queueLength: number, hostAllows = Number.POSITIVE_INFINITY) {
  let opened = 0;
  const open = vi.fn(async () => (opened < hostAllows ? ++opened : Promise.reject(down)));
  return { pool: new Pool<number>({ limit, queueLength, open }), open };
}

test("slots are opened only as needed, and reused", async () => {
  const { pool, open } = poolOf(8, 0);
  pool.release(await pool.acquire(1000));
  expect(await pool.acquire(1000)).toBe(1);
  expect(open).toHaveBeenCalledTimes(1);
});

test("callers are served in order, and one past the queue is refused at once", async () => {
  const { pool } = poolOf(1, 2);
  const slot = await pool.acquire(1000);
  const served: string[] = [];
  for (const name of ["first", "second"]) {
    Promise.resolve(pool.acquire(1000)).then((got) => {
      served.push(name);
      pool.release(got);
    });
  }
  expect(() => pool.acquire(1000)).toThrow(expect.objectContaining({ code: "NO_SESSIONS", outcome: "not-run" }));
  pool.release(slot);
  await vi.advanceTimersByTimeAsync(0);
  expect(served).toEqual(["first", "second"]);
  expect(pool.counts).toEqual({ limit: 1, idle: 1, busy: 0, queued: 0 });
  expect(vi.getTimerCount()).toBe(0);
});

test("a caller past its deadline leaves the queue, and takes no slot", async () => {
  const { pool } = poolOf(1, 5);
  const slot = await pool.acquire(1000);
  const late = expect(pool.acquire(50)).rejects.toMatchObject({ code: "NO_SESSIONS" });
  await vi.advanceTimersByTimeAsync(50);
  await late;
  pool.release(slot);
  expect(pool.counts).toMatchObject({ idle: 1, busy: 0, queued: 0 });
});

test("a lost slot is replaced, and never handed on", async () => {
  const { pool } = poolOf(1, 5);
  const lost = await pool.acquire(1000);
  const next = pool.acquire(1000);
  pool.remove(lost);
  pool.release(lost);
  expect(await next).toBe(2);
  expect(pool.counts).toMatchObject({ idle: 0, busy: 1 });
});

test("when the host allows fewer slots, callers share them and the host is not hammered", async () => {
  const { pool, open } = poolOf(4, 5, 1);
  const slot = await pool.acquire(1000);
  const next = pool.acquire(10_000);
  await vi.advanceTimersByTimeAsync(3000);
  expect(open.mock.calls.length).toBeLessThan(10);
  pool.release(slot);
  expect(await next).toBe(slot);
});

test("when no slot can be opened, callers hear why at once", async () => {
  await expect(poolOf(4, 5, 0).pool.acquire(1000)).rejects.toBe(down);
});

test("closing fails those who wait and those who come", async () => {
  const { pool } = poolOf(1, 5);
  await pool.acquire(1000);
  const waiting = pool.acquire(1000);
  pool.close(down);
  await expect(waiting).rejects.toBe(down);
  expect(() => pool.acquire(1000)).toThrow(down);
  expect(vi.getTimerCount()).toBe(0);
});
