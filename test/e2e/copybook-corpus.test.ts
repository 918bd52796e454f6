import { spawnSync } from "node:child_process";
import { realpathSync } from "node:fs";
import { expect, test } from "vitest";
import { needsShared, root } from "../support/needs.ts";

test("the built library gives the known answers for public copybooks and records", (context) => {
  const check = realpathSync(needsShared(context, "copybooks/check.mjs"));
  const { stdout, stderr, status } = spawnSync(process.execPath, [check], { cwd: root, encoding: "utf8" });
  expect(stdout + stderr).toMatch(/^\d+ passed, 0 failed\n$/);
  expect(Number.parseInt(stdout, 10)).toBeGreaterThanOrEqual(151);
  expect(status).toBe(0);
});
