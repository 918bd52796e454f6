import type { LinkData } from "../agent/link-data.ts";
import type { Key, Table } from "./table.ts";
import { loadValue, type StoredValue, storeValue } from "./values.ts";

/**
 * `committing`: the commit may have left for the host. `in-doubt`: and nobody heard its answer.
 * `split`: a program took a syncpoint of its own, so part may have committed.
 */
export type LuwState = "open" | "committing" | "committed" | "backed-out" | "in-doubt" | "split";

export interface LuwItem extends StoredValue {
  readonly state: LuwState;
  readonly caller: string;
  /** The connector that holds it. */
  readonly owner: string;
  readonly system?: string;
  /** What an inquiry about its commit needs. */
  readonly transaction?: string;
  readonly committingAt?: number;
  /** The id of the request that ordered the commit. */
  readonly committedBy?: string;
  /** Why it did not commit. */
  readonly reason?: string;
}

/** A last link that had a key. Its reply is stored before the commit leaves, as the item's value. */
export interface LastLink {
  readonly id: string;
  readonly hash: string;
  readonly data: LinkData;
}

/**
 * The states from which each may be written. Only the owner sends a commit, and only once it has written
 * `committing`. So whoever writes `backed-out` over `open` has won, and knows that nothing will ever commit.
 */
const WRITES = {
  beginCommit: { to: "committing", from: ["open"] },
  abandon: { to: "backed-out", from: ["open"] },
  doubt: { to: "in-doubt", from: ["committing"] },
} as const satisfies Record<string, { to: LuwState; from: LuwState[] }>;

const UNSETTLED: readonly LuwState[] = ["open", "committing", "in-doubt"];

/** The items of units of work. An id is a digest of the token, so the table holds no usable token. */
export class LuwItems {
  readonly retentionMs: number;
  readonly #table: Table;

  constructor(table: Table, retentionMs: number) {
    this.#table = table;
    this.retentionMs = retentionMs;
  }

  get(id: string): Promise<LuwItem | undefined> {
    return this.#table.get(keyOf(id));
  }

  async create(id: string, item: Omit<LuwItem, "state">, lifetimeMs: number): Promise<void> {
    const keepMs = lifetimeMs + this.retentionMs;
    await this.#table.write(keyOf(id), { set: { ...item, state: "open" }, keepMs, ifAny: ["absent"] });
  }

  /** Gives the item as it now is, or undefined if another write came first. */
  move(id: string, write: keyof typeof WRITES, more: Partial<LuwItem> = {}): Promise<LuwItem | undefined> {
    const { to, from } = WRITES[write];
    return this.#write(id, { ...more, state: to }, from);
  }

  storeLastLink(id: string, link: LastLink): Promise<StoredValue> {
    return storeValue(this.#table, keyOf(id).pk, link, this.retentionMs);
  }

  async lastLink(item: LuwItem): Promise<LastLink | undefined> {
    return item.value || item.parts ? await loadValue<LastLink>(this.#table, item) : undefined;
  }

  /** Records the end as the host gave it, or as the owner knows it to be. */
  settle(id: string, end: Pick<LuwItem, "state" | "reason" | "system">): Promise<LuwItem | undefined> {
    return this.#write(id, end, end.state === "split" ? [...UNSETTLED, "backed-out"] : UNSETTLED);
  }

  #write(id: string, set: Partial<LuwItem>, from: readonly LuwState[]): Promise<LuwItem | undefined> {
    const ifAny = from.map((state) => ({ equals: { state } }));
    return this.#table.write(keyOf(id), { set, keepMs: this.retentionMs, ifAny });
  }
}

function keyOf(id: string): Key {
  return { pk: `luw#${id}`, sk: "luw" };
}
