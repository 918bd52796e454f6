import { randomUUID } from "node:crypto";
import { Failure } from "../base/failure.ts";
import type { Log } from "../base/log.ts";
import { poll } from "../base/wait.ts";
import type { System } from "../catalog/catalog.ts";
import type { Store } from "../state/store.ts";
import { Calls, type PreparedLink } from "./calls.ts";
import { HostSystem } from "./host-system.ts";
import {
  type CallRequest,
  type Connector,
  type LinkReply,
  type LinkRequest,
  type LuwRequest,
  type LuwStatus,
  type OpenLuwRequest,
  type Owned,
  OwnerLost,
  type SystemStatus,
  type Waiting,
} from "./interface.ts";
import { Lu62Transport } from "./lu62/transport.ts";
import { Units } from "./luw/units.ts";
import { Recorder } from "./recorder.ts";

export interface LocalOptions {
  readonly systems: readonly System[];
  readonly store: Store;
  readonly log: Log;
  /** Where functions reach this process, if it has a port. */
  readonly url?: string;
}

/** The connector itself, called in its own process. */
export class LocalConnector implements Connector {
  readonly #options: LocalOptions;
  readonly #owner: string;
  readonly #hosts: Map<string, HostSystem> = new Map();
  readonly #recorder: Recorder = new Recorder();
  readonly #units: Units;
  readonly #calls: Calls;
  /** Why it takes no new work, if it takes none. */
  #refusal: string | undefined = "the connector is starting";

  constructor(options: LocalOptions) {
    const { store, log, url = "" } = options;
    this.#options = options;
    this.#owner = `${url}#${randomUUID()}`;
    this.#units = new Units(this.#owner, store.luws, this.#recorder, log);
    this.#calls = new Calls(this.#owner, store.calls, this.#recorder, log);
  }

  /** Settles when each system has been tried once. Those that are down are tried again from then on. */
  async connect(systems: readonly System[] = this.#options.systems): Promise<void> {
    for (const system of systems) {
      if (!system.lu62) continue;
      this.#hosts.set(system.name, new HostSystem(system, new Lu62Transport(system, system.lu62, this.#options.log)));
    }
    this.#refusal = undefined;
    await Promise.all([...this.#hosts.values()].map((host) => host.transport.start()));
  }

  /** Drops every link, which backs out the work on it. `connect` may follow. */
  disconnect(reason: string): void {
    this.#refusal = reason;
    for (const host of this.#hosts.values()) host.transport.close();
    this.#hosts.clear();
  }

  /** Takes no new work, and lets open work end. After `graceMs`, a unit of work that is idle is backed out. */
  async drain(graceMs: number): Promise<void> {
    this.#refusal = STOPPING;
    const graceEnds = performance.now() + graceMs;
    await poll(graceMs + RUNNING_MS, async () => {
      if (performance.now() >= graceEnds) {
        for (const unit of this.#units.all()) if (unit.isIdle) void unit.expire(STOPPING);
      }
      const sessions = [...this.#hosts.values()].map(({ transport }) => transport.status().sessions);
      const busy = this.#units.size + this.#calls.size > 0 || sessions.some((each) => each?.busy || each?.queued);
      return busy ? undefined : true;
    });
  }

  async close(): Promise<void> {
    this.disconnect(STOPPING);
    await Promise.all(this.#units.all().map((unit) => unit.expire(STOPPING)));
    this.#recorder.close();
  }

  async link(request: LinkRequest, isAbandoned?: () => boolean): Promise<LinkReply> {
    return await this.#prepare(request).run(isAbandoned);
  }

  startCall(request: CallRequest): Promise<void> {
    return this.#calls.start(request, () => {
      if (!request.link.luw) this.#hostForNewWork(request.link.system).checkUp();
      return this.#prepare(request.link);
    });
  }

  async awaitCall({ id, owner, waitMs }: Owned & Waiting): Promise<void> {
    if (owner !== this.#owner) throw new OwnerLost(false);
    await this.#calls.wait(id, waitMs);
  }

  async openLuw(request: OpenLuwRequest): Promise<LuwStatus> {
    const up = [...this.#hosts.values()].find(({ transport }) => transport.status().state === "up");
    const first = this.#options.systems.find(({ lu62 }) => lu62);
    this.#hostForNewWork(request.system ?? (up?.system ?? first)?.name ?? "").checkUp();
    return await this.#units.open(request);
  }

  async controlLuw(request: LuwRequest): Promise<LuwStatus> {
    return await this.#units.find(request.id).control(request);
  }

  async systems(): Promise<SystemStatus[]> {
    const reason = this.#refusal;
    return this.#options.systems.map(({ name, description, lu62 }) => {
      if (!lu62) return { name, description, state: "unknown" };
      const status = reason === undefined ? this.#hosts.get(name)?.transport.status() : undefined;
      return { name, description, ...(status ?? { state: "down", reason }) };
    });
  }

  #prepare(request: LinkRequest): PreparedLink {
    if (!request.luw) {
      const host = this.#hostForNewWork(request.system);
      return { run: (isAbandoned): Promise<LinkReply> => host.link(request, isAbandoned), cancel: (): void => {} };
    }
    const unit = this.#units.find(request.luw.id);
    const host = this.#hosts.get(request.system) ?? this.#hostForNewWork(request.system);
    unit.reserve(request, host);
    return {
      run: (isAbandoned): Promise<LinkReply> => unit.link(request, host, isAbandoned),
      cancel: (): void => unit.release(),
    };
  }

  #hostForNewWork(system: string): HostSystem {
    if (this.#refusal) throw new Failure("NO_CICS", "not-run", `System ${system} is not available: ${this.#refusal}`);
    const host = this.#hosts.get(system);
    if (!host) throw new Failure("UNKNOWN_SERVER", "not-run", `No system "${system}" takes program links.`);
    return host;
  }
}

/** How much longer than the grace we wait for links that are under way. */
const RUNNING_MS = 18_000;
const STOPPING = "the connector is stopping";
