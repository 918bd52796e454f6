import { readFileSync, statSync } from "node:fs";
import { open as openFile } from "node:fs/promises";
import { expect, onTestFinished, test, vi } from "vitest";
import { InDoubtAbend } from "../../src/sandbox/abend.ts";
import { replay } from "../../src/sandbox/files/journal-format.ts";
import { LEDGER_NAME } from "../../src/sandbox/ledger.ts";
import { scratch } from "../support/scratch.ts";
import { b, call, open, read, SMALL, start } from "./support.ts";

/** A journal whose last commit spans two files: as a kill leaves it, and as a clean stop does. */
async function history() {
  const { region, journal } = await open();
  await call(region, "WRITEA", "k1first ");
  const lastFrame = statSync(journal).size;
  const task = start(region);
  await task.link("DELETEA", b("k1"));
  await task.link("WRITEB", b("k1moved "));
  await task.commit();
  const killed = readFileSync(journal);
  await region.close();
  return { lastFrame, killed, stopped: readFileSync(journal) };
}

const contents = (bytes: Buffer) =>
  replay(bytes, "J")
    .files.filter(({ definition }) => definition.name !== LEDGER_NAME)
    .map((file) => file.records.get("k1"));

async function fileHandles(path: string) {
  const handle = await openFile(path);
  await handle.close();
  onTestFinished(() => void vi.restoreAllMocks());
  return Object.getPrototypeOf(handle);
}

test("a last write that is cut or zeroed anywhere is dropped whole", async () => {
  const { lastFrame, killed } = await history();
  expect(contents(killed)).toEqual([undefined, "k1moved "]);
  for (let at = lastFrame; at < killed.length; at++) {
    expect(contents(killed.subarray(0, at))).toEqual(["k1first ", undefined]);
    expect(contents(Buffer.from(killed).fill(0, at))).toEqual(["k1first ", undefined]);
  }
});

test("commits go on after a torn tail", async () => {
  const { killed } = await history();
  const { region, log, dataDir } = await open({ dataDir: scratch({ "files.journal": killed.subarray(0, -1) }) });
  expect(log).toEqual([expect.stringContaining("cut short")]);
  await call(region, "WRITEA", "k2second");
  await region.close();
  const again = await open({ dataDir });
  expect([await read(again.region, "A", "k1"), await read(again.region, "A", "k2")]).toEqual(["k1first ", "k2second"]);
  expect(again.log).toEqual([]);
});

test("damage to any byte of any commit is refused", async () => {
  const { killed, stopped } = await history();
  for (let at = 0; at < killed.length; at++) {
    const bytes = Buffer.from(stopped);
    bytes[at] ^= 0x10;
    expect(() => contents(bytes)).toThrow(at >= 8 && at < 12 ? /format version/ : /J is damaged at offset/);
  }
  expect(() => contents(stopped.subarray(0, 40))).toThrow(/damaged/);
});

test("commits made together share one sync", async () => {
  const { region, journal } = await open();
  const sync = vi.spyOn(await fileHandles(journal), "datasync");
  await Promise.all([..."0123456789"].map((n) => call(region, "WRITEA", `k${n}record`)));
  expect(sync).toHaveBeenCalledTimes(1);
});

test("a failed sync is taken back, and the next commit works", async () => {
  const { region, journal } = await open();
  vi.spyOn(await fileHandles(journal), "datasync").mockRejectedValueOnce(new Error("disk full"));
  const abend = await call(region, "WRITEA", "k1first ").catch((each) => each);
  expect(abend).toMatchObject({ name: "Abend", code: "AEIQ" });
  expect(contents(readFileSync(journal))).toEqual([undefined, undefined]);
  expect(await read(region, "A", "k1")).toBe("AEIM");
  await call(region, "WRITEA", "k1second");
});

test("a failed sync that cannot be taken back is in doubt, and ends all commits", async () => {
  const { region, journal } = await open();
  const sync = vi.spyOn(await fileHandles(journal), "datasync").mockRejectedValue(new Error("disk gone"));
  await expect(call(region, "WRITEA", "k1first ")).rejects.toBeInstanceOf(InDoubtAbend);
  sync.mockRestore();
  await expect(call(region, "WRITEA", "k1second")).rejects.toMatchObject({ name: "Abend", code: "AEIQ" });
});

test("compaction bounds the journal and keeps every record", async () => {
  const files = { A: SMALL, B: { ...SMALL, recordLength: 30_000 } };
  const { region, journal, dataDir } = await open({ files });
  await call(region, "WRITEA", "k1first ");
  for (let round = 0; round < 40; round++) {
    await Promise.all([..."0123456789"].map((n) => call(region, "WRITEB", `k${n}${round}`.padEnd(30_000))));
  }
  await region.close();
  expect(statSync(journal).size).toBeLessThan(6_000_000);
  const again = await open({ files, dataDir });
  expect(await read(again.region, "A", "k1")).toBe("k1first ");
  expect((await call(again.region, "READB", "k7".padEnd(30_000))).trim()).toBe("k739");
});
