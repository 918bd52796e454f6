import type { Log } from "../base/log.ts";
import type { Catalog, System } from "../catalog/catalog.ts";
import { CLI_SCRIPT } from "./installation.ts";
import type { Cleanup } from "./lifecycle.ts";
import { SandboxChild } from "./sandbox-child.ts";

/** Starts the config's sandboxes. It gives all the systems, with the sandboxes' addresses filled in. */
export function startSandboxes(catalog: Catalog, data: string, log: Log, cleanup: Cleanup): Promise<System[]> {
  async function withSandbox(system: System): Promise<System> {
    if (!system.sandbox || !system.lu62) return system;
    const child = new SandboxChild({ cli: CLI_SCRIPT, config: catalog.file, system: system.name, data, log });
    cleanup.add(() => child.stop());
    return { ...system, lu62: { ...system.lu62, dlsw: { host: "127.0.0.1", port: await child.start() } } };
  }

  return Promise.all([...catalog.systems.values()].map(withSandbox));
}
