import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { lockFolder } from "../../src/base/folder-lock.ts";
import { scratch } from "../support/scratch.ts";

test("one of several contenders gets the folder, until it lets go", async () => {
  const folder = join(scratch(), "new", "data");
  const [first, second] = await Promise.allSettled([lockFolder(folder), lockFolder(folder)]);
  expect(second.reason.message).toContain(`${folder} is in use by process ${process.pid}`);
  first.value.release();
  (await lockFolder(folder)).release();
  expect(readdirSync(folder)).toEqual([]);
});

test.skipIf(process.platform === "win32")("a claim whose pid now belongs to another process is void", async () => {
  const folder = scratch({ [`lock.${process.pid}.0123456789abcdef.0`]: "" });
  (await lockFolder(folder)).release();
  expect(readdirSync(folder)).toEqual([]);
});

test("a path that is no folder is refused", async () => {
  await expect(lockFolder(join(scratch({ file: "" }), "file"))).rejects.toThrow(/cannot use the data folder/);
});
