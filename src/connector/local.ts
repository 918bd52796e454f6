import { randomUUID } from "node:crypto";
import { Failure } from "../base/failure.ts";
import { poll } from "../base/wait.ts";
import type { System, TerminalLimits } from "../catalog/catalog.ts";
import type { Store } from "../state/store.ts";
import type { TerminalItem } from "../state/terminals.ts";
import { Calls, type PreparedLink } from "./calls.ts";
import { keyInProgress } from "./client/key-failures.ts";
import { KeyedLinks } from "./client/keyed-link.ts";
import type { AddTerminal, Step, StepResult, TerminalControl, TerminalStatus } from "./client/terminal-requests.ts";
import { createHost, type LinkTools } from "./create-host.ts";
import type { Host } from "./host.ts";
import {
  type CallRequest,
  type Connector,
  type Finding,
  type InquiryRequest,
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
import { Units } from "./luw/units.ts";
import { Recorder } from "./recorder.ts";
import { Terminals } from "./terminal/terminals.ts";

export interface LocalOptions extends LinkTools {
  readonly systems: readonly System[];
  readonly store: Store;
  readonly terminals: TerminalLimits;
  /** Where functions reach this process, if it has a port. */
  readonly url?: string;
}

/** How much longer than the grace we wait for links that are under way. */
const RUNNING_MS = 18_000;
const PURGE_MS = 3_600_000;
const STOPPING = "the connector is stopping";

/** The connector itself, called in its own process. */
export class LocalConnector implements Connector {
  readonly #options: LocalOptions;
  readonly #owner: string;
  readonly #hosts: Map<string, Host> = new Map();
  readonly #recorder: Recorder = new Recorder();
  readonly #units: Units;
  readonly #calls: Calls;
  readonly #terminals: Terminals;
  readonly #keyed: KeyedLinks;
  /** The ledger would say the same, but only once a session is free. */
  readonly #runningKeys: Map<string, string> = new Map();
  readonly #purging: NodeJS.Timeout;
  /** Why it takes no new work, if it takes none. */
  #refusal: string | undefined = "the connector is starting";

  constructor(options: LocalOptions) {
    const { store, log, url = "" } = options;
    this.#options = options;
    this.#owner = `${url}#${randomUUID()}`;
    this.#units = new Units({ owner: this.#owner, items: store.luws, recorder: this.#recorder, ledger: this, log });
    this.#calls = new Calls(this.#owner, store.calls, this.#recorder, log);
    const shared = { owner: this.#owner, recorder: this.#recorder, log };
    this.#terminals = new Terminals({ ...shared, items: store.terminals, limits: options.terminals });
    // A call that has been accepted is not new work, even once the connector is stopping.
    const link: Connector["link"] = async (request) => await this.#linkOnce(this.#host(request.system), request);
    this.#keyed = new KeyedLinks({ link, inquire: (request): Promise<Finding> => this.inquire(request) }, store.keys);
    this.#purging = setInterval(() => void this.purge(), Math.min(PURGE_MS, store.keys.retentionMs)).unref();
  }

  /** Settles when each system has been tried once. Those that are down are tried again from then on. */
  async connect(systems: readonly System[] = this.#options.systems): Promise<void> {
    if (this.#refusal === STOPPING) return;
    for (const system of systems) {
      const host = createHost(system, this.#options);
      if (host) this.#hosts.set(system.name, host);
    }
    this.#refusal = undefined;
    await Promise.all([...this.#hosts.values()].map((host) => host.start()));
  }

  /** Drops every link, which backs out the work on it. `connect` may follow. */
  disconnect(reason: string): void {
    if (this.#refusal !== STOPPING) this.#refusal = reason;
    for (const host of this.#hosts.values()) host.close();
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
      const sessions = [...this.#hosts.values()].map((host) => host.status().sessions);
      const busy = this.#units.size + this.#calls.size > 0 || sessions.some((each) => each?.busy || each?.queued);
      return busy || this.#terminals.isStepping ? undefined : true;
    });
    await this.#terminals.close();
  }

  async close(): Promise<void> {
    clearInterval(this.#purging);
    this.disconnect(STOPPING);
    await Promise.all([this.#terminals.close(), ...this.#units.all().map((unit) => unit.expire(STOPPING))]);
    this.#recorder.close();
  }

  async link(request: LinkRequest, isAbandoned?: () => boolean): Promise<LinkReply> {
    return await this.#prepare(request).run(isAbandoned);
  }

  async startCall(request: CallRequest): Promise<void> {
    const { link, claim } = request;
    const host = link.luw ? undefined : this.#hostForNewWork(link.system);
    if (host) checkUp(host);
    // A link in a unit of work has its turn, and one that has begun has its session.
    const room = host ? host.system.queue.length + (host.status().sessions?.limit ?? 1) : Number.POSITIVE_INFINITY;
    await this.#calls.start(request, room, () => {
      const { key } = link;
      if (!key || !claim) return this.#prepare(link);
      return { run: (): Promise<LinkReply> => this.#keyed.run({ ...link, key }, claim), cancel: (): void => {} };
    });
  }

  async inquire(request: InquiryRequest): Promise<Finding> {
    return await this.#host(request.system).inquire(request);
  }

  /** Deletes the expired records of each host's ledger. It runs by itself every hour. */
  async purge(): Promise<void> {
    for (const [system, host] of this.#hosts) {
      await host.purge?.().catch((error) => {
        this.#options.log.warn({ system, reason: Failure.from(error).message }, "the ledger was not purged");
      });
    }
  }

  async awaitCall({ id, owner, waitMs }: Owned & Waiting): Promise<void> {
    if (owner !== this.#owner) throw new OwnerLost(false);
    await this.#calls.wait(id, waitMs);
  }

  async openLuw(request: OpenLuwRequest): Promise<LuwStatus> {
    const hosts = [...this.#hosts.values()].filter(({ system }) => system.hasAgent);
    const likely = hosts.find((host) => host.status().state === "up") ?? hosts[0];
    const host = this.#hostForNewWork(request.system ?? (likely?.system ?? this.#options.systems[0])?.name ?? "");
    if (!host.system.hasAgent) {
      throw new Failure(
        "STATE_CHECK",
        "not-run",
        `System ${host.system.name} has no agent, so it has no units of work.`,
      );
    }
    checkUp(host);
    if (hosts.length === 1 && host.status().sessions?.limit === 1) {
      throw new Failure(
        "NO_SESSIONS",
        "not-run",
        `System ${host.system.name} has one session, which is kept for one-shot calls.`,
      );
    }
    return await this.#units.open(request);
  }

  async controlLuw(request: LuwRequest): Promise<LuwStatus> {
    return await this.#units.find(request.id).control(request);
  }

  async addTerminal(request: AddTerminal): Promise<TerminalItem & TerminalStatus> {
    // A terminal needs no SNA identity, so a spare connector takes them too.
    if (this.#refusal === STOPPING) throw unavailable(request.system, STOPPING);
    const system = this.#options.systems.find(({ name }) => name === request.system);
    if (!system) throw new Failure("UNKNOWN_SERVER", "not-run", `There is no system "${request.system}".`);
    return await this.#terminals.add(request, system);
  }

  stepTerminal(request: Owned & Waiting & Step): Promise<StepResult> {
    return this.#terminals.step(request);
  }

  controlTerminal(request: Owned & Waiting & TerminalControl): Promise<TerminalStatus> {
    return this.#terminals.control(request);
  }

  async systems(): Promise<SystemStatus[]> {
    const reason = this.#refusal;
    return this.#options.systems.map(({ name, description, takesLinks }) => {
      if (!takesLinks) return { name, description, state: "unknown" };
      const status = reason === undefined ? this.#hosts.get(name)?.status() : undefined;
      return { name, description, ...(status ?? { state: "down", reason }) };
    });
  }

  #prepare(request: LinkRequest): PreparedLink {
    if (!request.luw) {
      const host = this.#hostForNewWork(request.system);
      return {
        run: (isAbandoned): Promise<LinkReply> => this.#linkOnce(host, request, isAbandoned),
        cancel: (): void => {},
      };
    }
    return this.#units.find(request.luw.id).prepare(request, this.#host(request.system));
  }

  #linkOnce(host: Host, request: LinkRequest, isAbandoned?: () => boolean): Promise<LinkReply> {
    const { key } = request;
    if (!key) return host.link(request, isAbandoned);
    if (this.#runningKeys.get(key.id) === key.hash) return Promise.reject(keyInProgress());
    this.#runningKeys.set(key.id, key.hash);
    return host.link(request, isAbandoned).finally(() => this.#runningKeys.delete(key.id));
  }

  #hostForNewWork(system: string): Host {
    if (this.#refusal) throw unavailable(system, this.#refusal);
    return this.#host(system);
  }

  #host(system: string): Host {
    const host = this.#hosts.get(system);
    if (host) return host;
    if (this.#refusal) throw unavailable(system, this.#refusal);
    throw new Failure("UNKNOWN_SERVER", "not-run", `No system "${system}" takes program links.`);
  }
}

/** Throws what a link would meet at once, for a caller that will not wait to hear of it. */
function checkUp(host: Host): void {
  const { state, reason } = host.status();
  if (state === "down") throw unavailable(host.system.name, reason);
}

function unavailable(system: string, reason: string | undefined): Failure {
  return new Failure("NO_CICS", "not-run", `System ${system} is not available: ${reason}`);
}
