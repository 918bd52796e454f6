import { messageOf } from "../../base/user-error.ts";
import { ABEND, Abend } from "../abend.ts";
import type { Execution } from "./execution.ts";

/** A program that loops on commands lets the rest of the region run this often. */
const COMMANDS_PER_TURN = 256;

/**
 * Runs one link level's commands in order. After an abend, or once the program has returned, a command never
 * settles: as in CICS, control does not come back, so no `catch` can retry or hide it.
 */
export class CommandQueue {
  readonly #execution: Execution;
  #tail: Promise<unknown> = Promise.resolve();
  #count = 0;
  #finished = false;

  constructor(execution: Execution) {
    this.#execution = execution;
  }

  /** `prepare` runs now, and what it returns runs in its turn. */
  add<Result>(prepare: () => () => Result | Promise<Result>): Promise<Result> {
    if (this.#finished) return never();
    let command: () => Result | Promise<Result>;
    try {
      command = prepare();
    } catch (error) {
      return this.#fail(error);
    }
    if (++this.#count % COMMANDS_PER_TURN === 0) this.#tail = this.#tail.then(() => new Promise(setImmediate));
    const result = this.#tail.then(command).catch((error) => this.#fail(error));
    this.#tail = result;
    return result;
  }

  abend(abend: Abend): never {
    if (!this.#finished) this.#execution.fail(abend);
    throw abend;
  }

  /** Waits for the commands that the program did not await, and for those that they lead to. */
  async finish(): Promise<void> {
    for (let seen: unknown; seen !== this.#tail; ) {
      seen = this.#tail;
      await seen;
    }
    this.#finished = true;
  }

  #fail(error: unknown): Promise<never> {
    this.#execution.fail(error instanceof Abend ? error : new Abend(ABEND.PROGRAM_CHECK, messageOf(error)));
    return never();
  }
}

/** A new one each time, so that the program that waits on it can be collected. */
function never(): Promise<never> {
  return new Promise(() => {});
}
