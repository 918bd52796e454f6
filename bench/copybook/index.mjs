import { deepStrictEqual } from "node:assert";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { loadCopybook } from "../../dist/copybook.js";
import { alternate, judge, show } from "../support/report.mjs";
import { decodeThroughCommand } from "./data-set.mjs";

const CARDDEMO = join(import.meta.dirname, "../../../shared/copybooks/carddemo");
const COPYBOOK = join(CARDDEMO, "cpy/CVACT01Y.cpy");
const DATA = join(CARDDEMO, "data/ACCTDATA.ebcdic");
const ROUND_MS = 400;

/** Every result is kept for a while, so that the compiler cannot drop the work. */
function recordsPerSecond(convert, inputs) {
  const results = new Array(inputs.length);
  const start = performance.now();
  let count = 0;
  for (; performance.now() - start < ROUND_MS; count += inputs.length) {
    for (let index = 0; index < inputs.length; index++) results[index] = convert(inputs[index]);
  }
  return (count * 1000) / (performance.now() - start);
}

export default async function copybook() {
  if (!existsSync(COPYBOOK) || !existsSync(DATA)) {
    console.log("  skipped: it needs CardDemo's account copybook and data in ../shared/copybooks/carddemo");
    return;
  }
  const account = loadCopybook(COPYBOOK);
  const data = readFileSync(DATA);
  const records = Array.from({ length: data.length / account.length }, (_, index) =>
    data.subarray(index * account.length, (index + 1) * account.length),
  );
  // Text as it comes off a socket, and values as they come from JSON.parse.
  const lines = records.map((record) => Buffer.from(JSON.stringify(account.decode(record))).toString());
  const values = lines.map((line) => JSON.parse(line));
  deepStrictEqual(Buffer.concat(values.map((value) => account.encode(value))), data);

  const [parse, decode, stringify, encode] = await alternate(
    5,
    () => recordsPerSecond((line) => JSON.parse(line), lines),
    () => recordsPerSecond((record) => account.decode(record), records),
    () => recordsPerSecond((value) => JSON.stringify(value), values),
    () => recordsPerSecond((value) => account.encode(value), values),
  );
  show("JSON.parse", parse, "records/s");
  show("decode", decode, "records/s");
  judge("decode against JSON.parse", decode / parse, { atLeast: 1.5 }, "times");
  show("JSON.stringify", stringify, "records/s");
  show("encode", encode, "records/s");
  judge("encode against JSON.stringify", encode / stringify, { atLeast: 1 }, "times");

  const { peakBytes, seconds } = await decodeThroughCommand(COPYBOOK, data, `${lines.join("\n")}\n`, 1e9);
  show("1 GB through copybook decode", 1000 / seconds, "MB/s");
  judge("its peak memory", peakBytes / 1e6, { atMost: 200 }, "MB");
}
