import { setTimeout as sleep } from "node:timers/promises";
import { Backoff } from "../../base/backoff.ts";
import { Failure } from "../../base/failure.ts";
import type { Log } from "../../base/log.ts";
import type { Tracer } from "../../base/tracer.ts";
import { messageOf } from "../../base/user-error.ts";
import type { Lu62Settings, System } from "../../catalog/catalog.ts";
import type { Session } from "../../sna/index.ts";
import { Pool } from "../pool.ts";
import type { AgentTask, AttachOptions, Transport } from "../transport.ts";
import { connectLu62, type Lu62Connection } from "./connection.ts";
import { attachOn } from "./task.ts";

/** A link that lasts this long was sound, so the next attempt need not wait. */
const STEADY_MS = 5000;

/** Keeps one link up, with a pool of parallel sessions on it. */
export class Lu62Transport implements Transport {
  readonly #system: System;
  readonly #settings: Lu62Settings;
  readonly #log: Log;
  readonly #tracer: Tracer | undefined;
  readonly #stop: AbortController = new AbortController();
  /** Absent while the link is down. */
  #pool: Pool<Session> | undefined;
  #reason = "not connected yet";

  constructor(system: System, settings: Lu62Settings, log: Log, tracer?: Tracer) {
    this.#system = system;
    this.#settings = settings;
    this.#log = log;
    this.#tracer = tracer;
  }

  start(): Promise<void> {
    return new Promise((resolve) => void this.#stayConnected(resolve));
  }

  status(): ReturnType<Transport["status"]> {
    return this.#pool ? { state: "up", sessions: this.#pool.counts } : { state: "down", reason: this.#reason };
  }

  async attach(options: AttachOptions): Promise<AgentTask> {
    for (;;) {
      const pool = this.#pool;
      if (!pool) throw this.#unavailable(this.#reason);
      const session = await pool.acquire(options.waitMs, options.isAbandoned);
      if (session.free) return attachOn(session, pool, options);
      // It ended, or the partner took it, while it was on its way to us.
      pool.remove(session);
      session.deactivate();
    }
  }

  close(): void {
    this.#stop.abort();
  }

  async #stayConnected(attempted: () => void): Promise<void> {
    const { signal } = this.#stop;
    const backoff = new Backoff(100, 3000);
    while (!signal.aborted) {
      const began = performance.now();
      const reason = await this.#serve(attempted).catch(messageOf);
      const changed = this.#pool !== undefined || reason !== this.#reason;
      if (changed && !signal.aborted) this.#log.warn({ system: this.#system.name, reason }, "system is down");
      this.#reason = reason;
      this.#pool?.close(this.#unavailable(reason));
      this.#pool = undefined;
      attempted();
      if (performance.now() - began > STEADY_MS) backoff.reset();
      await sleep(backoff.nextMs(), undefined, { signal }).catch(() => {});
    }
  }

  /** Runs for as long as one link lasts, and gives the reason that it ended. */
  async #serve(up: () => void): Promise<string> {
    const connection = await connectLu62(this.#settings, this.#stop.signal, { tracer: this.#tracer });
    try {
      const pool: Pool<Session> = new Pool({
        limit: connection.sessions,
        queueLength: this.#system.queue.length,
        open: () =>
          bind(connection, pool).catch((error) => {
            // A router keeps the link up while the region behind it is down.
            if (pool.counts.idle + pool.counts.busy === 0) connection.close(messageOf(error));
            throw this.#unavailable(messageOf(error));
          }),
      });
      // The system is up only once a session of the user's mode has been bound.
      pool.add(await bind(connection, pool));
      this.#pool = pool;
      this.#log.info({ system: this.#system.name, sessions: connection.sessions }, "system is up");
      up();
      return await connection.down;
    } finally {
      connection.close("no session could be bound");
    }
  }

  #unavailable(reason: string): Failure {
    return new Failure("NO_CICS", "not-run", `System ${this.#system.name} is not available: ${reason}`);
  }
}

async function bind(connection: Lu62Connection, pool: Pool<Session>): Promise<Session> {
  const session = await connection.bind();
  session.onEnd(() => pool.remove(session));
  return session;
}
