import { join } from "node:path";
import { onTestFinished } from "vitest";
import { createApp } from "../../src/api/app.ts";
import type { System } from "../../src/catalog/catalog.ts";
import { loadCatalog } from "../../src/catalog/load.ts";
import { LocalConnector } from "../../src/connector/local.ts";
import { startSandbox } from "../../src/sandbox/server.ts";
import { client } from "./http.ts";
import { scratch } from "./scratch.ts";

// The real parts in the test's own process, joined by real sockets. Each closes when its test ends.

type Files = Record<string, string | Uint8Array>;

export function recordingLog() {
  const lines: object[] = [];
  const write = (fields: object, message: string) => void lines.push({ ...fields, message });
  return { lines, info: write, warn: write, error: write };
}

export function catalogOf(yaml: string, files: Files = {}, environment = {}) {
  return loadCatalog(join(scratch({ "hostlink.yaml": yaml, ...files }), "hostlink.yaml"), environment);
}

export async function sandboxOf(system: System, { port = 0, dataDir = scratch() } = {}) {
  const address = { host: "127.0.0.1", port };
  const sandbox = await startSandbox({ system, spec: system.sandbox, address, dataDir, log: recordingLog() });
  onTestFinished(() => sandbox.close());
  return { ...sandbox, dataDir };
}

/** The API and the connector. A system with a `sandbox:` section gets one. */
export async function gatewayOf(yaml: string, files: Files = {}) {
  const catalog = catalogOf(yaml, files);
  const log = recordingLog();
  const systems: System[] = [];
  for (const system of catalog.systems.values()) {
    const port = system.sandbox && (await sandboxOf(system)).port;
    systems.push(port ? { ...system, lu62: { ...system.lu62, dlsw: { host: "127.0.0.1", port } } } : system);
  }
  const connector = new LocalConnector(systems, log);
  onTestFinished(() => connector.close());
  await connector.start();
  const app = createApp({ catalog, connector, log, assets: "" });
  return { ...client(app.request), app, log };
}

/** A copybook in fixed format, from its entries. */
export function copybook(...entries: string[]) {
  return entries.map((entry) => `       ${entry}\n`).join("");
}
