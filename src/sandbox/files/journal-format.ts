/**
 * The journal's bytes. Numbers are big-endian.
 *
 *   journal  "HLSANDBX", u32 version, frames: first an image of all files, then one frame for each group of commits
 *   frame    u32 length, u32 CRC of the entries, u32 CRC of those 8 bytes, entries
 *   entry    u8 type, u16 file number, u32 length, body
 *
 * An empty frame is a seal. One ends the image and one marks a clean stop, so that damage just before either
 * cannot pass for a torn write.
 */
import { crc32 } from "node:zlib";
import { UserError } from "../../base/user-error.ts";
import { type FileDefinition, KeyedFile, type Update } from "./keyed-file.ts";

const MAGIC = "HLSANDBX";
const VERSION = 1;
const FILE_HEADER = MAGIC.length + 4;
const FRAME_HEADER = 12;
const ENTRY_HEADER = 7;
const IMAGE_FRAME_BYTES = 2 ** 20;

/** Their bodies: the definition as JSON, the record, the key. */
const DEFINE = 1;
const PUT = 2;
const DELETE = 3;

interface Entry {
  readonly type: number;
  readonly fileNumber: number;
  readonly body: string;
}

function encodeFrame(entries: readonly Entry[]): Buffer {
  const length = entries.reduce((sum, entry) => sum + ENTRY_HEADER + entry.body.length, 0);
  const frame = Buffer.allocUnsafe(FRAME_HEADER + length);
  let at = FRAME_HEADER;
  for (const { type, fileNumber, body } of entries) {
    at = frame.writeUInt8(type, at);
    at = frame.writeUInt16BE(fileNumber, at);
    at = frame.writeUInt32BE(body.length, at);
    at += frame.write(body, at, "latin1");
  }
  frame.writeUInt32BE(length, 0);
  frame.writeUInt32BE(length === 0 ? 0 : crc32(frame.subarray(FRAME_HEADER)), 4);
  frame.writeUInt32BE(crc32(frame.subarray(0, 8)), 8);
  return frame;
}

export const SEAL: Buffer = encodeFrame([]);

export function encodeCommit(files: readonly KeyedFile[], updates: readonly Update[]): Buffer {
  return encodeFrame(
    updates.map(({ file, key, record }) => ({
      type: record === null ? DELETE : PUT,
      fileNumber: files.indexOf(file),
      body: record ?? key,
    })),
  );
}

/** A whole journal that holds just these files. */
export function* encodeImage(files: readonly KeyedFile[]): Generator<Buffer> {
  const header = Buffer.alloc(FILE_HEADER);
  header.writeUInt32BE(VERSION, header.write(MAGIC));
  yield header;
  for (const [fileNumber, file] of files.entries()) {
    const definition = Buffer.from(JSON.stringify(file.definition)).toString("latin1");
    let entries: Entry[] = [{ type: DEFINE, fileNumber, body: definition }];
    let bytes = 0;
    for (const [, body] of file.records.entries()) {
      if (bytes >= IMAGE_FRAME_BYTES) {
        yield encodeFrame(entries);
        entries = [];
        bytes = 0;
      }
      entries.push({ type: PUT, fileNumber, body });
      bytes += body.length;
    }
    yield encodeFrame(entries);
  }
  yield SEAL;
}

/** Rebuilds the files. `end` falls short of the journal's length when its last write was torn. */
export function replay(journal: Buffer, path: string): { files: KeyedFile[]; end: number } {
  if (journal.length < FILE_HEADER || journal.toString("latin1", 0, MAGIC.length) !== MAGIC) throw damaged(path, 0);
  const version = journal.readUInt32BE(MAGIC.length);
  if (version !== VERSION) {
    throw new UserError(`${path} has format version ${version}, and this hostlink reads version ${VERSION}`);
  }
  const files: KeyedFile[] = [];
  let sealed = false;
  let at = FILE_HEADER;
  for (let entries = entriesAt(journal, at); entries !== undefined; entries = entriesAt(journal, at)) {
    if (!applyEntries(entries, files)) throw damaged(path, at);
    sealed ||= entries.length === 0;
    at += FRAME_HEADER + entries.length;
  }
  if (!sealed || !isLastWrite(journal, at)) throw damaged(path, at);
  return { files, end: at };
}

/** Where the frame at `at` says that it ends, if its header is sound. */
function frameEnd(journal: Buffer, at: number): number | undefined {
  if (at + FRAME_HEADER > journal.length) return undefined;
  if (crc32(journal.subarray(at, at + 8)) !== journal.readUInt32BE(at + 8)) return undefined;
  return at + FRAME_HEADER + journal.readUInt32BE(at);
}

function entriesAt(journal: Buffer, at: number): Buffer | undefined {
  const end = frameEnd(journal, at);
  if (end === undefined || end > journal.length) return undefined;
  const entries = journal.subarray(at + FRAME_HEADER, end);
  return crc32(entries) === journal.readUInt32BE(at + 4) ? entries : undefined;
}

/** Each frame is synced before the next is written, so only a frame with nothing after it can be torn. */
function isLastWrite(journal: Buffer, at: number): boolean {
  const end = frameEnd(journal, at);
  if (end !== undefined) return end >= journal.length;
  for (let next = at + 1; next < journal.length; next++) if (entriesAt(journal, next) !== undefined) return false;
  return true;
}

function applyEntries(entries: Buffer, files: KeyedFile[]): boolean {
  for (let at = 0; at < entries.length; ) {
    const type = entries.readUInt8(at);
    const file = files[entries.readUInt16BE(at + 1)];
    const start = at + ENTRY_HEADER;
    at = start + entries.readUInt32BE(at + 3);
    const body = entries.toString(type === DEFINE ? "utf8" : "latin1", start, at);
    if (type === DEFINE) files.push(new KeyedFile(JSON.parse(body) as FileDefinition));
    else if (type === PUT && file !== undefined) file.apply(file.keyOf(body), body);
    else if (type === DELETE && file !== undefined) file.apply(body, null);
    else return false;
  }
  return true;
}

function damaged(path: string, offset: number): UserError {
  return new UserError(
    `${path} is damaged at offset ${offset}, and was left as it is. ` +
      "Restore it from a copy, or remove it to load every file afresh.",
  );
}
