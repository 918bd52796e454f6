import { refuse } from "./place.ts";
import type { Token } from "./tokens.ts";

const MAX_WORDS = 1_000_000;
const MAX_COMPARISONS = 20_000_000;
const WORD_LENGTH = 32;

/** Bounds the work that COPY and REPLACING can make of a few lines. */
export class Budget {
  #words = 0;
  #comparisons = 0;

  /** Long words and comments count as several. */
  produce(token: Token): void {
    this.#words += Math.ceil((token.text.length || 1) / WORD_LENGTH);
    for (const comment of token.comments) this.#words += Math.ceil((comment.length || 1) / WORD_LENGTH);
    if (this.#words > MAX_WORDS) refuse(token.place, `the source grows past ${MAX_WORDS} words, the limit`);
  }

  compare(token: Token): void {
    if (++this.#comparisons > MAX_COMPARISONS) {
      refuse(token.place, `replacing text takes more than ${MAX_COMPARISONS} comparisons, the limit`);
    }
  }
}
