import { Failure } from "../../base/failure.ts";
import type { Log } from "../../base/log.ts";
import type { LuwItems } from "../../state/luws.ts";
import { askAboutCommit, isTooOld } from "../client/settle-luw.ts";
import { type Connector, type LuwStatus, type OpenLuwRequest, OwnerLost } from "../interface.ts";
import type { Recorder } from "../recorder.ts";
import { type LuwContext, UnitOfWork } from "./unit-of-work.ts";

const MAX_UNITS = 10_000;

interface UnitsOptions {
  readonly owner: string;
  readonly items: LuwItems;
  readonly recorder: Recorder;
  readonly ledger: Pick<Connector, "inquire">;
  readonly log: Log;
}

/** The units of work that this connector owns. Each stays until its end is in the table. */
export class Units {
  readonly #units: Map<string, UnitOfWork> = new Map();
  readonly #owner: string;
  readonly #context: LuwContext;
  #opening = 0;

  constructor({ owner, items, recorder, ledger, log }: UnitsOptions) {
    this.#owner = owner;
    this.#context = {
      items,
      log,
      ended: (id, { state, system, reason }): Promise<void> => {
        if (state === "in-doubt" || state === "split")
          log.warn({ luw: id, system, reason }, "unit of work is in doubt");
        const write = (): Promise<unknown> => items.settle(id, { state, system, reason });
        return recorder.record(write, () => this.#units.delete(id));
      },
      doubted: (doubt): void => {
        async function settle(): Promise<void> {
          // A function may have asked first.
          const { state } = (await items.get(doubt.id)) ?? {};
          if (state !== "in-doubt" && state !== "committing") return;
          const end = await askAboutCommit(ledger, items, doubt);
          if (end) await items.settle(doubt.id, end);
          else if (!isTooOld(doubt, items)) throw new Error("the host cannot tell yet");
          log.info({ luw: doubt.id, state: end?.state ?? "in-doubt" }, "inquiry about a unit of work is over");
        }
        void recorder.record(settle, () => {});
      },
    };
  }

  get size(): number {
    return this.#units.size + this.#opening;
  }

  all(): UnitOfWork[] {
    return [...this.#units.values()];
  }

  async open(request: OpenLuwRequest): Promise<LuwStatus> {
    if (this.size >= MAX_UNITS) {
      throw new Failure("NO_SESSIONS", "not-run", `The connector has ${MAX_UNITS} open units of work.`);
    }
    const { id, caller, system, totalMs } = request;
    this.#opening++;
    try {
      await this.#context.items.create(id, { caller, system, owner: this.#owner }, totalMs);
    } finally {
      this.#opening--;
    }
    const unit = new UnitOfWork(request, this.#context);
    this.#units.set(id, unit);
    return unit.status;
  }

  /** One that we no longer hold has its end in the table, where the caller looks next. */
  find(id: string): UnitOfWork {
    const unit = this.#units.get(id);
    if (!unit) throw new OwnerLost(false);
    return unit;
  }
}
