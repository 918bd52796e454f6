import type { Log } from "../base/log.ts";
import type { Catalog, System } from "../catalog/catalog.ts";
import { CLI_SCRIPT } from "./installation.ts";
import type { Cleanup } from "./lifecycle.ts";
import { SandboxChild } from "./sandbox-child.ts";

/** Starts the config's sandboxes. It gives all the systems, with the sandboxes' addresses filled in. */
export function startSandboxes(catalog: Catalog, data: string, log: Log, cleanup: Cleanup): Promise<System[]> {
  async function withSandbox(system: System): Promise<System> {
    const { sandbox, lu62, sockets, tn3270 } = system;
    if (!sandbox) return system;
    const link = sockets ? "sockets" : "dlsw";
    const servesTerminals = tn3270?.port === 0;
    const child = new SandboxChild({
      cli: CLI_SCRIPT,
      config: catalog.file,
      system: system.name,
      link,
      servesTerminals,
      data,
      log,
    });
    cleanup.add(() => child.stop());
    const address = { host: "127.0.0.1", port: await child.start() };
    return {
      ...system,
      lu62: lu62 && { ...lu62, dlsw: address },
      sockets: sockets && { ...sockets, ...address },
      tn3270: servesTerminals ? { ...tn3270, host: address.host, port: child.tn3270Port } : tn3270,
    };
  }

  return Promise.all([...catalog.systems.values()].map(withSandbox));
}
