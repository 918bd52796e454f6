import { readFileSync } from "node:fs";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { createApp } from "../../src/api/app.ts";
import type { System } from "../../src/catalog/catalog.ts";
import { loadCatalog } from "../../src/catalog/load.ts";
import { LocalConnector } from "../../src/connector/local.ts";
import { startSandbox } from "../../src/sandbox/server.ts";
import { createStore } from "../../src/state/store.ts";
import { Table } from "../../src/state/table.ts";
import { type Dynamo, startDynamo } from "./dynamo.ts";
import { client } from "./http.ts";
import { root } from "./needs.ts";
import { scratch } from "./scratch.ts";

// The real parts in the test's own process, joined by real sockets. Each closes when its test ends.

export const BANK_FOLDER = join(root, "examples/bank");

type Files = Record<string, string | Uint8Array>;

export function recordingLog() {
  const lines: object[] = [];
  const write = (fields: object, message: string) => void lines.push({ ...fields, message });
  return { lines, info: write, warn: write, error: write };
}

export function catalogOf(yaml: string, files: Files = {}, environment = {}) {
  return loadCatalog(join(scratch({ "hostlink.yaml": yaml, ...files }), "hostlink.yaml"), environment);
}

type SandboxPlace = { port?: number; dataDir?: string; socketsPort?: number; tn3270Port?: number };

export async function sandboxOf(
  system: System,
  { port = 0, dataDir = scratch(), socketsPort, tn3270Port }: SandboxPlace = {},
) {
  const address = { host: "127.0.0.1", port };
  const sandbox = await startSandbox({
    system,
    spec: system.sandbox,
    address,
    socketsPort,
    tn3270Port,
    dataDir,
    log: recordingLog(),
  });
  onTestFinished(() => sandbox.close());
  return { ...sandbox, dataDir };
}

export async function tableOf(shared?: Dynamo) {
  const dynamo = shared ?? (await startDynamo());
  const table = new Table({ table: "hostlink", endpoint: dynamo.endpoint }, recordingLog());
  onTestFinished(async () => {
    table.close();
    if (!shared) await dynamo.close();
  });
  return { table, dynamo };
}

/** The bank example's config, to be saved in any folder. With `link`, that stands in place of its sandbox. */
export function bankYaml(link?: string) {
  const yaml = readFileSync(join(BANK_FOLDER, "hostlink.yaml"), "utf8").replace(
    / (copybooks|programs)\//g,
    ` ${BANK_FOLDER}/$1/`,
  );
  return link ? yaml.replace(/ {4}sandbox:\n( {6}.*\n)+/, `    ${link}\n`) : yaml;
}

/** The API and the connector. A system with a `sandbox:` section gets one. */
export async function gatewayOf(yaml: string, files: Files = {}, shared?: Dynamo) {
  const catalog = catalogOf(yaml, files);
  const log = recordingLog();
  const systems: System[] = [];
  for (const system of catalog.systems.values()) {
    const sandbox = system.sandbox && (await sandboxOf(system, { tn3270Port: 0 }));
    const lu62 = sandbox && { ...system.lu62, dlsw: { host: "127.0.0.1", port: sandbox.port } };
    systems.push(sandbox ? { ...system, lu62, tn3270: { ...system.tn3270, port: sandbox.tn3270Port } } : system);
  }
  const { table, dynamo } = await tableOf(shared);
  const store = createStore(table, catalog.state.retentionMs, catalog.terminals.retentionMs);
  const connector = new LocalConnector({ terminals: catalog.terminals, systems, store, log });
  onTestFinished(() => connector.close());
  await connector.connect();
  const app = createApp({ catalog, connector, store, log, assets: "" });
  return { ...client(app.request), app, log, dynamo, connector, store };
}

/** A copybook in fixed format, from its entries. */
export function copybook(...entries: string[]) {
  return entries.map((entry) => `       ${entry}\n`).join("");
}
