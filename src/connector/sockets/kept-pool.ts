import { Failure } from "../../base/failure.ts";
import type { SessionCounts } from "../interface.ts";
import type { AttachOptions } from "../transport.ts";
import type { AgentSocket } from "./agent-socket.ts";

/** The agent waits 60 seconds for a request, and as few as 30 after a link that was to extend its unit of work. */
const IDLE_MS = 20_000;
/** A connection is signed on once, so this bounds how long a revoked password still works. */
const LIFE_MS = 300_000;
const PAUSE_MS = 1000;
/** A call that may not queue still waits this long for its connection to open. */
const UNQUEUED_MS = 2000;

/** A connection, and whom it serves. */
export interface Kept {
  readonly socket: AgentSocket;
  readonly key: string;
  readonly openedAt: number;
}

export interface KeptPoolOptions {
  readonly limit: number;
  readonly queueLength: number;
  open(options: AttachOptions): Promise<AgentSocket>;
  /** What callers get for an error of `open`, and which: the one it was for, all of its user, or all. */
  refusal(error: unknown, options: AttachOptions): { failure: Failure; scope: "call" | "user" | "all" };
  /** The host ended an idle connection. */
  onLost(): void;
  /** We end a connection that was idle for its whole time. */
  onExpired(): void;
}

interface Waiter {
  readonly options: AttachOptions;
  /** User id and password. Empty if nobody signs on. */
  readonly user: string;
  readonly key: string;
  readonly resolve: (kept: Kept) => void;
  readonly reject: (failure: Failure) => void;
  readonly timer: NodeJS.Timeout;
}

/** Kept connections, each for one host user and transaction, under one limit and behind one queue. */
export class KeptPool {
  readonly #options: KeptPoolOptions;
  /** The one that has been idle longest comes first. */
  readonly #idle: Map<Kept, { readonly since: number; readonly timer: NodeJS.Timeout }> = new Map();
  readonly #busy: Set<Kept> = new Set();
  readonly #waiting: Set<Waiter> = new Set();
  /** Those for whom a connection is being opened. */
  readonly #opening: Set<Waiter> = new Set();
  /** A user signs on one connection at a time, so that a wrong password is tried once however many calls wait. */
  readonly #signingOn: Set<string> = new Set();
  /** Keys for which the host has just refused one more connection. */
  readonly #paused: Set<string> = new Set();
  #closed: Failure | undefined;

  constructor(options: KeptPoolOptions) {
    this.#options = options;
  }

