import { createHmac, randomBytes } from "node:crypto";
import { Failure } from "../../base/failure.ts";
import { encodeFrame } from "../../base/frame.ts";
import { keyInProgress, keyReused } from "../client/key-failures.ts";
import type { Step, StepResult } from "../client/terminal-requests.ts";

const MAX_KEYS = 10_000;
/** A retry comes soon. An older one still presses nothing, and gets the screen as it now is. */
const RESULTS_KEPT = 8;
/** The input may hold a password. */
const SALT = randomBytes(16);

interface Pressed {
  readonly hash: string;
  running: boolean;
  result?: StepResult;
}

/** The keyed steps of one terminal. It cannot outlive its connector, so they are kept in memory. */
export class StepKeys {
  readonly #pressed: Map<string, Pressed> = new Map();
  readonly #recent: Pressed[] = [];

  /** The step that has used this key, if one has. */
  find(key: string, step: Step): Pressed | undefined {
    const pressed = this.#pressed.get(key);
    if (pressed && pressed.hash !== hashOf(step)) throw keyReused();
    if (pressed?.running) throw keyInProgress();
    if (!pressed && this.#pressed.size >= MAX_KEYS) {
      throw new Failure("STATE_CHECK", "not-run", `A terminal takes ${MAX_KEYS} keyed steps. Add another.`);
    }
    return pressed;
  }

  /**
   * Holds the key from the start of the wait for `turn`, so that no retry is told that a step was not run which then is.
   * Once `press` has returned, the input has gone to the host, and the key is used up whatever the answer.
   */
  async keep(key: string, step: Step, turn: Promise<void>, press: () => Promise<StepResult>): Promise<StepResult> {
    const pressed: Pressed = { hash: hashOf(step), running: true };
    this.#pressed.set(key, pressed);
    let answer: Promise<StepResult> | undefined;
    try {
      await turn;
      answer = press();
      const result = await answer;
      // After a timeout, a retry waits again.
      if (!result.timedOut) pressed.result = result;
      if (this.#recent.push(pressed) > RESULTS_KEPT) delete this.#recent.shift()?.result;
      return result;
    } finally {
      pressed.running = false;
      if (!answer) this.#pressed.delete(key);
    }
  }
}

function hashOf({ input }: Step): string {
  return createHmac("sha256", SALT).update(encodeFrame(input)).digest("base64");
}
