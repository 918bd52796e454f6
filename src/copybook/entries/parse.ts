import { refuse } from "../source/place.ts";
import type { Token } from "../source/tokens.ts";
import { atDataName, readClauses, readRenames } from "./clauses.ts";
import type { Condition, Entry } from "./entry.ts";
import { readLiteral } from "./literals.ts";
import { readName } from "./names.ts";
import { TokenReader } from "./token-reader.ts";

const MAX_ENTRIES = 20_000;
const UNSUPPORTED_STATEMENTS = /^(COPY|REPLACE|EXEC|EJECT|SKIP[123]|TITLE|FD|SD)$/;

export function parseEntries(tokens: Token[]): Entry[] {
  const entries: Entry[] = [];
  for (const { words, end } of sentences(tokens)) {
    const reader = new TokenReader(words, end);
    const { place } = reader.peek();
    const level = readLevel(reader);
    if (level === 88) {
      const owner = entries.at(-1) ?? refuse(place, "a level 88 needs an item before it");
      owner.conditions.push(readCondition(reader));
      continue;
    }
    if (entries.length === MAX_ENTRIES) refuse(place, `a copybook may have at most ${MAX_ENTRIES} items`);
    const unnamed = reader.accept("FILLER") || (level !== 66 && !atDataName(reader));
    const name = unnamed ? {} : { name: readName(reader) };
    const comments = [...words, end].flatMap((token) => token.comments);
    entries.push({
      level,
      ...name,
      place,
      comments,
      conditions: [],
      ...(level === 66 ? readRenames(reader) : readClauses(reader)),
    });
  }
  return entries;
}

function* sentences(tokens: Token[]): Generator<{ words: Token[]; end: Token }> {
  let words: Token[] = [];
  for (const token of tokens) {
    if (token.kind !== "period") words.push(token);
    else if (words.length > 0) {
      yield { words, end: token };
      words = [];
    }
  }
  const last = words.at(-1);
  if (!last) return;
  // The parser sees the open sentence first, because its own mistakes say more.
  yield { words, end: { ...last, kind: "period", comments: [] } };
  refuse(last.place, "the last entry has no closing period; in fixed format, code ends at column 72");
}

function readLevel(reader: TokenReader): number {
  const word = reader.peekWord();
  if (UNSUPPORTED_STATEMENTS.test(word)) refuse(reader.peek().place, `${word} is not supported`);
  const { text, place } = reader.expect(/^\d\d?$/, "a level number");
  const level = Number(text);
  if (![66, 77, 88].includes(level) && (level < 1 || level > 49)) refuse(place, `${text} is not a level number`);
  return level;
}

function readCondition(reader: TokenReader): Condition {
  const name = readName(reader, "a condition name");
  reader.expect(/^VALUES?$/, "VALUE");
  reader.accept("IS", "ARE");
  const values: Condition["values"] = [];
  do {
    const from = readLiteral(reader);
    values.push(reader.accept("THRU", "THROUGH") ? { from, through: readLiteral(reader) } : { from });
  } while (!reader.done);
  return { name, values };
}
