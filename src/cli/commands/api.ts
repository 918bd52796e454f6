import { getRequestListener } from "@hono/node-server";
import { loadCatalog } from "../../catalog/load.ts";
import { runUntilStopped } from "../lifecycle.ts";
import { listenHttp } from "../listen.ts";
import { createLog } from "../log.ts";
import { remoteApp } from "../remote-app.ts";
import type { ServerOptions } from "../server-options.ts";

export async function api(options: ServerOptions): Promise<void> {
  const app = remoteApp(loadCatalog(options.config), createLog("api"));
  await runUntilStopped(async (cleanup) => {
    const server = await listenHttp(options);
    server.serve(getRequestListener(app.fetch));
    cleanup.add(() => server.close());
    console.log(`listening on ${server.url}`);
  });
}
