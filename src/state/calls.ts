import type { LinkData } from "../agent/link-data.ts";
import type { FailureData, Outcome } from "../base/failure.ts";
import type { Key, Table } from "./table.ts";
import { loadValue, type StoredValue, storeValue } from "./values.ts";

/** An asynchronous call. */
export interface Call {
  readonly id: string;
  readonly caller: string;
  readonly qualifier?: string;
  readonly system: string;
  /** The service that reads the reply. Absent for a raw link. */
  readonly service?: string;
}

/** Its reply is kept as the host's bytes. */
export type CallResult =
  | { readonly reply: { readonly data: LinkData; readonly outcome: Outcome; readonly replayed?: boolean } }
  | { readonly failure: FailureData };

export interface CallItem extends Call, StoredValue {
  /** `lost`: its connector went silent, and may yet write `done`. */
  readonly state: "running" | "lost" | "done";
  readonly owner: string;
  /** The sort key of its inbox entry. */
  readonly entry: string;
  /** Set once its reply has been handed out. */
  readonly taken?: number;
}

/** Leads to a call whose reply may not have been handed out. The call's own item decides. */
export interface InboxEntry extends Key, Pick<CallItem, "id" | "owner" | "qualifier"> {
  readonly state: "running" | "ready";
}

/** Each call has an item, and an entry in its caller's inbox. */
export class CallItems {
  readonly #table: Table;
  readonly #retentionMs: number;

  constructor(table: Table, retentionMs: number) {
    this.#table = table;
    this.#retentionMs = retentionMs;
  }

  /** The item of a call that starts now. Entries sort by their start. */
  static describe(call: Call, owner: string): CallItem {
    return { ...call, state: "running", owner, entry: `${String(Date.now()).padStart(15, "0")}#${call.id}` };
  }

  get(id: string): Promise<CallItem | undefined> {
    return this.#table.get(keyOf(id));
  }

  result(item: CallItem): Promise<CallResult> {
    return loadValue(this.#table, item);
  }

  async create(item: CallItem, lifetimeMs: number): Promise<void> {
    const { id, owner, qualifier } = item;
    const write = { keepMs: lifetimeMs + this.#retentionMs, ifAny: ["absent"] } as const;
    await this.#table.write(keyOf(id), { ...write, set: { ...item } });
    await this.#table.write(entryOf(item), { ...write, set: { id, owner, qualifier, state: "running" } });
  }

  async finish(item: CallItem, result: CallResult): Promise<void> {
    const keepMs = this.#retentionMs;
    const stored = await storeValue(this.#table, keyOf(item.id).pk, result, keepMs);
    await this.#table.write(keyOf(item.id), { set: { ...item, ...stored, state: "done" }, keepMs });
    await this.#table.write(entryOf(item), { set: { state: "ready" }, keepMs, ifAny: [RUNNING] });
  }

  /** Ends a call whose caller was refused, whichever of its first writes happened or is still on its way. */
  withdraw(item: CallItem, failure: FailureData): Promise<void> {
    return this.finish({ ...item, taken: 1 }, { failure });
  }

  /** Gives the item as it then is. */
  async markLost(id: string): Promise<CallItem | undefined> {
    return (await this.#table.write(keyOf(id), { set: { state: "lost" }, ifAny: [RUNNING] })) ?? (await this.get(id));
  }

  inbox(caller: string): AsyncGenerator<InboxEntry> {
    return this.#table.query(`inbox#${caller}`);
  }

  /** True for one taker only. */
  async take(item: CallItem): Promise<boolean> {
    const ifAny = [{ equals: { id: item.id, taken: undefined } }];
    const won = !item.taken && (await this.#table.write(keyOf(item.id), { set: { taken: 1 }, ifAny })) !== undefined;
    // An entry that stays is harmless.
    await this.#table.remove(entryOf(item)).catch(() => {});
    return won;
  }
}

const RUNNING = { equals: { state: "running" } };

function keyOf(id: string): Key {
  return { pk: `call#${id}`, sk: "call" };
}

function entryOf({ caller, entry }: CallItem): Key {
  return { pk: `inbox#${caller}`, sk: entry };
}
