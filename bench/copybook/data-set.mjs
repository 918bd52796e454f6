import { strictEqual } from "node:assert";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { text } from "node:stream/consumers";
import { pipeline } from "node:stream/promises";
import { crc32 } from "node:zlib";
import { CLI } from "../support/processes.mjs";

const PEAK_MEMORY = new URL("peak-memory.mjs", import.meta.url).href;

/** Pipes `data` into `copybook decode` again and again, up to `size` bytes, and checks all that comes out. */
export async function decodeThroughCommand(copybook, data, jsonLines, size) {
  const repeats = Math.ceil(size / data.length);
  const start = performance.now();
  const child = spawn(process.execPath, ["--import", PEAK_MEMORY, CLI, "copybook", "decode", copybook], {
    stdio: ["pipe", "pipe", "inherit", "pipe"],
  });
  let checksum = 0;
  child.stdout.on("data", (chunk) => {
    checksum = crc32(chunk, checksum);
  });
  const [[status], peak] = await Promise.all([
    once(child, "close"),
    text(child.stdio[3]),
    pipeline(new Array(repeats).fill(data), child.stdin),
  ]);
  const seconds = (performance.now() - start) / 1000;
  let expected = 0;
  for (let count = 0; count < repeats; count++) expected = crc32(jsonLines, expected);
  strictEqual(status, 0);
  strictEqual(checksum, expected, "the command's output is not the expected JSON Lines");
  return { peakBytes: Number.parseInt(peak, 10), seconds };
}
