import type { Key, Table } from "./table.ts";

/**
 * `committing`: the commit may have left for the host. `in-doubt`: and nobody heard its answer.
 * `split`: a program took a syncpoint of its own, so part may have committed.
 */
export type LuwState = "open" | "committing" | "committed" | "backed-out" | "in-doubt" | "split";

export interface LuwItem {
  readonly state: LuwState;
  readonly caller: string;
  /** The connector that holds it. */
  readonly owner: string;
  readonly system?: string;
  /** Why it did not commit. */
  readonly reason?: string;
}

/**
 * The states from which each may be written. Only the owner sends a commit, and only once it has written
 * `committing`. So whoever writes `backed-out` over `open` has won, and knows that nothing will ever commit.
 */
const WRITES = {
  // A write of `committing` that seemed to fail may have happened.
  beginCommit: { to: "committing", from: ["open", "committing"] },
  abandon: { to: "backed-out", from: ["open"] },
  doubt: { to: "in-doubt", from: ["committing"] },
} as const satisfies Record<string, { to: LuwState; from: LuwState[] }>;

const UNSETTLED: readonly LuwState[] = ["open", "committing", "in-doubt"];

/** The items of units of work. An id is a digest of the token, so the table holds no usable token. */
export class LuwItems {
  readonly #table: Table;
  readonly #retentionMs: number;

  constructor(table: Table, retentionMs: number) {
    this.#table = table;
    this.#retentionMs = retentionMs;
  }

  get(id: string): Promise<LuwItem | undefined> {
    return this.#table.get(keyOf(id));
  }

  async create(id: string, item: Omit<LuwItem, "state">, lifetimeMs: number): Promise<void> {
    const keepMs = lifetimeMs + this.#retentionMs;
    await this.#table.write(keyOf(id), { set: { ...item, state: "open" }, keepMs, ifAny: ["absent"] });
  }

  /** Gives the item as it now is, or undefined if another write came first. */
  move(id: string, write: keyof typeof WRITES, more: Partial<LuwItem> = {}): Promise<LuwItem | undefined> {
    const { to, from } = WRITES[write];
    return this.#write(id, { ...more, state: to }, from);
  }

  /** Records the end as the host gave it, or as the owner knows it to be. */
  settle(id: string, end: Pick<LuwItem, "state" | "reason" | "system">): Promise<LuwItem | undefined> {
    return this.#write(id, end, end.state === "split" ? [...UNSETTLED, "backed-out"] : UNSETTLED);
  }

  #write(id: string, set: Partial<LuwItem>, from: readonly LuwState[]): Promise<LuwItem | undefined> {
    const ifAny = from.map((state) => ({ equals: { state } }));
    return this.#table.write(keyOf(id), { set, keepMs: this.#retentionMs, ifAny });
  }
}

function keyOf(id: string): Key {
  return { pk: `luw#${id}`, sk: "luw" };
}
