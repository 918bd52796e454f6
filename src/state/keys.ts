import type { LinkData } from "../agent/link-data.ts";
import type { Key, Table } from "./table.ts";
import { inlineValue, loadValue, type StoredValue } from "./values.ts";

/**
 * An Idempotency-Key. The host's ledger decides whether it has run, so losing this item is harmless. The item numbers
 * the attempts, knows whether one may still commit, and saves a trip to the host for a replay.
 */
export interface KeyItem extends StoredValue {
  /** `split`: the program took a syncpoint of its own and then failed. */
  readonly state: "open" | "committed" | "split";
  readonly hash: string;
  readonly attempt: number;
  /** No attempt up to this one can commit any more. */
  readonly settled?: number;
  /** The asynchronous call of the last attempt that had one. */
  readonly call?: string;
}

/** Further back than any two of our clocks differ. */
const LONG_AGO_MS = -3_600_000;

export class KeyItems {
  readonly retentionMs: number;
  readonly #table: Table;

  constructor(table: Table, retentionMs: number) {
    this.retentionMs = retentionMs;
    this.#table = table;
  }

  get(id: string): Promise<KeyItem | undefined> {
    return this.#table.get(keyOf(id));
  }

  /** Numbers a new attempt. Gives undefined if the key has another hash, or is no longer open. */
  claim(id: string, hash: string, call: string | undefined): Promise<KeyItem | undefined> {
    return this.#table.write(keyOf(id), {
      set: { state: "open", hash, value: undefined, ...(call && { call }) },
      increment: "attempt",
      keepMs: this.retentionMs,
      ifAny: ["absent", { equals: { state: "open", hash } }],
    });
  }

  /** A reply that does not fit the item is left to the host's ledger. */
  async commit(id: string, hash: string, reply: LinkData | undefined): Promise<void> {
    const set = { state: "committed", hash, value: reply && inlineValue(reply) };
    await this.#table.write(keyOf(id), { set, ifAny: [{ equals: { hash } }] });
  }

  async markSplit(id: string, hash: string): Promise<void> {
    await this.#table.write(keyOf(id), { set: { state: "split" }, ifAny: [{ equals: { state: "open", hash } }] });
  }

  /** Expires the item at once, unless it has become another request's. */
  async forget(id: string, hash: string): Promise<void> {
    await this.#table.write(keyOf(id), { set: {}, keepMs: LONG_AGO_MS, ifAny: [{ equals: { state: "open", hash } }] });
  }

  /** Records that nothing up to `settled` can commit, unless a later attempt than `claimed` has begun. */
  async settle(id: string, claimed: number, settled: number): Promise<void> {
    const ifAny = [{ equals: { state: "open", attempt: claimed } }];
    await this.#table.write(keyOf(id), { set: { attempt: settled, settled }, ifAny });
  }

  async reply(item: KeyItem): Promise<LinkData | undefined> {
    return item.value && (await loadValue<LinkData>(this.#table, item));
  }
}

function keyOf(id: string): Key {
  return { pk: `key#${id}`, sk: "key" };
}
