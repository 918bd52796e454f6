import { Failure } from "../../base/failure.ts";
import { unguessable } from "../../base/ids.ts";
import type { TerminalEvent, TerminalItem, TerminalItems } from "../../state/terminals.ts";
import { type Connector, type Owned, OwnerLost } from "../interface.ts";
import { aboutEarlierWork } from "./luws.ts";
import { ownerAnswers } from "./owner.ts";
import type { AddTerminal, Step, StepResult, TerminalControl, TerminalStatus } from "./terminal-requests.ts";

export type TerminalRef = Pick<TerminalItem, "id" | "kind" | "caller">;

const MAX_REMEMBERED = 10_000;

/** Terminals and printers as a function sees them. */
export class TerminalClient {
  readonly #connector: Connector;
  readonly #items: TerminalItems;
  /** A terminal's caller and owner never change, and the owner knows of its end, so a step need not read them again. */
  readonly #stepped: Map<string, TerminalItem> = new Map();

  constructor(connector: Connector, items: TerminalItems) {
    this.#connector = connector;
    this.#items = items;
  }

  async add(request: Omit<AddTerminal, "id">): Promise<TerminalItem & TerminalStatus> {
    try {
      return await this.#connector.addTerminal({ ...request, id: unguessable() });
    } catch (error) {
      // Whatever became of it, nobody has its id.
      throw error instanceof Failure ? error.with("not-run") : error;
    }
  }

  /** Those that have not ended. Each connector is asked once, so that a dead one's are not listed. */
  async list(caller: string, kind: TerminalItem["kind"]): Promise<TerminalItem[]> {
    const alive = new Map<string, boolean>();
    const open: TerminalItem[] = [];
    for await (const item of this.#items.list(caller)) {
      if (item.kind !== kind || item.ended) continue;
      if (!alive.has(item.owner)) alive.set(item.owner, await ownerAnswers(this.#connector, item));
      if (alive.get(item.owner)) open.push(item);
    }
    return open;
  }

  async step(ref: TerminalRef, step: Step, waitMs: number): Promise<StepResult> {
    const send = (owned: Owned): Promise<StepResult> => this.#connector.stepTerminal({ ...step, ...owned, waitMs });
    try {
      return await this.#toOwner(await this.#recall(ref), send, step.input !== undefined);
    } catch (error) {
      // A look follows an earlier step. A keyed step may be a retry, and only the terminal's owner can tell.
      const unchecked = error instanceof Failure && ["BAD_INDEX", "RESOURCE_SHORTAGE"].includes(error.code);
      if (!step.input || (step.key !== undefined && unchecked)) aboutEarlierWork(error);
      throw error;
    }
  }

  async control(ref: TerminalRef, control: TerminalControl): Promise<TerminalItem & TerminalStatus> {
    const item = await this.#find(ref);
    const status = await this.#toOwner(item, (owned) =>
      this.#connector.controlTerminal({ ...control, ...owned, waitMs: 0 }),
    );
    return { ...item, ...status };
  }

  /** They are read from the table, also after the end. The owner only says when to look again. */
  async events(ref: TerminalRef, after: number, waitMs: number): Promise<TerminalEvent[]> {
    const item = await this.#find(ref);
    const events = await this.#items.events(item.id, after);
    if (events.length > 0 || item.ended) return events;
    const wait = (owned: Owned): Promise<TerminalStatus> =>
      this.#connector.controlTerminal({ ...owned, after, waitMs });
    try {
      if ((await this.#toOwner(item, wait)).lastEvent <= after) return [];
    } catch (error) {
      if (!(error instanceof Failure) || error.code !== "BAD_INDEX") throw error;
    }
    return await this.#items.events(item.id, after);
  }

  async #recall(ref: TerminalRef): Promise<TerminalItem> {
    const known = this.#stepped.get(ref.id);
    if (known?.caller === ref.caller && known.kind === ref.kind) return known;
    const item = await this.#find(ref);
    if (this.#stepped.size >= MAX_REMEMBERED) this.#stepped.clear();
    this.#stepped.set(item.id, item);
    return item;
  }

  /** Another caller's id looks like one that does not exist. */
  async #find({ id, kind, caller }: TerminalRef): Promise<TerminalItem> {
    const item = /^[\w-]{1,64}$/.test(id) ? await this.#items.get(caller, id) : undefined;
    if (item?.kind === kind) return item;
    throw new Failure("BAD_INDEX", "not-run", `No ${kind} has this id.`);
  }

  async #toOwner<Result>(
    item: TerminalItem,
    send: (owned: Owned) => Promise<Result>,
    presses = false,
  ): Promise<Result> {
    const { id, owner, kind, ended } = item;
    if (ended) throw new Failure("BAD_INDEX", "not-run", `The ${kind} has ended: ${ended}.`);
    try {
      return await send({ id, owner });
    } catch (error) {
      if (!(error instanceof OwnerLost)) throw error;
      this.#stepped.delete(id);
      if (presses && error.mayHaveActed) {
        await this.#endWithoutOwner(item).catch(aboutEarlierWork);
        throw new Failure("CICS_DIED", "unknown", "The connector was lost during the step.");
      }
      const why = await this.#endWithoutOwner(item);
      throw new Failure("BAD_INDEX", "not-run", `The ${kind} has ended: ${why}.`);
    }
  }

  /** An owner that is only slow finds its next event's number taken, and then ends the terminal too. */
  async #endWithoutOwner(known: TerminalItem): Promise<string> {
    const item = await this.#find(known);
    if (item.ended) return item.ended;
    const detail = "its connector was lost";
    for (;;) {
      const last = await this.#items.last(item.id);
      if (last?.type === "end-terminal") break;
      const number = Math.max(last?.number ?? 0, item.lastEvent ?? 0) + 1;
      const event = {
        number,
        time: new Date().toISOString(),
        type: "end-terminal",
        reason: "unknown",
        detail,
      } as const;
      if (await this.#items.append(item.id, event, unguessable())) break;
    }
    await this.#items.update(item, { ended: detail });
    return detail;
  }
}
