import { handle } from "hono/aws-lambda";
import { loadCatalog } from "../catalog/load.ts";
import { createLog } from "./log.ts";
import { remoteApp } from "./remote-app.ts";

/** The API for API Gateway events, on the config that HOSTLINK_CONFIG names. */
export function lambdaHandler(): ReturnType<typeof handle> {
  return handle(remoteApp(loadCatalog(process.env.HOSTLINK_CONFIG ?? "hostlink.yaml"), createLog("function")));
}
