// Counts in two files at once, for ever, and prints each commit. The large records force frequent compaction.
import { writeSync } from "node:fs";
import { openRegion } from "../../src/sandbox/region.ts";

const [dataDir, file, lanes] = JSON.parse(process.argv[2]);
const region = await openRegion(
  {
    files: new Map(["A", "B"].map((name) => [name, file])),
    programs: new Map(["A", "B"].map((name) => [name, { kind: "write", file: name }])),
    lockTimeoutMs: 1000,
  },
  { dataDir, copybooks: {}, log() {} },
);
const record = (text) => Buffer.from(text.padEnd(file.recordLength));
await region.startTask({ transaction: "OPEN" }).link("A", record("zz"));
for (const [lane, first] of lanes.entries()) {
  void (async () => {
    const task = region.startTask({ transaction: "LANE" });
    for (let count = first + 1; ; count++) {
      for (const program of ["A", "B"]) await task.link(program, record(`k${lane}${count}`));
      await task.commit();
      writeSync(1, `${lane} ${count}\n`);
    }
  })();
}
