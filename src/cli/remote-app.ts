import { createApp } from "../api/app.ts";
import type { App } from "../api/context.ts";
import type { Log } from "../base/log.ts";
import type { Catalog } from "../catalog/catalog.ts";
import { RemoteConnector } from "../connector/port/remote.ts";
import { ASSETS } from "./installation.ts";
import { portSecret, sharedStore } from "./open-store.ts";

/** The API alone, with its connectors and its table elsewhere. */
export function remoteApp(catalog: Catalog, log: Log): App {
  const store = sharedStore(catalog, log);
  const systems = [...catalog.systems.values()];
  const connector = new RemoteConnector({ urls: catalog.connector.urls, secret: portSecret(catalog), systems, log });
  return createApp({ catalog, connector, store, log, assets: ASSETS });
}
