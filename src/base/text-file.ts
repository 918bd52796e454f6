import { isUtf8 } from "node:buffer";
import { closeSync, openSync, readSync } from "node:fs";
import { messageOf, UserError } from "./user-error.ts";

const MAX_MEBIBYTES = 16;
const CHUNK = 64 * 1024;

const CAUSES = new Map([
  ["ENOENT", "no such file"],
  ["ENOTDIR", "no such file"],
  ["EISDIR", "it is a directory"],
  ["EACCES", "permission denied"],
]);

/** Reads UTF-8, UTF-16 or Latin-1, with or without a BOM. Every line end becomes \n. */
export function readTextFile(path: string): string {
  return decodeText(path, readBounded(path));
}

/** Decodes as readTextFile does. `path` names the bytes in errors. */
export function decodeText(path: string, bytes: Buffer): string {
  return normalizeText(decode(path, bytes));
}

/** Drops a BOM and a DOS end-of-file mark, and turns every line end into \n. */
export function normalizeText(text: string): string {
  const lines = text.replace(/^\uFEFF/, "").replace(/\r\n?/g, "\n");
  return lines.endsWith("\x1a") ? lines.slice(0, -1) : lines;
}

/** The bytes of a text file. Counts what it reads, because a pipe or device has no size to ask for. */
export function readBounded(path: string): Buffer {
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, "r");
    const chunks: Buffer[] = [];
    for (let total = 0; total <= MAX_MEBIBYTES * 2 ** 20; ) {
      const chunk = Buffer.allocUnsafe(CHUNK);
      const count = readSync(descriptor, chunk);
      if (count === 0) return Buffer.concat(chunks);
      chunks.push(chunk.subarray(0, count));
      total += count;
    }
  } catch (error) {
    const cause = CAUSES.get((error as NodeJS.ErrnoException).code ?? "") ?? messageOf(error);
    throw new UserError(`cannot read ${path}: ${cause}`);
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
  throw new UserError(`cannot read ${path}: it is larger than ${MAX_MEBIBYTES} MiB`);
}

function decode(path: string, bytes: Buffer): string {
  const order = utf16Order(bytes);
  if (order) {
    if (bytes.length % 2) throw new UserError(`cannot read ${path}: it ends in the middle of a UTF-16 character`);
    return (order === "big" ? bytes.swap16() : bytes).toString("utf16le");
  }
  if (isUtf8(bytes)) return bytes.toString("utf8");
  if (bytes.toString("hex", 0, 3) === "efbbbf") {
    throw new UserError(`cannot read ${path}: it starts with a UTF-8 byte order mark, but is not UTF-8`);
  }
  return bytes.toString("latin1");
}

/** Without a BOM, UTF-16 shows in the zero byte of its first two characters, which are ASCII in source text. */
function utf16Order([a, b, c, d]: Buffer): "big" | "little" | undefined {
  if ((a === 0xff && b === 0xfe) || (a && b === 0 && c && d === 0)) return "little";
  if ((a === 0xfe && b === 0xff) || (a === 0 && b && c === 0 && d)) return "big";
  return undefined;
}
