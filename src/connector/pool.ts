import { Backoff } from "../base/backoff.ts";
import { Failure } from "../base/failure.ts";
import type { SessionCounts } from "./interface.ts";

export interface PoolOptions<Slot> {
  readonly limit: number;
  readonly queueLength: number;
  /** Rejects with the Failure that waiting callers should get. */
  open(): Promise<Slot>;
}

interface Waiter<Slot> {
  readonly resolve: (slot: Slot) => void;
  readonly reject: (error: unknown) => void;
  readonly timer: NodeJS.Timeout;
  readonly isAbandoned: (() => boolean) | undefined;
}

/** Slots move between `idle` and `busy`. They are opened as callers need them, and callers are served in order. */
export class Pool<Slot> {
  readonly #options: PoolOptions<Slot>;
  readonly #idle: Slot[] = [];
  readonly #busy: Set<Slot> = new Set();
  readonly #waiting: Set<Waiter<Slot>> = new Set();
  readonly #backoff: Backoff = new Backoff(100, 5000);
  readonly #limit: number;
  #opening = 0;
  /** Set while the host is left alone after it refused one more slot. */
  #pause: NodeJS.Timeout | undefined;
  #closed: Failure | undefined;

  constructor(options: PoolOptions<Slot>) {
    this.#options = options;
    this.#limit = options.limit;
  }

  get counts(): SessionCounts {
    return { limit: this.#limit, idle: this.#idle.length, busy: this.#busy.size, queued: this.#waiting.size };
  }

  /** The caller must give the slot to `release` or `remove`. */
  acquire(waitMs: number, isAbandoned?: () => boolean): Slot | Promise<Slot> {
    if (this.#closed) throw this.#closed;
    const slot = this.#idle.pop();
    if (slot !== undefined) {
      this.#busy.add(slot);
      return slot;
    }
    // Those that will get a new slot are not queued behind anyone.
    if (this.#waiting.size >= this.#options.queueLength + this.#limit - this.#busy.size) {
      throw new Failure("NO_SESSIONS", "not-run", `All ${this.#limit} sessions are busy, and their queue is full.`);
    }
    return new Promise((resolve, reject) => {
      const timer = setTimeout(() => {
        this.#waiting.delete(waiter);
        reject(new Failure("NO_SESSIONS", "not-run", `No session became free within ${waitMs / 1000} seconds.`));
      }, waitMs);
      const waiter: Waiter<Slot> = { resolve, reject, timer, isAbandoned };
      this.#waiting.add(waiter);
      this.#grow();
    });
  }

  /** The slot is fit for the next caller. */
  release(slot: Slot): void {
    if (this.#busy.delete(slot)) this.add(slot);
  }

  /** The slot is gone, whether it was idle or busy. */
  remove(slot: Slot): void {
    if (!this.#busy.delete(slot)) {
      const at = this.#idle.indexOf(slot);
      if (at >= 0) this.#idle.splice(at, 1);
    }
    this.#grow();
  }

  /** Takes in a slot that is open and free. */
  add(slot: Slot): void {
    for (const waiter of this.#waiting) {
      this.#waiting.delete(waiter);
      clearTimeout(waiter.timer);
      if (waiter.isAbandoned?.()) {
        waiter.reject(new Failure("NO_SESSIONS", "not-run", "The caller hung up before a session became free."));
        continue;
      }
      this.#busy.add(slot);
      waiter.resolve(slot);
      return;
    }
    this.#idle.push(slot);
  }

  /** Callers that wait, and all later ones, get `failure`. */
  close(failure: Failure): void {
    this.#closed = failure;
    clearTimeout(this.#pause);
    this.#rejectWaiting(failure);
  }

  #grow(): void {
    const open = this.#idle.length + this.#busy.size;
    if (this.#closed || (this.#pause && open > 0)) return;
    while (this.#opening < this.#waiting.size && open + this.#opening < this.#limit) void this.#open();
  }

  async #open(): Promise<void> {
    this.#opening++;
    try {
      const slot = await this.#options.open();
      this.#opening--;
      this.#backoff.reset();
      this.add(slot);
    } catch (error) {
      this.#opening--;
      // With other slots in use, the callers can wait for those.
      if (this.#busy.size + this.#opening === 0) this.#rejectWaiting(error);
      else if (!this.#closed) this.#pauseGrowth();
    }
  }

  #pauseGrowth(): void {
    this.#pause ??= setTimeout(() => {
      this.#pause = undefined;
      this.#grow();
    }, this.#backoff.nextMs());
  }

  #rejectWaiting(error: unknown): void {
    for (const { timer, reject } of this.#waiting) {
      clearTimeout(timer);
      reject(error);
    }
    this.#waiting.clear();
  }
}
