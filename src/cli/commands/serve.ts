import { join } from "node:path";
import { getRequestListener } from "@hono/node-server";
import { createApp } from "../../api/app.ts";
import type { Log } from "../../base/log.ts";
import type { Catalog } from "../../catalog/catalog.ts";
import { loadCatalog } from "../../catalog/load.ts";
import { LocalConnector } from "../../connector/local.ts";
import { embedTable } from "../../state/embedded.ts";
import { createStore, type Store } from "../../state/store.ts";
import { ASSETS } from "../installation.ts";
import { type Cleanup, runUntilStopped } from "../lifecycle.ts";
import { listenHttp } from "../listen.ts";
import { createLog } from "../log.ts";
import { hasSharedTable, sharedStore } from "../open-store.ts";
import { dataFolder, type ServerOptions } from "../server-options.ts";
import { startSandboxes } from "../start-sandboxes.ts";
import { TraceFile } from "../trace-file.ts";

export async function serve(options: ServerOptions & { readonly trace?: string }): Promise<void> {
  const catalog = loadCatalog(options.config);
  const log = createLog("gateway");
  const data = dataFolder(options);
  const tracer = options.trace === undefined ? undefined : new TraceFile(options.trace, log);
  await runUntilStopped(async (cleanup) => {
    const store = await openStore(catalog, data, log, cleanup);
    const systems = await startSandboxes(catalog, data, log, cleanup);
    const connector = new LocalConnector({ terminals: catalog.terminals, systems, store, log, tracer });
    cleanup.add(() => connector.close());
    await connector.connect();
    const server = await listenHttp(options);
    server.serve(getRequestListener(createApp({ catalog, connector, store, log, assets: ASSETS }).fetch));
    cleanup.add(() => server.close());
    cleanup.add(() => connector.drain(catalog.connector.drainMs));
    console.log(`listening on ${server.url}`);
  });
}

async function openStore(catalog: Catalog, data: string, log: Log, cleanup: Cleanup): Promise<Store> {
  if (hasSharedTable(catalog)) return sharedStore(catalog, log);
  const { table, close } = await embedTable(join(data, "state"), log);
  cleanup.add(close);
  return createStore(table, catalog.state.retentionMs, catalog.terminals.retentionMs);
}
