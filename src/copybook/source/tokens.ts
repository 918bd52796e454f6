import { attachComments } from "./comments.ts";
import { outline } from "./line-shapes.ts";
import type { Line } from "./lines.ts";
import { refuse, type SourcePlace } from "./place.ts";

export interface Token {
  /**
   * A word is a name, keyword, number or picture string. "==" delimits pseudo-text.
   * "open" is a literal with no closing quote, and "missing" stands for a COPY member that was not found.
   */
  readonly kind: "word" | "string" | "period" | "==" | "open" | "missing";
  /** A word in upper case, or a string without its quotes. */
  readonly text: string;
  /** The letters before a string's opening quote, such as X. */
  readonly prefix?: string;
  /** No blank comes before it. Colons and parentheses are words of their own until REPLACING has been done. */
  readonly attached: boolean;
  readonly place: SourcePlace;
  /** A line's first token keeps the comments above it, and its last those beside and below it. */
  readonly comments: readonly string[];
}

/** A line of code with its continuations. */
interface Run {
  readonly pieces: { readonly text: string; readonly place: SourcePlace }[];
  readonly above: string[];
  readonly after: string[];
  /** The quote of a literal that is still open, and the blanks that would complete its line. */
  quote: string | undefined;
  short: number;
}

const NONE: readonly string[] = [];
const LISTING = /^\s*(EJECT|SKIP[123]|TITLE\s+[NG]?('[^']*'|"[^"]*"))\s*(\.\s*)?$/i;
const LEXEME =
  /(?<prefix>[NUBG]X|[XNGZUHB])?(?<quote>['"])|==|[:()]|(?<period>\.(?=[\s;]|==|$))|(?:[^\s'":();.,=]|=(?!=)|\.(?![\s;]|==|$)|(?<=[^\s'"]),(?![\s'"]|==|$)|(?<=\s),(?=\d)){1,4096}/gis;

export function* tokenize(lines: Line[], debugging: boolean): Generator<Token> {
  const live = lines.filter(({ kind, text }) =>
    kind === "debugging" ? debugging : kind !== "code" || !isListing(text),
  );
  const comments = attachComments(live);
  let run: Run | undefined;
  for (const line of live) {
    if (line.kind === "comment" || line.text.trim() === "") continue;
    if (line.kind !== "continuation" || !run) {
      if (run) yield* scan(run);
      run = { pieces: [], above: [], after: [], quote: undefined, short: 0 };
    }
    extend(run, line);
    for (const text of comments.above.get(line) ?? NONE) run.above.push(text);
    for (const text of comments.below.get(line) ?? NONE) run.after.push(text);
  }
  if (run) yield* scan(run);
}

function isListing(text: string): boolean {
  return LISTING.test(outline(text).code);
}

function extend(run: Run, { text, place, short }: Line): void {
  const last = run.pieces.pop();
  let start = last ? text.search(/\S/) : 0;
  let reopened = run.quote ?? "";
  if (last && run.quote) {
    if (text[start] !== run.quote) {
      refuse(
        { ...place, column: place.column + start },
        `the rest of a continued literal must start with ${run.quote}`,
      );
    }
    run.pieces.push({ ...last, text: last.text + " ".repeat(run.short) });
    start++;
  } else if (last) {
    const before = last.text.trimEnd();
    const quote = /['"]$/.exec(before)?.[0];
    const literals = quote !== undefined && text[start] === quote;
    // A quote in column 72 is half of a doubled quote if the next line starts with two. Otherwise a new literal starts.
    const doubled = literals && text[start + 1] === quote && run.short === 0 && before === last.text;
    run.pieces.push({ ...last, text: literals && !doubled ? `${before} ` : before });
    if (doubled) start++;
    reopened = "";
  }
  const { code, comment, quote } = outline(reopened + text.slice(start));
  run.pieces.push({ text: code.slice(reopened.length), place: { ...place, column: place.column + start } });
  if (comment !== undefined) run.after.push(comment);
  [run.quote, run.short] = [quote, short];
}

function* scan({ pieces, above, after }: Run): Generator<Token> {
  const text = pieces.map((piece) => piece.text).join("");
  const lexeme = new RegExp(LEXEME);
  let [piece, pieceStart, end] = [0, 0, -1];
  let held: Token | undefined;
  for (let match = lexeme.exec(text); match; match = lexeme.exec(text)) {
    while (match.index >= pieceStart + (pieces[piece]?.text.length ?? Infinity))
      pieceStart += pieces[piece++]?.text.length ?? 0;
    const start = pieces[piece]?.place;
    if (!start) break;
    const place = { ...start, column: start.column + match.index - pieceStart };
    const common = { attached: match.index === end, place, comments: held ? NONE : above };
    if (held) yield held;
    const { prefix = "", quote, period } = match.groups ?? {};
    if (quote) {
      const close = closingQuote(text, quote, lexeme.lastIndex);
      const content = text.slice(lexeme.lastIndex, close).replaceAll(quote + quote, quote);
      held = { kind: close < text.length ? "string" : "open", text: content, prefix: prefix.toUpperCase(), ...common };
      lexeme.lastIndex = close + 1;
    } else {
      held = { kind: period ? "period" : match[0] === "==" ? "==" : "word", text: match[0].toUpperCase(), ...common };
    }
    end = lexeme.lastIndex;
  }
  if (!held) return;
  yield after.length > 0 ? { ...held, comments: [...held.comments, ...after] } : held;
}

/** A doubled quote stands for itself. */
function closingQuote(text: string, quote: string, from: number): number {
  let at = text.indexOf(quote, from);
  while (at >= 0 && text[at + 1] === quote) at = text.indexOf(quote, at + 2);
  return at < 0 ? text.length : at;
}

/** Joins the parts of pictures and tagged names, once nothing more can be replaced. */
export function joinWords(tokens: Token[]): Token[] {
  const joined: Token[] = [];
  for (const token of tokens) {
    const last = joined.at(-1);
    if (token.kind === "word" && token.attached && last?.kind === "word") {
      const comments = token.comments.length > 0 ? [...last.comments, ...token.comments] : last.comments;
      joined[joined.length - 1] = { ...last, text: last.text + token.text, comments };
    } else joined.push(token);
  }
  return joined;
}

export function isWord(token: Token | undefined, ...words: string[]): boolean {
  return token?.kind === "word" && words.includes(token.text);
}
