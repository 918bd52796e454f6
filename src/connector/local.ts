import { Failure } from "../base/failure.ts";
import type { Log } from "../base/log.ts";
import type { System } from "../catalog/catalog.ts";
import { HostSystem } from "./host-system.ts";
import type { Connector, LinkReply, LinkRequest, SystemStatus } from "./interface.ts";
import { Lu62Transport } from "./lu62/transport.ts";

/** The connector itself, called in its own process. */
export class LocalConnector implements Connector {
  readonly #systems: readonly System[];
  readonly #hosts: Map<string, HostSystem> = new Map();

  constructor(systems: readonly System[], log: Log) {
    this.#systems = systems;
    for (const system of systems) {
      if (!system.lu62) continue;
      this.#hosts.set(system.name, new HostSystem(system, new Lu62Transport(system, system.lu62, log)));
    }
  }

  /** Settles when each system has been tried once. Those that are down are tried again from then on. */
  async start(): Promise<void> {
    await Promise.all([...this.#hosts.values()].map((host) => host.transport.start()));
  }

  close(): void {
    for (const host of this.#hosts.values()) host.transport.close();
  }

  link(request: LinkRequest): Promise<LinkReply> {
    const host = this.#hosts.get(request.system);
    if (host) return host.link(request);
    return Promise.reject(new Failure("UNKNOWN_SERVER", "not-run", `No system ${request.system} takes program links.`));
  }

  async systems(): Promise<SystemStatus[]> {
    return this.#systems.map(({ name, description }) => ({
      name,
      description,
      ...(this.#hosts.get(name)?.transport.status() ?? { state: "unknown" }),
    }));
  }
}
