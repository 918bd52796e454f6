import { refuse } from "../source/place.ts";
import type { Token } from "../source/tokens.ts";

/** Reads the tokens of one entry, and then stays on its period. */
export class TokenReader {
  /** DECIMAL-POINT IS COMMA applies. */
  readonly decimalComma: boolean;
  readonly #tokens: Token[];
  readonly #period: Token;
  #next = 0;

  constructor(tokens: Token[], period: Token, decimalComma = false) {
    this.decimalComma = decimalComma;
    this.#tokens = tokens;
    this.#period = period;
  }

  get done(): boolean {
    return this.#next >= this.#tokens.length;
  }

  peek(ahead = 0): Token {
    return this.#tokens[this.#next + ahead] ?? this.#period;
  }

  /** The next word, or "" when something else comes next. */
  peekWord(ahead = 0): string {
    const { kind, text } = this.peek(ahead);
    return kind === "word" ? text : "";
  }

  take(): Token {
    const token = this.peek();
    this.#next++;
    return token;
  }

  /** Takes the next token if it is one of these words. */
  accept(...words: string[]): boolean {
    const found = words.includes(this.peekWord());
    if (found) this.#next++;
    return found;
  }

  /** Passes the optional words that are there, in this order. */
  skip(...words: string[]): void {
    for (const word of words) this.accept(word);
  }

  /** Takes a word that must have the given form. */
  expect(form: RegExp, what: string): Token {
    return form.test(this.peekWord()) ? this.take() : this.unexpected(what);
  }

  unexpected(what: string): never {
    const { kind, text, place } = this.peek();
    const found = kind === "string" ? "a literal" : kind === "period" ? "a period" : JSON.stringify(text.slice(0, 64));
    return refuse(place, `expected ${what}, but found ${found}`);
  }
}
