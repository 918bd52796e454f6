import type { Log } from "../base/log.ts";
import type { Tracer } from "../base/tracer.ts";
import type { System } from "../catalog/catalog.ts";
import { ElmHost } from "./elm/host.ts";
import type { Host } from "./host.ts";
import { HostSystem } from "./host-system.ts";
import { Lu62Transport } from "./lu62/transport.ts";
import { SocketsTransport } from "./sockets/transport.ts";

export interface LinkTools {
  readonly log: Log;
  readonly tracer?: Tracer;
}

/** The Host for a system's link type, or undefined if it takes no program links. */
export function createHost(system: System, { log, tracer }: LinkTools): Host | undefined {
  const { lu62, sockets, elm } = system;
  if (elm) return new ElmHost(system, elm, log, tracer);
  if (sockets) return new HostSystem(system, new SocketsTransport(system, sockets, log, tracer));
  return lu62 && new HostSystem(system, new Lu62Transport(system, lu62, log, tracer));
}
