import { createHash } from "node:crypto";
import { readFile, stat } from "node:fs/promises";
import { messageOf, UserError } from "../../base/user-error.ts";
import type { FileSpec } from "../../catalog/sandbox-spec.ts";
import type { Records } from "../program.ts";
import { type SourceRecord, splitDataSet } from "./data-set.ts";
import type { Journal } from "./journal.ts";
import { type FileDefinition, KeyedFile, MAX_REGION_BYTES, showKey, toByteString } from "./keyed-file.ts";

interface Options {
  readonly dataDir: string;
  log(message: string): void;
  runSeed(path: string): Promise<Records>;
}

const TOO_LARGE = `a sandbox's files hold at most ${MAX_REGION_BYTES / 2 ** 20} MiB`;

/** Finds each configured file in the journal, and loads those that it does not have yet. */
export async function openFiles(
  specs: ReadonlyMap<string, FileSpec>,
  journal: Journal,
  options: Options,
): Promise<Map<string, KeyedFile>> {
  const files = new Map<string, KeyedFile>();
  const added: KeyedFile[] = [];
  let room = MAX_REGION_BYTES - journal.weight;
  for (const [name, spec] of specs) {
    let file = journal.files.find((stored) => stored.definition.name === name);
    if (file === undefined) {
      file = await load(name, spec, room, options);
      room -= file.weight;
      added.push(file);
    } else {
      await checkStored(file.definition, spec, options);
    }
    files.set(name, file);
  }
  if (added.length > 0) await journal.define(added);
  return files;
}

async function checkStored(stored: FileDefinition, spec: FileSpec, { dataDir, log }: Options): Promise<void> {
  const remedy = `To load it afresh, remove ${dataDir}, which discards the updates to every file.`;
  if (shapeOf(stored) !== shapeOf(spec)) {
    throw new UserError(
      `sandbox file ${stored.name} is stored with ${shapeOf(stored)}, but the config says ${shapeOf(spec)}. ${remedy}`,
    );
  }
  const source = spec.data ?? spec.seed;
  if (source === undefined) return;
  const hash = await readSource(source).then(hashOf, () => undefined);
  if (hash !== undefined && hash === stored.sourceHash) return;
  const change = hash === undefined ? "can no longer be read" : "has changed since the file was loaded";
  log(`file ${stored.name} keeps its stored records, though ${source} ${change}. ${remedy}`);
}

function shapeOf({ format, recordLength, key }: FileSpec): string {
  return `${format} records of ${recordLength} bytes and a key of ${key.length} at offset ${key.offset}`;
}

async function load(name: string, spec: FileSpec, room: number, { runSeed }: Options): Promise<KeyedFile> {
  const definition = { name, format: spec.format, recordLength: spec.recordLength, key: spec.key };
  const source = spec.data ?? spec.seed;
  if (source === undefined) return new KeyedFile(definition);
  try {
    const content = await readSource(source);
    const file = new KeyedFile({ ...definition, sourceHash: hashOf(content) });
    const records = spec.data === undefined ? numbered(await runSeed(source)) : splitDataSet(content, definition);
    await fill(file, records, room);
    return file;
  } catch (error) {
    throw new UserError(`sandbox file ${name}: ${source}: ${messageOf(error)}`);
  }
}

async function fill(
  file: KeyedFile,
  records: Iterable<SourceRecord> | AsyncIterable<SourceRecord>,
  room: number,
): Promise<void> {
  const places = new Map<string, string>();
  for await (const { bytes, place } of records) {
    const problem = file.lengthProblem(bytes.length);
    if (problem !== undefined) throw new UserError(`${place} ${problem}`);
    const record = toByteString(bytes);
    const key = file.keyOf(record);
    const first = places.get(key);
    if (first !== undefined) throw new UserError(`${place} has the same key as ${first}: ${showKey(key)}`);
    places.set(key, place);
    file.apply(key, record);
    if (file.weight > room) throw new UserError(`${place} does not fit: ${TOO_LARGE}`);
  }
}

async function* numbered(records: Records): AsyncGenerator<SourceRecord> {
  let number = 0;
  for await (const bytes of records) {
    const place = `record ${++number}`;
    if (!(bytes instanceof Uint8Array)) throw new UserError(`${place} is not bytes: make it with copybook(…).encode`);
    yield { bytes, place };
  }
}

async function readSource(path: string): Promise<Buffer> {
  if ((await stat(path)).size > MAX_REGION_BYTES) throw new UserError(TOO_LARGE);
  return readFile(path);
}

function hashOf(content: Buffer): string {
  return createHash("sha256").update(content).digest("hex");
}
