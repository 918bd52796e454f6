import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { resolve } from "node:path";
import type { TestContext } from "vitest";

export const root = resolve(import.meta.dirname, "../..");

function skipUnless(context: TestContext, present: boolean, what: string) {
  if (present) return;
  if (process.env.HOSTLINK_NO_SKIPS) throw new Error(`${what} is missing, and this run allows no skips`);
  context.skip(`needs ${what}`);
}

/** The path of a file under ../shared. Skips the test without it. */
export function needsShared(context: TestContext, path: string) {
  const file = resolve(root, "../shared", path);
  skipUnless(context, existsSync(file), `../shared/${path}`);
  return file;
}

/** Skips the test unless each command is on the PATH. */
export function needsTools(context: TestContext, ...commands: string[]) {
  for (const command of commands) skipUnless(context, spawnSync("which", [command]).status === 0, command);
}
