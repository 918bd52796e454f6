import { randomUUID } from "node:crypto";
import { Failure } from "../../base/failure.ts";
import type { TerminalLimits } from "../../catalog/catalog.ts";
import type { EndReason, EventContent, TerminalEvent, TerminalItem, TerminalItems } from "../../state/terminals.ts";
import type { ClientSession } from "../../tn3270/session.ts";
import type { Recorder } from "../recorder.ts";
import { Changes } from "./changes.ts";

const STORE_MS = 2500;

export interface DeviceContext {
  readonly items: TerminalItems;
  readonly recorder: Recorder;
  readonly limits: TerminalLimits;
  /** Its end is in the table. */
  gone(item: TerminalItem): void;
}

/** What terminals and printers share: a session, and a queue of events that are stored in order. */
export class Device {
  readonly item: TerminalItem;
  readonly session: ClientSession;
  readonly changes: Changes = new Changes();
  ended: EndReason | undefined;
  /** The number of the last event, and of the last that is in the table. */
  numbered = 0;
  stored = 0;
  readonly #context: DeviceContext;
  readonly #unstored: TerminalEvent[] = [];
  /** A write that seemed to fail may have happened. This tells it from the write of a function that gave us up. */
  readonly #stamp: string = randomUUID();

  constructor(item: TerminalItem, session: ClientSession, context: DeviceContext) {
    this.item = item;
    this.session = session;
    this.#context = context;
  }

  push(content: EventContent): void {
    if (this.ended) return;
    const { queueLength } = this.#context.limits;
    if (this.#unstored.length < queueLength) this.#enqueue(content);
    else this.end("failed", `${queueLength} events were waiting for DynamoDB`);
  }

  end(reason: EndReason, detail: string): void {
    if (this.ended) return;
    this.ended = reason;
    this.session.close();
    this.#enqueue({ type: "end-terminal", reason, detail });
    this.changes.notify();
  }

  /** A caller hears of nothing before its event is in the table. */
  async flush(outcome: "not-run" | "unknown", mostMs: number = STORE_MS): Promise<void> {
    const { numbered } = this;
    if (await this.changes.until(() => this.stored >= numbered, Math.min(mostMs, STORE_MS))) return;
    throw new Failure("RESOURCE_SHORTAGE", outcome, "DynamoDB has not taken the terminal's events yet.");
  }

  #enqueue(content: EventContent): void {
    const event = { number: ++this.numbered, time: new Date().toISOString(), ...content };
    if (this.#unstored.push(event) === 1) this.#storeNext();
  }

  #storeNext(): void {
    const [event] = this.#unstored;
    if (!event) return;
    const { items, recorder } = this.#context;
    let won = false;
    const write = async (): Promise<void> => {
      won = await items.append(this.item.id, event, this.#stamp);
      if (won && event.type === "end-terminal") await items.update(this.item, { ended: event.detail });
    };
    void recorder.record(write, () => {
      this.#unstored.shift();
      if (won) this.stored = event.number;
      if (won && event.type !== "end-terminal") this.#storeNext();
      else this.#vanish();
      this.changes.notify();
    });
  }

  /** Either our own end is stored, or a function has taken us for dead and stored one for us. */
  #vanish(): void {
    this.ended ??= "unknown";
    this.session.close();
    this.#unstored.length = 0;
    this.#context.gone(this.item);
  }
}
