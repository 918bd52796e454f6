import { Worker } from "node:worker_threads";

// It counts its own ticks, so time in which the whole process was stopped is not held against anyone.
const WATCH = `
const { beats, seconds } = require("node:worker_threads").workerData;
let stalled = 0;
setInterval(() => {
  stalled = Atomics.exchange(beats, 0, 0) > 0 ? 0 : stalled + 1;
  if (stalled < seconds) return;
  require("node:fs").writeSync(2, "The sandbox stops, because a program has looped for " + seconds + " seconds.\\n");
  process.kill(process.pid, "SIGKILL");
}, 1000);
`;

/** A program that never yields stops the region, and no signal handler can run. Another thread then ends the process. */
export function startWatchdog(seconds: number): void {
  const beats = new Int32Array(new SharedArrayBuffer(4));
  setInterval(() => Atomics.add(beats, 0, 1), 500).unref();
  new Worker(WATCH, { eval: true, workerData: { beats, seconds } }).unref();
}
