/** Delays that double up to a ceiling. Jitter keeps several processes from retrying in step. */
export class Backoff {
  readonly #firstMs: number;
  readonly #ceilingMs: number;
  #failures = 0;

  constructor(firstMs: number, ceilingMs: number) {
    this.#firstMs = firstMs;
    this.#ceilingMs = ceilingMs;
  }

  nextMs(): number {
    const full = Math.min(this.#ceilingMs, this.#firstMs * 2 ** this.#failures++);
    return Math.round(full * (0.5 + Math.random() / 2));
  }

  reset(): void {
    this.#failures = 0;
  }
}
