import { join } from "node:path";
import { UserError } from "../../base/user-error.ts";
import { loadCatalog } from "../../catalog/load.ts";
import { startSandbox } from "../../sandbox/server.ts";
import { startWatchdog } from "../../sandbox/watchdog.ts";
import { runUntilStopped } from "../lifecycle.ts";
import { listening, showAddress } from "../listen.ts";
import { createLog } from "../log.ts";
import { dataFolder, type ServerOptions } from "../server-options.ts";

const RUNAWAY_SECONDS = 10;

interface SandboxCommandOptions extends ServerOptions {
  readonly system?: string;
  readonly socketsPort?: number;
  readonly tn3270Port?: number;
}

export async function sandbox(options: SandboxCommandOptions): Promise<void> {
  const systems = [...loadCatalog(options.config).systems.values()];
  const system = systems.find(({ name, sandbox }) => sandbox && name === (options.system ?? name));
  const spec = system?.sandbox;
  if (!spec) {
    const which = options.system === undefined ? "system" : `system ${options.system}`;
    throw new UserError(`${options.config} has no ${which} with a sandbox: section`);
  }
  const address = { host: options.host, port: options.port };
  const dataDir = join(dataFolder(options), "sandbox", system.name);
  const log = createLog("sandbox");
  await runUntilStopped(async (cleanup) => {
    const { socketsPort, tn3270Port } = options;
    const starting = startSandbox({ system, spec, address, socketsPort, tn3270Port, dataDir, log });
    const server = await listening(address, starting, { "--sockets-port": socketsPort, "--tn3270-port": tn3270Port });
    cleanup.add(() => server.close());
    // A user's program may throw from a timer or promise that it left behind. That must not end the region.
    process.on("uncaughtException", (error) => log.error({ stack: error.stack }, "an error was left unhandled"));
    const hasModules = spec.transactions?.size || [...spec.programs.values()].some(({ kind }) => kind === "module");
    if (hasModules) startWatchdog(RUNAWAY_SECONDS);
    if (server.tn3270Port) console.log(`tn3270 listening on ${showAddress({ ...address, port: server.tn3270Port })}`);
    if (server.socketsPort)
      console.log(`sockets listening on ${showAddress({ ...address, port: server.socketsPort })}`);
    console.log(`dlsw listening on ${showAddress({ host: address.host, port: server.port })}`);
  });
}
