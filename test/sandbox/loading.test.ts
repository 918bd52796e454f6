import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { needsShared } from "../support/needs.ts";
import { scratch } from "../support/scratch.ts";
import { b, call, open, read, SMALL } from "./support.ts";

const source = (content: string, name = "data.ebc") => join(scratch({ [name]: b(content) }), name);
const rdw = (record: string) => `\0${String.fromCharCode(record.length + 4)}\0\0${record}`;

test("a data set is loaded once, and a later change to it is logged", async () => {
  const data = source("k2secondk1first ");
  const files = { A: { ...SMALL, data } };
  const { region, dataDir } = await open({ files });
  await call(region, "WRITEA", "k1update");
  await region.close();
  const same = await open({ files, dataDir });
  expect(same.log).toEqual([]);
  await same.region.close();
  writeFileSync(data, "k3third ");
  const changed = await open({ files, dataDir });
  expect(changed.log).toEqual([expect.stringContaining(`${data} has changed`)]);
  const records = await Promise.all(["k1", "k2", "k3"].map((key) => read(changed.region, "A", key)));
  expect(records).toEqual(["k1update", "k2second", "AEIM"]);
});

test("a file keeps its records while out of the config, and cannot change shape", async () => {
  const { region, dataDir } = await open();
  await call(region, "WRITEA", "k1first ");
  await region.close();
  await (await open({ dataDir, files: { C: SMALL } })).region.close();
  await expect(open({ dataDir, files: { A: { ...SMALL, recordLength: 9 } } })).rejects.toThrow(
    /file A is stored with fixed records of 8 bytes.*config says fixed records of 9/,
  );
  await expect(open({ dataDir, files: { A: { ...SMALL, key: { offset: 1, length: 2 } } } })).rejects.toThrow(
    /key of 2 at offset 1/,
  );
  expect(await read((await open({ dataDir })).region, "A", "k1")).toBe("k1first ");
});

test("records with RDWs keep their lengths", async () => {
  const { region } = await open({
    files: { A: { ...SMALL, format: "rdw", data: source(rdw("k1a") + rdw("k2abcdef")) } },
  });
  expect(await call(region, "READA", "k1......")).toBe("k1a.....");
  expect(await call(region, "READA", "k2......")).toBe("k2abcdef");
});

test.for([
  ["fixed", "k1first k2\xc1", /record 2 at offset 8 has only 3 bytes.*Check recordLength/],
  ["fixed", "k1first \r\nk2second\r\n", /record 3 at offset 16.*text with line ends/],
  ["fixed", [..."12345678"].map((n) => `k${n}record\x15`).join(""), /text with line ends/],
  ["fixed", rdw("k1first "), /try format: rdw/],
  ["fixed", "k1first k2secondk1third ", /record 3 at offset 16 has the same key as record 1 at offset 0: X'6B31'/],
  ["rdw", "k1first ", /record 1 at offset 0 starts with X'6B316669'/],
  ["rdw", rdw("k1a") + rdw("k2abc").slice(0, -1), /record 2 at offset 7 is cut short/],
  ["rdw", rdw("k"), /record 1 at offset 0 has 1 bytes.*2 to 8/],
  ["rdw", rdw("k1toolong"), /has 9 bytes/],
] as const)("a bad %s data set %j is refused", async ([format, content, reason]) => {
  const data = source(content);
  const error = await open({ files: { A: { ...SMALL, format, data } } }).catch((each) => each);
  expect(error).toMatchObject({ name: "UserError", message: expect.stringMatching(reason) });
  expect(error.message).toContain(`file A: ${data}`);
});

test.for([
  ["() => {}", /must return or yield the records/],
  ["() => [Buffer.alloc(8), {}]", /record 2 is not bytes/],
  ["async () => [Buffer.alloc(7)]", /record 1 has 7 bytes/],
] as const)("the seed %s is refused", async ([seed, reason]) => {
  const files = { A: { ...SMALL, seed: source(`export default ${seed}`, "seed.mjs") } };
  await expect(open({ files })).rejects.toThrow(reason);
});

test("CardDemo's accounts are read by key, and their text form is refused", async (context) => {
  const data = needsShared(context, "copybooks/carddemo/data/ACCTDATA.ebcdic");
  const spec = { format: "fixed", recordLength: 300, key: { offset: 0, length: 11 } } as const;
  const { region } = await open({ files: { A: { ...spec, data } } });
  const last = readFileSync(data, "latin1").slice(-300);
  expect(await call(region, "READA", last.slice(0, 11).padEnd(300))).toBe(last);
  await expect(open({ files: { A: { ...spec, data: join(data, "../acctdata.txt") } } })).rejects.toThrow(/line ends/);
});
