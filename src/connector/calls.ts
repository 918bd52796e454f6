import { bytesOf } from "../agent/link-data.ts";
import { Failure } from "../base/failure.ts";
import type { Log } from "../base/log.ts";
import { atMost } from "../base/wait.ts";
import { CallItems, type CallResult } from "../state/calls.ts";
import type { CallRequest, LinkReply } from "./interface.ts";
import type { Recorder } from "./recorder.ts";

const MAX_BYTES = 128 * 1024 * 1024;

/** A link that has passed the checks that need no host. Exactly one of these must be called. */
export interface PreparedLink {
  run(isAbandoned?: () => boolean): Promise<LinkReply>;
  cancel(): void;
}

/** The asynchronous calls that this connector runs. Each stays until its result is in the table. */
export class Calls {
  readonly #recorded: Map<string, Promise<void>> = new Map();
  readonly #owner: string;
  readonly #items: CallItems;
  readonly #recorder: Recorder;
  readonly #log: Log;
  readonly #counts: Map<string, number> = new Map();
  #bytes = 0;

  constructor(owner: string, items: CallItems, recorder: Recorder, log: Log) {
    this.#owner = owner;
    this.#items = items;
    this.#recorder = recorder;
    this.#log = log;
  }

  get size(): number {
    return [...this.#counts.values()].reduce((total, count) => total + count, 0);
  }

  /** `room` is how many calls the system's sessions and queue hold. One that would not fit is refused before its 202. */
  async start({ link, call }: CallRequest, room: number, prepare: () => PreparedLink): Promise<void> {
    const bytes = bytesOf(link.data);
    if ((this.#counts.get(link.system) ?? 0) >= room || this.#bytes + bytes > MAX_BYTES) {
      throw new Failure("NO_SESSIONS", "not-run", "Too many asynchronous calls are under way.");
    }
    const prepared = prepare();
    const over = this.#track(call?.id, link.system, bytes);
    if (!call) {
      void this.#run(prepared, link.requestId).then(over);
      return;
    }
    const item = CallItems.describe(call, this.#owner);
    try {
      await this.#items.create(item, link.timeoutMs);
    } catch (error) {
      prepared.cancel();
      void this.#recorder.record(() => this.#items.withdraw(item, Failure.from(error).data), over);
      throw error;
    }
    void this.#run(prepared, link.requestId).then((result) =>
      this.#recorder.record(() => this.#items.finish(item, result), over),
    );
  }

  async wait(id: string, waitMs: number): Promise<void> {
    const recorded = this.#recorded.get(id);
    if (recorded && waitMs > 0) await atMost(waitMs, recorded);
  }

  /** Counts a call until the function that this gives is called. */
  #track(id: string | undefined, system: string, bytes: number): () => void {
    let done: (() => void) | undefined;
    if (id) {
      const recorded = new Promise<void>((resolve) => {
        done = resolve;
      });
      this.#recorded.set(id, recorded);
    }
    this.#counts.set(system, (this.#counts.get(system) ?? 0) + 1);
    this.#bytes += bytes;
    return (): void => {
      this.#counts.set(system, (this.#counts.get(system) ?? 1) - 1);
      this.#bytes -= bytes;
      if (id) this.#recorded.delete(id);
      done?.();
    };
  }

  async #run(link: PreparedLink, requestId: string): Promise<CallResult> {
    try {
      return { reply: await link.run() };
    } catch (error) {
      const failure = Failure.from(error);
      // Nobody may ever ask for it.
      this.#log.warn({ requestId, ...failure.logFields }, "asynchronous call failed");
      return { failure: failure.data };
    }
  }
}
