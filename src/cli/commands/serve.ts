import { createApp } from "../../api/app.ts";
import { loadCatalog } from "../../catalog/load.ts";
import { ASSETS } from "../installation.ts";
import { runUntilStopped } from "../lifecycle.ts";
import { listenHttp, listening } from "../listen.ts";
import { createLog } from "../log.ts";
import { dataFolder, type ServerOptions } from "../server-options.ts";
import { startConnector } from "../start-connector.ts";

export async function serve(options: ServerOptions): Promise<void> {
  const catalog = loadCatalog(options.config);
  const log = createLog("gateway");
  await runUntilStopped(async (cleanup) => {
    const connector = await startConnector(catalog, dataFolder(options), log, cleanup);
    const app = createApp({ catalog, connector, log, assets: ASSETS });
    const server = await listening(options, listenHttp(app.fetch, options));
    cleanup.add(() => server.close());
    console.log(`listening on ${server.url}`);
  });
}
