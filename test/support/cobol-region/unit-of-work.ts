import type { KeyedFile } from "./files.ts";
import type { Locks } from "./locks.ts";

let lastId = 0;

/** What a task holds between two syncpoints, and the ENQs that outlast them. */
export class UnitOfWork {
  id = ++lastId;
  /** The key of the READ UPDATE that is open on each file. */
  readonly updating = new Map<KeyedFile, string>();
  readonly enqueues = new Map<string, { count: number; forTask: boolean }>();
  private readonly records = new Map<string, { file: KeyedFile; key: string }>();

  constructor(readonly locks: Locks) {}

  /** Whether the lock is new. */
  lock(file: KeyedFile, key: string) {
    return this.locks.acquire(file.lockName(key), this, "AFCF").then((fresh) => {
      this.records.set(file.lockName(key), { file, key });
      return fresh;
    });
  }

  unlock(file: KeyedFile, key: string) {
    if (this.records.delete(file.lockName(key))) this.locks.release(file.lockName(key));
  }

  dequeue(name: string) {
    if (this.enqueues.delete(name)) this.locks.release(name);
  }

  syncpoint(commit: boolean) {
    for (const { file, key } of this.records.values()) {
      file.settle(key, commit);
      this.unlock(file, key);
    }
    for (const [name, { forTask }] of this.enqueues) if (!forTask) this.dequeue(name);
    this.updating.clear();
    this.id = ++lastId;
  }

  endTask(commit: boolean) {
    this.syncpoint(commit);
    for (const name of this.enqueues.keys()) this.dequeue(name);
  }
}
