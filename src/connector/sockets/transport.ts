import { setMaxListeners } from "node:events";
import { Failure } from "../../base/failure.ts";
import type { Log } from "../../base/log.ts";
import type { Tracer } from "../../base/tracer.ts";
import type { SocketsSettings, System } from "../../catalog/catalog.ts";
import type { AgentTask, AttachOptions, Transport } from "../transport.ts";
import type { AgentSocket } from "./agent-socket.ts";
import { OPEN_MS } from "./connect.ts";
import { KeptPool, type KeptPoolOptions } from "./kept-pool.ts";
import { openAgentSocket } from "./open.ts";
import { OpenError, SignOnRefused } from "./open-error.ts";
import { Reachability } from "./reachability.ts";

/** Longer than TCP, TLS and the greeting may take together. */
const PROBE_MS = 4 * OPEN_MS;

/** Reaches the agent through a CICS Sockets listener. Each kept connection is one task of it. */
export class SocketsTransport implements Transport {
  readonly #system: System;
  readonly #pool: KeptPool;
  readonly #reach: Reachability;
  readonly #stop: AbortController = new AbortController();

  constructor(system: System, settings: SocketsSettings, log: Log, tracer?: Tracer) {
    const { signal } = this.#stop;
    setMaxListeners(0, signal);
    this.#system = system;
    this.#reach = new Reachability(system.name, log, () => this.#probe());
    this.#pool = new KeptPool({
      limit: settings.connections,
      queueLength: system.queue.length,
      open: async ({ transaction, credentials }: AttachOptions): Promise<AgentSocket> => {
        const socket = await openAgentSocket(system, settings, { transaction, credentials, tracer, signal });
        this.#reach.up();
        return socket;
      },
      refusal: this.#refusal.bind(this),
      onLost: (): void => this.#doubt(),
      onExpired: (): void => this.#reach.sound(),
    });
  }

  start(): Promise<void> {
    return this.#reach.start();
  }

  status(): ReturnType<Transport["status"]> {
    return this.#reach.status(this.#pool.counts, this.#pool.size > 0);
  }

  async attach(options: AttachOptions): Promise<AgentTask> {
    this.#reach.checkUp();
    const pool = this.#pool;
    const kept = await pool.acquire(options);
    const { socket } = kept;
    let held = true;
    const giveBack = (reusable: boolean): void => {
      if (!held) return;
      held = false;
      socket.onLost = undefined;
      if (reusable) {
        this.#reach.sound();
        pool.release(kept);
      } else {
        pool.remove(kept);
        this.#doubt();
      }
    };
    return {
      exchange: (request: Uint8Array): Promise<Uint8Array> =>
        held ? socket.exchange(request) : Promise.reject(new Failure("CICS_DIED", "not-run", "The task has ended.")),
      end: (): void => giveBack(true),
      abandon: (): void => giveBack(false),
      onLost(listener: () => void): void {
        if (held) socket.onLost = listener;
      },
    };
  }

  close(): void {
    this.#reach.close();
    this.#pool.close(this.#reach.unavailable("the connector is stopping"));
    this.#stop.abort();
  }

  /** It signs nobody on, so no timer of ours ever tries a password. Its connection is kept like any other. */
  async #probe(): Promise<void> {
    if (this.#pool.size > 0) return;
    const { transaction } = this.#system;
    this.#pool.release(await this.#pool.acquire({ transaction, credentials: undefined, waitMs: PROBE_MS }));
  }

  #doubt(): void {
    if (this.#pool.size === 0) this.#reach.doubt();
  }

  #refusal(error: unknown, { transaction }: AttachOptions): ReturnType<KeptPoolOptions["refusal"]> {
    if (!(error instanceof OpenError)) return { failure: Failure.from(error).with("not-run"), scope: "user" };
    const detail = `System ${this.#system.name}: ${error.message}.`;
    if (error instanceof SignOnRefused) {
      return { failure: new Failure("SECURITY_ERROR", "not-run", detail, { status: 401 }), scope: "user" };
    }
    // The host may have counted that password against the user, so it is not sent again either.
    if (error.step === "sign-on") return { failure: new Failure("CICS_DIED", "not-run", detail), scope: "user" };
    if (transaction !== this.#system.transaction && (error.step === "listener" || error.step === "agent")) {
      return { failure: new Failure("SYSTEM_ERROR", "not-run", detail), scope: "call" };
    }
    const failure = this.#reach.unavailable(error.message);
    const { idle, busy } = this.#pool.counts;
    if (idle + busy > 0) return { failure, scope: "call" };
    this.#reach.down(error);
    return { failure, scope: "all" };
  }
}
