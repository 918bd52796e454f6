import { ABEND, Abend } from "../abend.ts";
import type { Journal } from "./journal.ts";
import { type ByteString, type KeyedFile, MAX_REGION_BYTES, type Update, weightOf } from "./keyed-file.ts";
import { OrderedMap } from "./ordered-map.ts";
import type { LockOwner, RecordLocks } from "./record-locks.ts";

const MAX_UPDATE_BYTES = 64 * 2 ** 20;

/** A task's locks and updates between two syncpoints. Updates stay here until they commit, so there is no undo. */
export class UnitOfWork {
  readonly #journal: Journal;
  readonly #locks: RecordLocks;
  readonly #owner: LockOwner = { held: [] };
  readonly #updates = new Map<KeyedFile, OrderedMap<ByteString | null>>();
  #weight = 0;
  /** The records that were read for update and not yet rewritten. */
  readonly rewritable = new Set<string>();

  constructor(journal: Journal, locks: RecordLocks) {
    this.#journal = journal;
    this.#locks = locks;
  }

  read(file: KeyedFile, key: ByteString): ByteString | undefined {
    const own = this.#updates.get(file)?.get(key);
    return own === undefined ? file.records.get(key) : (own ?? undefined);
  }

  /** The first record whose key is at or after `from`. */
  readFrom(file: KeyedFile, from: ByteString): ByteString | undefined {
    for (let start = from; ; ) {
      const stored = file.records.ceiling(start);
      const own = this.#updates.get(file)?.ceiling(start);
      const key = stored === undefined || (own !== undefined && own < stored) ? own : stored;
      if (key === undefined) return undefined;
      const record = this.read(file, key);
      if (record !== undefined) return record;
      start = `${key}\0`;
    }
  }

  lock(file: KeyedFile, key: ByteString): Promise<void> {
    return this.#locks.acquire(this.#owner, file, key);
  }

  endLockWait(abend: Abend): void {
    this.#owner.wait?.end(abend);
  }

  /** Stores a record, or with null deletes it. The key must be locked. */
  update(file: KeyedFile, key: ByteString, record: ByteString | null): void {
    const updates = this.#updates.get(file) ?? new OrderedMap();
    const earlier = updates.get(key);
    const weight =
      this.#weight + weightOf(key, record ?? "") - (earlier === undefined ? 0 : weightOf(key, earlier ?? ""));
    if (weight > MAX_UPDATE_BYTES) {
      throw new Abend(ABEND.NOSPACE, `a unit of work updates at most ${MAX_UPDATE_BYTES / 2 ** 20} MiB`);
    }
    const grows = (record?.length ?? 0) > (this.read(file, key)?.length ?? 0);
    if (grows && this.#journal.weight + weight > MAX_REGION_BYTES) {
      throw new Abend(ABEND.NOSPACE, `a sandbox's files hold at most ${MAX_REGION_BYTES / 2 ** 20} MiB`);
    }
    updates.set(key, record);
    this.#updates.set(file, updates);
    this.#weight = weight;
  }

  /** The locks outlast the sync, so nobody builds on an update that may yet be lost. */
  async commit(): Promise<void> {
    const updates: Update[] = [];
    for (const [file, records] of this.#updates) {
      for (const [key, record] of records.entries()) updates.push({ file, key, record });
    }
    try {
      if (updates.length > 0) await this.#journal.commit(updates);
    } finally {
      this.#locks.releaseAll(this.#owner);
    }
  }

  backout(): void {
    this.#locks.releaseAll(this.#owner);
  }
}
