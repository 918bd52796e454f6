import type { Attach, Start } from "./dialogue.ts";

const MAX_STARTS = 100;
const RETRY_MS = 250;

/** One terminal's automatic transaction initiation: starts wait here until they are due and the terminal takes them. */
export class StartQueue {
  readonly #offer: (attach: Attach, isWanted: () => boolean) => Promise<boolean>;
  readonly #timers = new Set<NodeJS.Timeout>();
  #due: Attach[] = [];
  #waiting = 0;

  /** `offer` says whether the transaction has begun. If not, it is offered again a little later. */
  constructor(offer: (attach: Attach, isWanted: () => boolean) => Promise<boolean>) {
    this.#offer = offer;
  }

  get room(): number {
    return MAX_STARTS - this.#waiting;
  }

  add(start: Start): void {
    this.#waiting++;
    this.#after(start.delayMs, () => {
      if (this.#due.push(start) === 1) void this.#offerFirst();
    });
  }

  clear(): void {
    for (const timer of this.#timers) clearTimeout(timer);
    this.#timers.clear();
    this.#due = [];
    this.#waiting = 0;
  }

  async #offerFirst(): Promise<void> {
    const due = this.#due;
    const isWanted = (): boolean => due === this.#due;
    const begun = await this.#offer(due[0] as Attach, isWanted);
    if (!isWanted()) return;
    if (begun) {
      due.shift();
      this.#waiting--;
    }
    if (due.length > 0) this.#after(begun ? 0 : RETRY_MS, () => void this.#offerFirst());
  }

  #after(milliseconds: number, action: () => void): void {
    const timer = setTimeout(() => {
      this.#timers.delete(timer);
      action();
    }, milliseconds);
    this.#timers.add(timer);
  }
}
