import { Abend } from "./conditions.ts";

/** Exclusive locks by name. Waiters are served in order. */
export class Locks {
  private readonly locks = new Map<string, { owner: object; queue: { owner: object; grant(): void }[] }>();
  private readonly awaited = new Map<object, string>();

  heldByOther(name: string, owner: object) {
    return (this.locks.get(name)?.owner ?? owner) !== owner;
  }

  /** Whether the owner did not hold it before. A deadlock abends the task that would close the circle. */
  async acquire(name: string, owner: object, deadlockCode: string) {
    const lock = this.locks.get(name);
    if (lock?.owner === owner) return false;
    if (!lock) {
      this.locks.set(name, { owner, queue: [] });
      return true;
    }
    for (let ahead: object | undefined = lock.owner; ahead; ahead = this.blockerOf(ahead)) {
      if (ahead === owner) throw new Abend(deadlockCode);
    }
    this.awaited.set(owner, name);
    await new Promise<void>((grant) => lock.queue.push({ owner, grant }));
    return true;
  }

  release(name: string) {
    const lock = this.locks.get(name);
    const next = lock?.queue.shift();
    if (!lock || !next) return void this.locks.delete(name);
    lock.owner = next.owner;
    this.awaited.delete(next.owner);
    next.grant();
  }

  private blockerOf(owner: object) {
    return this.locks.get(this.awaited.get(owner) ?? "")?.owner;
  }
}
