import type { Screen } from "../tn3270/screen.ts";
import type { Key, Table } from "./table.ts";
import { loadValue, type StoredValue, storeValue } from "./values.ts";

export type EndReason = "signoff" | "shutdown" | "out-of-service" | "failed" | "unknown";

/** Hidden fields are blank in `data` and in `screen`. */
export type EventContent =
  | { readonly type: "send"; readonly data: Uint8Array; readonly sense?: string }
  | {
      readonly type: "converse" | "end-transaction";
      readonly data: Uint8Array;
      readonly screen: Screen & { readonly sequence: number };
      readonly transaction?: string;
      readonly abendCode?: string;
    }
  | { readonly type: "start-ati" }
  | { readonly type: "print"; readonly text: string }
  | { readonly type: "end-terminal"; readonly reason: EndReason; readonly detail: string };

export type TerminalEvent = EventContent & { readonly number: number; readonly time: string };

/** A terminal or a printer, with what the host gave it. */
export interface TerminalItem {
  readonly id: string;
  readonly kind: "terminal" | "printer";
  readonly caller: string;
  readonly owner: string;
  readonly system: string;
  readonly model: string;
  readonly netname?: string;
  readonly protocol: string;
  /** The TN3270E functions, with a blank between them. */
  readonly functions: string;
  /** Why it ended, once it has. */
  readonly ended?: string;
  /** An event that was stored, for when all of them have expired. */
  readonly lastEvent?: number;
}

const PAGE = 100;

/** Terminals, under their caller, and the events of each. */
export class TerminalItems {
  readonly #table: Table;
  readonly #keepMs: number;

  constructor(table: Table, keepMs: number) {
    this.#table = table;
    this.#keepMs = keepMs;
  }

  get(caller: string, id: string): Promise<TerminalItem | undefined> {
    return this.#table.get(keyOf({ caller, id }));
  }

  list(caller: string): AsyncGenerator<TerminalItem> {
    return this.#table.query(`terminals#${caller}`);
  }

  async create(item: TerminalItem): Promise<void> {
    await this.#table.write(keyOf(item), { set: { ...item }, keepMs: this.#keepMs, ifAny: ["absent"] });
  }

  /** Also keeps the item from expiring. */
  async update(item: TerminalItem, set: Pick<TerminalItem, "ended" | "lastEvent">): Promise<void> {
    const ifAny = [{ equals: { id: item.id, ended: undefined } }];
    await this.#table.write(keyOf(item), { set, keepMs: this.#keepMs, ifAny });
  }

  /** False if its number is taken. Each number has one writer, so the numbers have no gap and no twin. */
  async append(id: string, event: TerminalEvent, stamp: string): Promise<boolean> {
    const key = eventKey(id, event.number);
    const set = {
      ...(await storeValue(this.#table, `${key.pk}#${key.sk}`, event, this.#keepMs)),
      type: event.type,
      stamp,
    };
    return (
      (await this.#table.write(key, { set, keepMs: this.#keepMs, ifAny: ["absent", { equals: { stamp } }] })) !==
      undefined
    );
  }

  /** The next page of events. It stops short of `maxBytes`, so that it fits a function's answer. */
  async events(id: string, after: number, maxBytes = 1_000_000): Promise<TerminalEvent[]> {
    const events: TerminalEvent[] = [];
    let bytes = 0;
    for await (const item of this.#table.query<StoredValue>(`events#${id}`, { after: eventKey(id, after).sk })) {
      bytes += item.value?.length ?? maxBytes;
      if (events.push(await loadValue(this.#table, item)) === PAGE || bytes >= maxBytes) break;
    }
    return events;
  }

  async last(id: string): Promise<{ number: number; type: string } | undefined> {
    const { value } = await this.#table.query<{ type: string }>(`events#${id}`, { lastOnly: true }).next();
    return value && { number: Number(value.sk), type: value.type };
  }
}

function keyOf({ caller, id }: Pick<TerminalItem, "caller" | "id">): Key {
  return { pk: `terminals#${caller}`, sk: id };
}

function eventKey(id: string, number: number): Key {
  return { pk: `events#${id}`, sk: String(number).padStart(12, "0") };
}
