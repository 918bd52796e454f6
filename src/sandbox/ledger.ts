import { MAX_BODY } from "../agent/limits.ts";
import type { FileSpec } from "../catalog/sandbox-spec.ts";
import { type KeyedFile, toByteString, toBytes } from "./files/keyed-file.ts";
import type { UnitOfWork } from "./files/unit-of-work.ts";

// A record is the key, the entry as JSON with its format version, a line feed, and the reply's body.

const VERSION = 1;
export const KEY_LENGTH = 32;

/** No file of the config can have this name. */
export const LEDGER_NAME = "*LEDGER";
export const LEDGER_SPEC: FileSpec = {
  format: "rdw",
  recordLength: MAX_BODY + 256,
  key: { offset: 0, length: KEY_LENGTH },
};

export interface Entry {
  readonly state: "started" | "done" | "fenced";
  readonly attempt: number;
  readonly hash: string;
  /** In milliseconds since 1970. */
  readonly expires: number;
  readonly body?: Uint8Array;
}

/** The agent's ledger. A task reads and writes an entry only while it holds the key. */
export class Ledger {
  readonly #file: KeyedFile;
  readonly #held: Set<string> = new Set();

  constructor(file: KeyedFile) {
    this.#file = file;
  }

  /** False if another task holds the key. */
  enq(key: string): boolean {
    return !this.#held.has(key) && Boolean(this.#held.add(key));
  }

  deq(key: string): void {
    this.#held.delete(key);
  }

  /** The committed entry, unless it has expired. */
  read(key: string): Entry | undefined {
    const record = this.#file.records.get(key);
    if (record === undefined) return undefined;
    const end = record.indexOf("\n", KEY_LENGTH);
    const { v, ...entry }: Entry & { v: number } = JSON.parse(record.slice(KEY_LENGTH, end));
    if (v !== VERSION) throw new Error(`a ledger record has format ${v}, and this hostlink reads format ${VERSION}`);
    return entry.expires > Date.now() ? { ...entry, body: toBytes(record.slice(end + 1)) } : undefined;
  }

  write(work: UnitOfWork, key: string, { body = new Uint8Array(), ...entry }: Entry): void {
    work.update(this.#file, key, `${key}${JSON.stringify({ v: VERSION, ...entry })}\n${toByteString(body)}`);
  }

  delete(work: UnitOfWork, key: string): void {
    work.update(this.#file, key, null);
  }

  /** Up to `count` keys, in order, from the first at or after `from`. */
  keys(from: string, count: number): string[] {
    const keys: string[] = [];
    for (let key = this.#file.records.ceiling(from); key !== undefined && keys.length < count; ) {
      keys.push(key);
      key = this.#file.records.ceiling(`${key}\0`);
    }
    return keys;
  }
}
