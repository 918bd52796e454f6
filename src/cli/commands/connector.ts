import { networkInterfaces } from "node:os";
import { UserError } from "../../base/user-error.ts";
import { loadCatalog } from "../../catalog/load.ts";
import { IdentityLease } from "../../connector/identity-lease.ts";
import { LocalConnector } from "../../connector/local.ts";
import { connectorPort } from "../../connector/port/server.ts";
import { runUntilStopped } from "../lifecycle.ts";
import { listenHttp, showAddress } from "../listen.ts";
import { createLog } from "../log.ts";
import { portSecret, sharedStore } from "../open-store.ts";
import { dataFolder, type ServerOptions } from "../server-options.ts";
import { startSandboxes } from "../start-sandboxes.ts";
import { TraceFile } from "../trace-file.ts";

interface ConnectorOptions extends ServerOptions {
  readonly advertise?: string;
  readonly trace?: string;
}

export async function connector(options: ConnectorOptions): Promise<void> {
  const catalog = loadCatalog(options.config);
  const log = createLog("connector");
  const store = sharedStore(catalog, log);
  const secret = portSecret(catalog);
  const host = options.advertise ?? reachableAddress(options.host);
  const { identities, leaseMs, drainMs } = catalog.connector;
  const tracer = options.trace === undefined ? undefined : new TraceFile(options.trace, log);
  await runUntilStopped(async (cleanup) => {
    const systems = await startSandboxes(catalog, dataFolder(options), log, cleanup);
    const server = await listenHttp(options);
    const local = new LocalConnector({
      terminals: catalog.terminals,
      systems,
      store,
      log,
      tracer,
      url: `http://${showAddress({ host, port: server.port })}`,
    });
    const lease = new IdentityLease({ identities, leaseMs, systems, connector: local, items: store.leases, log });
    server.serve(connectorPort(local, secret, log));
    cleanup.add(() => lease.release());
    cleanup.add(() => Promise.all([local.close(), server.close()]));
    cleanup.add(() => local.drain(drainMs));
    await (identities.length > 0 ? lease.start() : local.connect());
    console.log(`connector listening on ${server.url}`);
  });
}

/** A token leads to this address, so it must name this one process. */
function reachableAddress(host: string): string {
  if (host !== "0.0.0.0" && host !== "::") return host;
  const all = Object.values(networkInterfaces()).flat();
  const own = all.find((each) => each?.family === "IPv4" && !each.internal && !each.address.startsWith("169.254."));
  if (!own) throw new UserError("This machine has no address that others can reach. Give one with --advertise.");
  return own.address;
}
