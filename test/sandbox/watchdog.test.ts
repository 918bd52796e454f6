import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { transformSync } from "esbuild";
import { expect, test } from "vitest";

const source = readFileSync(new URL("../../src/sandbox/watchdog.ts", import.meta.url), "utf8");
const { code } = transformSync(source, { loader: "ts", format: "cjs" });

function after(program: string) {
  return spawnSync(process.execPath, ["-e", `${code}; startWatchdog(2); ${program}`], { encoding: "utf8" });
}

test("a process that loops is ended, and says why", () => {
  expect(after("for (;;);")).toMatchObject({ signal: "SIGKILL", stderr: expect.stringContaining("has looped") });
});

test("a process that only waits is left alone", () => {
  expect(after("setTimeout(() => {}, 2500)").status).toBe(0);
});
