import { Backoff } from "../../base/backoff.ts";
import { Failure } from "../../base/failure.ts";
import type { Log } from "../../base/log.ts";
import type { SessionCounts, SystemStatus } from "../interface.ts";
import type { OpenError } from "./open-error.ts";

/** How old the last sign of life may be before a question about the status starts a probe. */
const FRESH_MS = 60_000;

/** Whether a host that we hold no link to is up. Calls tell it most of that, and it probes for the rest. */
export class Reachability {
  readonly #name: string;
  readonly #log: Log;
  readonly #probe: () => Promise<void>;
  readonly #connectBackoff: Backoff = new Backoff(100, 3000);
  /** A probe that gets past TCP costs the host a task, or a message in its log. */
  readonly #taskBackoff: Backoff = new Backoff(100, 15_000);
  /** Why it is down. */
  #reason: string | undefined = "not connected yet";
  #seenAt = 0;
  #timer: NodeJS.Timeout | undefined;
  #closed = false;

  /** `probe` opens a connection as a call would, which tells `up` or `down`. */
  constructor(name: string, log: Log, probe: () => Promise<void>) {
    this.#name = name;
    this.#log = log;
    this.#probe = probe;
  }

  start(): Promise<void> {
    return this.#run();
  }

  /** `connected` says that a connection is open or opening, which makes a probe needless. */
  status(sessions: SessionCounts, connected: boolean): Pick<SystemStatus, "state" | "reason" | "sessions"> {
    if (this.#reason !== undefined) return { state: "down", reason: this.#reason };
    if (!connected && performance.now() - this.#seenAt > FRESH_MS) this.doubt();
    return { state: "up", sessions };
  }

  checkUp(): void {
    if (this.#reason !== undefined) throw this.unavailable(this.#reason);
  }

  unavailable(reason: string): Failure {
    return new Failure("NO_CICS", "not-run", `System ${this.#name} is not available: ${reason}`);
  }

  /** A connection has opened. */
  up(): void {
    if (this.#closed) return;
    if (this.#reason !== undefined) this.#log.info({ system: this.#name }, "system is up");
    this.#reason = undefined;
    this.#seenAt = performance.now();
    this.#connectBackoff.reset();
    this.#cancel();
  }

  /** A connection has lasted, or carried a call. A host that only greets and hangs up earns no quick probe. */
  sound(): void {
    this.#seenAt = performance.now();
    this.#taskBackoff.reset();
  }

  down({ step, message: reason }: OpenError): void {
    if (this.#closed) return;
    if (reason !== this.#reason) this.#log.warn({ system: this.#name, reason }, "system is down");
    this.#reason = reason;
    this.#schedule(step === "tcp" ? this.#connectBackoff : this.#taskBackoff);
  }

  /** Probes soon, unless a call connects first. */
  doubt(): void {
    this.#schedule(this.#taskBackoff);
  }

  close(): void {
    this.#closed = true;
    this.#reason = "the connector is stopping";
    this.#cancel();
  }

  #schedule(backoff: Backoff): void {
    if (!this.#closed) this.#timer ??= setTimeout(() => void this.#run(), backoff.nextMs());
  }

  #cancel(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
  }

  async #run(): Promise<void> {
    this.#cancel();
    this.#seenAt = performance.now();
    await this.#probe().catch(() => {});
    if (this.#reason !== undefined) this.doubt();
  }
}
