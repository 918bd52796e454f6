import type { Log } from "../base/log.ts";
import { UserError } from "../base/user-error.ts";
import type { Catalog } from "../catalog/catalog.ts";
import { createStore, type Store } from "../state/store.ts";
import { Table } from "../state/table.ts";

export function hasSharedTable({ state }: Catalog): boolean {
  return state.table !== undefined || state.endpoint !== undefined;
}

/** The table that the config names. Nothing is sent to it until it is needed. */
export function sharedStore(catalog: Catalog, log: Log): Store {
  if (!hasSharedTable(catalog)) {
    throw new UserError(
      `${catalog.file} needs state.table or state.endpoint, because separate processes share a DynamoDB.`,
    );
  }
  const { table = "hostlink", endpoint, region, retentionMs } = catalog.state;
  return createStore(new Table({ table, endpoint, region }, log), retentionMs, catalog.terminals.retentionMs);
}

export function portSecret({ file, connector }: Catalog): string {
  if (connector.secret) return connector.secret;
  throw new UserError(`${file} needs connector.secret, which guards the port between the API and the connector.`);
}
