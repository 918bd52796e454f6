import type { SourceOptions } from "../source/options.ts";
import { refuse } from "../source/place.ts";
import type { Token } from "../source/tokens.ts";
import { atDataName, readClauses, readRenames } from "./clauses.ts";
import { readCondition } from "./conditions.ts";
import type { Entry } from "./entry.ts";
import { Environment } from "./environment.ts";
import { readName } from "./names.ts";
import { type Sentence, sentences } from "./sentences.ts";
import { TokenReader } from "./token-reader.ts";

const MAX_ENTRIES = 20_000;

/** The entries from one level 01 or 77 to the next. */
export interface RecordSource {
  readonly entries: Entry[];
  /** The first missing COPY member that may be part of the record. */
  missing?: Token;
}

export function parseEntries(tokens: Token[], decimalPoint: SourceOptions["decimalPoint"]): RecordSource[] {
  const environment = new Environment();
  environment.decimalComma = decimalPoint === "comma";
  let record: RecordSource = { entries: [] };
  const records = [record];
  const startRecord = (): void => {
    record = { entries: [] };
    records.push(record);
  };
  let count = 0;
  for (const sentence of sentences(tokens)) {
    const { words, end } = sentence;
    const reader = new TokenReader(words, end, environment.decimalComma);
    if (words.length > 0 && environment.consume(words)) startRecord();
    else if (words.length > 0) {
      const { place } = reader.peek();
      const level = readLevel(reader);
      if (level === 1 || level === 77) startRecord();
      if (end.kind === "missing") record.entries.push(unfinished(reader, level));
      else if (level === 88) {
        const owner = record.entries.at(-1);
        if (owner) owner.conditions.push(readCondition(reader, owner));
        else if (!record.missing) refuse(place, "a level 88 needs an item before it");
      } else {
        if (++count > MAX_ENTRIES) refuse(place, `a copybook may have at most ${MAX_ENTRIES} items`);
        record.entries.push({ level, place, ...readItem(reader, level, sentence, environment) });
      }
    }
    if (end.kind === "missing" && environment.inData) record.missing ??= end;
  }
  return records;
}

function readLevel(reader: TokenReader): number {
  const { text, place } = reader.expect(/^\d\d?$/, "a level number");
  const level = Number(text);
  if (level === 78) refuse(place, "level 78 is not supported");
  if (![66, 77, 88].includes(level) && (level < 1 || level > 49)) refuse(place, `${text} is not a level number`);
  return level;
}

/** An entry that a missing member would have completed. */
function unfinished(reader: TokenReader, level: number): Entry {
  return { level, name: reader.peekWord(), place: reader.peek().place, comments: [], conditions: [] };
}

function readItem(
  reader: TokenReader,
  level: number,
  { words, end }: Sentence,
  { decimalComma, currencySymbols }: Environment,
): Omit<Entry, "level" | "place"> {
  const unnamed = reader.accept("FILLER") || (level !== 66 && !atDataName(reader));
  const name = unnamed ? {} : { name: readName(reader) };
  const clauses = level === 66 ? readRenames(reader) : readClauses(reader);
  const { picture } = clauses;
  if (picture && [...picture.value].some((symbol) => currencySymbols.has(symbol))) {
    refuse(picture.place, "a picture with a symbol from CURRENCY SIGN is not supported");
  }
  const comments = [...words, end].flatMap((token) => token.comments);
  return { ...name, comments, conditions: [], ...clauses, ...(decimalComma && { decimalComma }) };
}
