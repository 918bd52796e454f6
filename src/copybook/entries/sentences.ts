import { SourceError } from "../../base/user-error.ts";
import type { Token } from "../source/tokens.ts";

export interface Sentence {
  readonly words: Token[];
  /** A period, or the mark of a missing member. */
  readonly end: Token;
}

/** `fault` gives the parser's mistake in the record being read, if it has found one. */
export function* sentences(tokens: Token[], fault: () => Error | undefined): Generator<Sentence> {
  function stop({ place }: Token, reason: string): never {
    throw fault() ?? new SourceError(place, reason, place.sourceLine);
  }

  let words: Token[] = [];
  for (const token of tokens) {
    if (token.kind === "open") stop(token, "the literal has no closing quote, and no continuation line");
    if (token.kind !== "period" && token.kind !== "missing") words.push(token);
    else if (words.length > 0 || token.kind === "missing") {
      yield { words, end: token };
      words = [];
    }
  }
  const last = words.at(-1);
  if (!last) return;
  // The parser sees the open sentence first, because its own mistakes say more.
  yield { words, end: { ...last, kind: "period", comments: [] } };
  stop(last, "the last entry has no closing period; in fixed format, code ends at column 72");
}
