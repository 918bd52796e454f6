/** How much may wait in any one place for a side that does not take it. */
export const MAX_BACKLOG = 32 * 1024 * 1024;

// Roughly what an entry costs beyond its bytes, so that tiny PIUs are bounded too.
const OVERHEAD = 128;

/** PIUs that wait, oldest first. */
export class PiuQueue {
  #newest: Uint8Array[] = [];
  /** Reversed, so that taking one is a pop. */
  #oldest: Uint8Array[] = [];
  #cost = 0;

  get empty(): boolean {
    return this.#cost === 0;
  }

  get overfull(): boolean {
    return this.#cost > MAX_BACKLOG;
  }

  push(piu: Uint8Array): void {
    this.#newest.push(piu);
    this.#cost += piu.length + OVERHEAD;
  }

  shift(): Uint8Array | undefined {
    if (this.empty) return undefined;
    if (this.#oldest.length === 0) [this.#oldest, this.#newest] = [this.#newest.reverse(), this.#oldest];
    const piu = this.#oldest.pop();
    if (piu) this.#cost -= piu.length + OVERHEAD;
    return piu;
  }
}
