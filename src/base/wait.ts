import { setTimeout as sleep } from "node:timers/promises";

/** Waits for `promise`, but no longer than `ms`. */
export async function atMost(ms: number, promise: Promise<unknown>): Promise<void> {
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise((resolve) => {
    timer = setTimeout(resolve, ms);
  });
  await Promise.race([promise, late]).finally(() => clearTimeout(timer));
}

/** Looks at once, and then ever less often, until `look` finds something or the time is up. */
export async function poll<Found>(waitMs: number, look: () => Promise<Found | undefined>): Promise<Found | undefined> {
  const deadline = performance.now() + waitMs;
  for (let pause = 20; ; pause = Math.min(pause * 1.5, 400)) {
    const found = await look();
    const left = deadline - performance.now();
    if (found !== undefined || left <= 0) return found;
    await sleep(Math.min(pause, left));
  }
}
