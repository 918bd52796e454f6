import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { build } from "esbuild";
import { expect, onTestFinished, test } from "vitest";
import { scratch } from "../support/scratch.ts";
import { call, open, SMALL } from "./support.ts";

test("SIGKILL loses no commit, splits none, keeps no open update, and frees the folder", async () => {
  const outfile = join(scratch(), "child.mjs");
  const entryPoints = [join(import.meta.dirname, "crash-child.ts")];
  await build({ entryPoints, outfile, bundle: true, platform: "node", format: "esm" });
  const dataDir = scratch();
  const file = { ...SMALL, recordLength: 32_000 };
  const setup = { dataDir, files: { A: file, B: file } };
  const counts = [0, 0, 0, 0];

  for (const commits of [1, 30, 68, 72, 76, 150]) {
    const child = spawn(process.execPath, [outfile, JSON.stringify([dataDir, file, counts])], {
      stdio: ["ignore", "pipe", "inherit"],
    });
    onTestFinished(() => void child.kill("SIGKILL"));
    const exit = once(child, "exit");
    let seen = 0;
    for await (const line of createInterface(child.stdout)) {
      const [lane, count] = line.split(" ").map(Number);
      counts[lane] = count;
      if (++seen !== commits) continue;
      if (commits === 1) await expect(open(setup)).rejects.toThrow(`in use by process ${child.pid}`);
      child.kill("SIGKILL");
    }
    expect(await exit).toEqual([null, "SIGKILL"]);

    const { region } = await open(setup);
    const stored = (name, key) =>
      call(region, `READ${name}`, key.padEnd(32_000)).then(
        (record) => Number(record.slice(2)),
        () => 0,
      );
    for (const [lane, acknowledged] of counts.entries()) {
      counts[lane] = await stored("A", `k${lane}`);
      expect(await stored("B", `k${lane}`)).toBe(counts[lane]);
      expect([acknowledged, acknowledged + 1]).toContain(counts[lane]);
    }
    await expect(call(region, "READA", "zz".padEnd(32_000))).rejects.toMatchObject({ code: "AEIM" });
    await region.close();
  }
});