  get counts(): SessionCounts {
    return { limit: this.#options.limit, idle: this.#idle.size, busy: this.#busy.size, queued: this.#waiting.size };
  }

  /** Connections that are open or opening. */
  get size(): number {
    return this.#idle.size + this.#busy.size + this.#opening.size;
  }

  /** The caller must give the connection to `release` or `remove`. */
  acquire(options: AttachOptions): Kept | Promise<Kept> {
    if (this.#closed) throw this.#closed;
    const { credentials, transaction } = options;
    const { limit, queueLength } = this.#options;
    const user = credentials ? `${credentials.userId} ${credentials.password}` : "";
    const key = `${transaction} ${user}`;
    const kept = this.#takeIdle(key);
    if (kept) {
      this.#busy.add(kept);
      return kept;
    }
    // Those that will get a new connection are not queued behind anyone.
    if (this.#waiting.size >= queueLength + limit - this.#busy.size) {
      throw new Failure("NO_SESSIONS", "not-run", `All ${limit} connections are busy, and their queue is full.`);
    }
    const hasRoom = this.#waiting.size + this.#busy.size < limit;
    const waitMs = options.waitMs || (hasRoom ? UNQUEUED_MS : 0);
    return new Promise((resolve, reject) => {
      const late = (): void => {
        const detail = `No connection became free within ${waitMs / 1000} seconds.`;
        this.#reject(waiter, new Failure("NO_SESSIONS", "not-run", detail));
      };
      const waiter: Waiter = { options, user, key, resolve, reject, timer: setTimeout(late, waitMs) };
      this.#waiting.add(waiter);
      this.#dispatch();
    });
  }

  release(kept: Kept): void {
    if (!this.#busy.delete(kept)) return;
    this.#keep(kept);
    this.#dispatch();
  }

  remove(kept: Kept): void {
    this.#discard(kept);
    this.#dispatch();
  }

  /** Ends every connection. Callers that wait, and all later ones, get `failure`. */
  close(failure: Failure): void {
    this.#closed = failure;
    for (const waiter of this.#waiting) this.#reject(waiter, failure);
    for (const kept of [...this.#idle.keys(), ...this.#busy]) this.#discard(kept);
  }

  /** Serves callers in order, for as long as there is a connection or room for one. */
  #dispatch(): void {
    const { limit } = this.#options;
    for (const waiter of this.#waiting) {
      if (this.#busy.size + this.#opening.size >= limit) return;
      if (waiter.options.isAbandoned?.()) {
        this.#reject(
          waiter,
          new Failure("NO_SESSIONS", "not-run", "The caller hung up before a connection became free."),
        );
        continue;
      }
      const kept = this.#takeIdle(waiter.key);
      if (kept) this.#give(waiter, kept);
      else if (this.#mayOpen(waiter)) {
        const [oldest] = this.#idle.keys();
        if (oldest && this.size >= limit) this.#discard(oldest);
        void this.#open(waiter);
      }
    }
  }

  #mayOpen(waiter: Waiter): boolean {
    if (this.#opening.has(waiter) || this.#signingOn.has(waiter.user)) return false;
    return !this.#paused.has(waiter.key) || !this.#isServed(waiter.key);
  }

  #isServed(key: string): boolean {
    for (const kept of this.#busy) if (kept.key === key) return true;
    return false;
  }

  async #open(waiter: Waiter): Promise<void> {
    const { user, key, options } = waiter;
    this.#opening.add(waiter);
    if (user) this.#signingOn.add(user);
    try {
      const socket = await this.#options.open(options).finally(() => this.#opening.delete(waiter));
      const kept = { socket, key, openedAt: performance.now() };
      if (this.#waiting.has(waiter) && !options.isAbandoned?.()) this.#give(waiter, kept);
      else this.#keep(kept);
    } catch (error) {
      this.#refused(waiter, error);
    }
    this.#signingOn.delete(user);
    this.#dispatch();
  }

  #refused(waiter: Waiter, error: unknown): void {
    const { user, key, options } = waiter;
    const { failure, scope } = this.#options.refusal(error, options);
    if (scope === "call" && this.#isServed(key)) {
      // The region may have no more tasks to give. The caller can wait for one that it has given.
      this.#paused.add(key);
      setTimeout(() => this.#paused.delete(key) && this.#dispatch(), PAUSE_MS).unref();
      return;
    }
    this.#reject(waiter, failure);
    if (scope === "call") return;
    for (const other of this.#waiting) if (scope === "all" || other.user === user) this.#reject(other, failure);
  }

  #keep(kept: Kept): void {
    const since = performance.now();
    if (this.#closed || !kept.socket.usable || since - kept.openedAt > LIFE_MS) {
      kept.socket.close();
      return;
    }
    const timer = setTimeout(() => {
      this.#options.onExpired();
      this.remove(kept);
    }, IDLE_MS);
    this.#idle.set(kept, { since, timer });
    kept.socket.onLost = (): void => {
      this.remove(kept);
      this.#options.onLost();
    };
  }

  /** Takes the one used last, so that those not needed run out. */
  #takeIdle(key: string): Kept | undefined {
    const now = performance.now();
    let found: Kept | undefined;
    for (const [kept, { since }] of this.#idle) {
      if (kept.key !== key) continue;
      // A process that was stalled has timers that are overdue.
      if (now - since < IDLE_MS) found = kept;
      else this.#discard(kept);
    }
    if (found) this.#leaveIdle(found);
    return found;
  }

  #leaveIdle(kept: Kept): void {
    clearTimeout(this.#idle.get(kept)?.timer);
    this.#idle.delete(kept);
    kept.socket.onLost = undefined;
  }

  #discard(kept: Kept): void {
    this.#leaveIdle(kept);
    this.#busy.delete(kept);
    kept.socket.close();
  }

  #give(waiter: Waiter, kept: Kept): void {
    this.#waiting.delete(waiter);
    clearTimeout(waiter.timer);
    this.#busy.add(kept);
    waiter.resolve(kept);
  }

  #reject(waiter: Waiter, failure: Failure): void {
    this.#waiting.delete(waiter);
    clearTimeout(waiter.timer);
    waiter.reject(failure);
  }
}
