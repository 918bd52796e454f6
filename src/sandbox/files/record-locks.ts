import { ABEND, Abend } from "../abend.ts";
import { type ByteString, type KeyedFile, showKey } from "./keyed-file.ts";

/** What one unit of work holds, and the one lock that it waits for. */
export interface LockOwner {
  readonly held: Lock[];
  wait?: Wait;
}

interface Lock {
  readonly name: string;
  owner: LockOwner;
  /** In order of arrival. */
  readonly waits: Set<Wait>;
}

interface Wait {
  readonly owner: LockOwner;
  readonly lock: Lock;
  end(abend?: Abend): void;
}

/** Exclusive locks on keys, granted first come, first served. */
export class RecordLocks {
  readonly #locks = new Map<string, Lock>();
  readonly #timeoutMs: number;

  constructor(timeoutMs: number) {
    this.#timeoutMs = timeoutMs;
  }

  async acquire(owner: LockOwner, file: KeyedFile, key: ByteString): Promise<void> {
    const name = `${file.definition.name}\0${key}`;
    const lock = this.#locks.get(name);
    if (lock === undefined) {
      const fresh: Lock = { name, owner, waits: new Set() };
      this.#locks.set(name, fresh);
      owner.held.push(fresh);
      return;
    }
    if (lock.owner === owner) return;
    const what = `key ${showKey(key)} of ${file.definition.name}`;
    // An owner waits for one lock at most, so the waits form chains, and only a new wait can close one.
    for (let other: LockOwner | undefined = lock.owner; other !== undefined; other = other.wait?.lock.owner) {
      if (other === owner) throw new Abend(ABEND.DEADLOCK, `waiting for ${what} would be a deadlock`);
    }
    await new Promise<void>((resolve, reject) => {
      const wait: Wait = {
        owner,
        lock,
        end(abend?: Abend): void {
          clearTimeout(timer);
          lock.waits.delete(wait);
          owner.wait = undefined;
          if (abend === undefined) resolve();
          else reject(abend);
        },
      };
      const timer = setTimeout(
        () => wait.end(new Abend(ABEND.LOCK_TIMEOUT, `${what} stayed locked for ${this.#timeoutMs} ms`)),
        this.#timeoutMs,
      );
      owner.wait = wait;
      lock.waits.add(wait);
    });
  }

  releaseAll(owner: LockOwner): void {
    for (const lock of owner.held.splice(0)) {
      const [next] = lock.waits;
      if (next === undefined) {
        this.#locks.delete(lock.name);
      } else {
        lock.owner = next.owner;
        next.owner.held.push(lock);
        next.end();
      }
    }
  }
}
