import type { Line } from "./lines.ts";
import { refuse, type SourcePlace } from "./place.ts";

export interface Token {
  /** A word is a name, keyword, number or picture string. */
  readonly kind: "word" | "string" | "period";
  /** A word in upper case, or a string without its quotes. */
  readonly text: string;
  /** The letters before a string's opening quote, such as X. */
  readonly prefix?: string;
  readonly place: SourcePlace;
  /** The comment lines just above a line's first token, and a `*>` comment after its last. */
  readonly comments: string[];
}

export function tokenize(lines: Iterable<Line>): Token[] {
  const tokens: Token[] = [];
  let above: string[] = [];
  for (const line of lines) {
    const { found, comment } = line.kind === "code" ? scan(line) : { found: [], comment: line.text };
    if (found.length === 0 && comment !== undefined) {
      above.push(comment);
      continue;
    }
    for (const text of above) found[0]?.comments.push(text);
    if (comment !== undefined) found.at(-1)?.comments.push(comment);
    for (const token of found) tokens.push(token);
    above = [];
  }
  return tokens;
}

function scan({ text, place: start }: Line): { found: Token[]; comment?: string } {
  const found: Token[] = [];
  const lexeme = /\*>(?<comment>.*)|(?<prefix>[a-z]{0,2})(?<quote>['"])|[^\s'"]+/gis;
  for (let match = lexeme.exec(text); match; match = lexeme.exec(text)) {
    const { comment, prefix = "", quote } = match.groups ?? {};
    if (comment !== undefined) return { found, comment };
    const place = { ...start, column: start.column + match.index };
    if (quote) {
      const end = closingQuote(text, quote, lexeme.lastIndex);
      if (end < 0) refuse(place, "the literal has no closing quote on this line");
      const content = text.slice(lexeme.lastIndex, end).replaceAll(quote + quote, quote);
      found.push({ kind: "string", text: content, prefix: prefix.toUpperCase(), place, comments: [] });
      lexeme.lastIndex = end + 1;
      continue;
    }
    const word = match[0].replace(/[.,;]$/, "");
    if (word) found.push({ kind: "word", text: word.toUpperCase(), place, comments: [] });
    if (match[0].endsWith(".")) {
      found.push({ kind: "period", text: ".", place: { ...place, column: place.column + word.length }, comments: [] });
    }
  }
  return { found };
}

/** A doubled quote stands for itself. */
function closingQuote(text: string, quote: string, from: number): number {
  let at = text.indexOf(quote, from);
  while (at >= 0 && text[at + 1] === quote) at = text.indexOf(quote, at + 2);
  return at;
}
