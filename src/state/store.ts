import { CallItems } from "./calls.ts";
import { KeyItems } from "./keys.ts";
import { LeaseItems } from "./leases.ts";
import { LuwItems } from "./luws.ts";
import type { Table } from "./table.ts";

/** All that functions and connectors share. */
export interface Store {
  readonly luws: LuwItems;
  readonly calls: CallItems;
  readonly keys: KeyItems;
  readonly leases: LeaseItems;
}

export function createStore(table: Table, retentionMs: number): Store {
  return {
    luws: new LuwItems(table, retentionMs),
    calls: new CallItems(table, retentionMs),
    keys: new KeyItems(table, retentionMs),
    leases: new LeaseItems(table),
  };
}
