import { CallItems } from "./calls.ts";
import { KeyItems } from "./keys.ts";
import { LeaseItems } from "./leases.ts";
import { LuwItems } from "./luws.ts";
import type { Table } from "./table.ts";
import { TerminalItems } from "./terminals.ts";

/** All that functions and connectors share. */
export interface Store {
  readonly luws: LuwItems;
  readonly calls: CallItems;
  readonly keys: KeyItems;
  readonly terminals: TerminalItems;
  readonly leases: LeaseItems;
}

export function createStore(table: Table, retentionMs: number, eventRetentionMs: number): Store {
  return {
    luws: new LuwItems(table, retentionMs),
    calls: new CallItems(table, retentionMs),
    keys: new KeyItems(table, retentionMs),
    terminals: new TerminalItems(table, eventRetentionMs),
    leases: new LeaseItems(table),
  };
}
