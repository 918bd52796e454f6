import { Failure } from "../../base/failure.ts";
import { poll } from "../../base/wait.ts";
import type { Call, CallItem, CallItems, CallResult } from "../../state/calls.ts";
import type { Connector } from "../interface.ts";
import { ownerAnswers } from "./owner.ts";

export interface FoundCall {
  readonly call: Call;
  /** Absent while it runs. */
  readonly result?: CallResult;
}

/** Asynchronous calls as a function sees them. */
export class CallClient {
  readonly #connector: Connector;
  readonly #items: CallItems;

  constructor(connector: Connector, items: CallItems) {
    this.#connector = connector;
    this.#items = items;
  }

  /** One call. Its reply can be read again, but is no longer anyone's next. */
  async get(id: string, caller: string, waitMs: number): Promise<FoundCall> {
    const found = await this.peek(id, caller, waitMs);
    if (!found) throw new Failure("NO_REPLY", "unknown", "No call has this id, or it has expired.");
    if (found.result && !found.call.taken) await this.#items.take(found.call);
    return found;
  }

  /** For a caller that does not know the call's id yet: the reply, if it comes in time and nobody else has taken it. */
  async take({ id, caller }: Call, waitMs: number, isAbandoned: () => boolean): Promise<FoundCall | undefined> {
    const found = await this.peek(id, caller, waitMs);
    return found?.result && !isAbandoned() && (await this.#items.take(found.call)) ? found : undefined;
  }

  /** The same, without counting as a fetch. */
  async peek(id: string, caller: string, waitMs: number): Promise<(FoundCall & { call: CallItem }) | undefined> {
    let item = await this.#items.get(id);
    if (item?.caller === caller && item.state === "running") {
      item = (await ownerAnswers(this.#connector, item, waitMs))
        ? await this.#items.get(id)
        : await this.#items.markLost(id);
    }
    if (item?.caller !== caller) return undefined;
    return { call: item, result: item.state === "running" ? undefined : await this.#result(item) };
  }

  /** The reply of the caller's oldest finished call that has not been handed out. */
  next(
    caller: string,
    qualifier: string | undefined,
    waitMs: number,
    isAbandoned: () => boolean,
  ): Promise<FoundCall | undefined> {
    return poll(waitMs, () => this.#takeNext(caller, qualifier, isAbandoned));
  }

  async #takeNext(
    caller: string,
    qualifier: string | undefined,
    isAbandoned: () => boolean,
  ): Promise<FoundCall | undefined> {
    // A reply handed to a caller that has hung up would be lost.
    if (isAbandoned()) throw new Failure("NO_REPLY", "unknown", "The caller has stopped waiting.");
    const answers = new Map<string, boolean>();
    for await (const entry of this.#items.inbox(caller)) {
      if (qualifier !== undefined && entry.qualifier !== qualifier) continue;
      const running = entry.state === "running";
      if (running && !answers.has(entry.owner)) answers.set(entry.owner, await ownerAnswers(this.#connector, entry, 0));
      if (running && answers.get(entry.owner)) continue;
      const item = running ? await this.#items.markLost(entry.id) : await this.#items.get(entry.id);
      if (!item) continue;
      const result = await this.#result(item);
      if (!isAbandoned() && (await this.#items.take(item))) return { call: item, result };
    }
    return undefined;
  }

  async #result(item: CallItem): Promise<CallResult> {
    if (item.state === "done") return await this.#items.result(item);
    return { failure: new Failure("CICS_DIED", "unknown", "The connector was lost while the call ran.").data };
  }
}
