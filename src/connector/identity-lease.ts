import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import type { Log } from "../base/log.ts";
import type { Identity, System } from "../catalog/catalog.ts";
import type { LeaseItems } from "../state/leases.ts";
import type { LocalConnector } from "./local.ts";

const RENEWALS_PER_LEASE = 5;

export interface LeaseOptions {
  readonly identities: readonly Identity[];
  readonly leaseMs: number;
  readonly systems: readonly System[];
  readonly connector: Pick<LocalConnector, "connect" | "disconnect">;
  readonly items: LeaseItems;
  readonly log: Log;
}

/** Keeps a connector linked under an SNA identity that no other has. Without one, it waits as a spare. */
export class IdentityLease {
  readonly #options: LeaseOptions;
  readonly #holder: string = randomUUID();
  readonly #stop: AbortController = new AbortController();
  #held: Identity | undefined;
  #failedAt: number = Number.NEGATIVE_INFINITY;
  #connected: Promise<void> | undefined;
  #renewing: Promise<void> | undefined;

  constructor(options: LeaseOptions) {
    this.#options = options;
  }

  /** Settles after the first attempt to take an identity and to connect under it. */
  async start(): Promise<void> {
    this.#options.connector.disconnect("the connector has no SNA identity yet");
    await this.#tend();
    this.#renewing = this.#keepTending();
    await this.#connected;
  }

  /** Call it once the links are down, so that the next holder finds the identity unused. */
  async release(): Promise<void> {
    this.#stop.abort();
    await this.#renewing;
    if (this.#held) await this.#options.items.release(this.#held.localLu, this.#holder).catch(() => {});
  }

  async #keepTending(): Promise<void> {
    const { signal } = this.#stop;
    while (await sleep(this.#options.leaseMs / RENEWALS_PER_LEASE, true, { signal }).catch(() => false)) {
      await this.#tend();
    }
  }

  async #tend(): Promise<void> {
    const { identities, items, leaseMs, systems, connector, log } = this.#options;
    try {
      if (this.#held) {
        if (await items.hold(this.#held.localLu, this.#holder, leaseMs)) return;
        log.warn({ identity: this.#held.localLu }, "another connector has taken our identity");
        connector.disconnect("another connector has taken this one's SNA identity");
        this.#held = undefined;
      }
      // After an outage every lease has lapsed, and its holder needs time to renew it.
      const takeLapsed = performance.now() - this.#failedAt > leaseMs;
      for (const identity of identities) {
        if (!(await items.hold(identity.localLu, this.#holder, leaseMs, takeLapsed))) continue;
        this.#held = identity;
        log.info({ identity: identity.localLu }, "identity leased");
        // A slow host must not hold up the renewals.
        this.#connected = connector.connect(
          systems.map((system) => ({ ...system, lu62: system.lu62 && { ...system.lu62, ...identity } })),
        );
        return;
      }
    } catch {
      // DynamoDB is down. Nobody else can take the lease either, so we keep what we have.
      this.#failedAt = performance.now();
    }
  }
}
