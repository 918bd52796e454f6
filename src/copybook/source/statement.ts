import { refuse } from "./place.ts";
import { isWord, type Token } from "./tokens.ts";

/** Reads a COPY, REPLACE or EXEC statement, whose first word is tokens[start]. */
export class Statement {
  readonly first: Token;
  /** The index of the next token. */
  at: number;
  readonly #tokens: Token[];

  constructor(tokens: Token[], start: number, first: Token) {
    this.#tokens = tokens;
    this.at = start + 1;
    this.first = first;
  }

  peek(): Token | undefined {
    return this.#tokens[this.at];
  }

  take(expected: string): Token {
    return this.#tokens[this.at++] ?? refuse(this.first.place, `the ${this.first.text} statement lacks ${expected}`);
  }

  accept(...words: string[]): boolean {
    const found = isWord(this.peek(), ...words);
    if (found) this.at++;
    return found;
  }

  /** Takes a word with all its attached parts, or a literal. */
  operand(expected: string): [Token, ...Token[]] {
    const first = this.peek();
    if (first?.kind !== "word" && first?.kind !== "string") return this.unexpected(expected);
    const parts: [Token, ...Token[]] = [this.take(expected)];
    while (this.peek()?.attached && this.peek()?.kind === "word") parts.push(this.take(expected));
    return parts;
  }

  end(): void {
    if (this.peek()?.kind !== "period") this.unexpected("a period");
    this.at++;
  }

  unexpected(expected: string): never {
    return refuse(this.take(expected).place, `expected ${expected} in the ${this.first.text} statement`);
  }
}
