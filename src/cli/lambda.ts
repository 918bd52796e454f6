import { handle } from "hono/aws-lambda";
import { createApp } from "../api/app.ts";
import { UserError } from "../base/user-error.ts";
import { loadCatalog } from "../catalog/load.ts";
import { LocalConnector } from "../connector/local.ts";
import { ASSETS } from "./installation.ts";
import { createLog } from "./log.ts";

/** The API for API Gateway events, on the config that HOSTLINK_CONFIG names. */
export async function lambdaHandler(): Promise<ReturnType<typeof handle>> {
  const catalog = loadCatalog(process.env.HOSTLINK_CONFIG ?? "hostlink.yaml");
  const systems = [...catalog.systems.values()];
  const local = systems.find(({ sandbox }) => sandbox);
  if (local) throw new UserError(`A function cannot start a sandbox. Give system ${local.name} an lu62: section.`);
  const log = createLog("function");
  const connector = new LocalConnector(systems, log);
  await connector.start();
  return handle(createApp({ catalog, connector, log, assets: ASSETS }));
}
