import { setTimeout as sleep } from "node:timers/promises";
import { Backoff } from "../base/backoff.ts";

/** Writes results that only this process knows, again and again until DynamoDB has taken them. */
export class Recorder {
  #closed = false;

  /** Resolves after the first try, so that an outage delays no answer for long. `onRecorded` follows the last. */
  record(write: () => Promise<unknown>, onRecorded: () => void): Promise<void> {
    return new Promise((tried) => void this.#insist(write, tried).then(onRecorded));
  }

  close(): void {
    this.#closed = true;
  }

  async #insist(write: () => Promise<unknown>, tried: () => void): Promise<void> {
    const backoff = new Backoff(200, 5000);
    while (!this.#closed) {
      try {
        await write();
        break;
      } catch {
        tried();
        await sleep(backoff.nextMs(), undefined, { ref: false });
      }
    }
    tried();
  }
}
