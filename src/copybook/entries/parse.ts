import { SourceError } from "../../base/user-error.ts";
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
const LEVEL = /^\d\d?$/;

/** The entries from one level 01 or 77 to the next. */
export interface RecordSource {
  readonly entries: Entry[];
  /** The first missing COPY member that may be part of the record. */
  missing?: Token;
  /** Its first mistake or unsupported clause. The entries stop there. */
  fault?: SourceError;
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
  // Entries that follow a header with no 01 level of their own join the last record that has one.
  let headed = record;
  let count = 0;
  for (const sentence of sentences(tokens, () => headed.fault)) {
    const { words, end } = sentence;
    const [first] = words;
    if (first && environment.consume(words)) startRecord();
    else if (first) {
      const level = first.kind === "word" && LEVEL.test(first.text) ? Number(first.text) : undefined;
      if (level !== 88 && ++count > MAX_ENTRIES)
        refuse(first.place, `a copybook may have at most ${MAX_ENTRIES} items`);
      const isHead = level === 1 || level === 77;
      if (isHead) {
        startRecord();
        headed = record;
      }
      try {
        if (!headed.fault) addEntry(record, sentence, environment);
      } catch (error) {
        if (!(error instanceof SourceError)) throw error;
        headed.fault = error;
        if (isHead) record.entries.push(unfinished(new TokenReader(words.slice(1), end), level));
      }
    }
    if (end.kind === "missing" && environment.inData) record.missing ??= end;
  }
  return records;
}

function addEntry(record: RecordSource, sentence: Sentence, environment: Environment): void {
  const reader = new TokenReader(sentence.words, sentence.end, environment.decimalComma);
  const { place } = reader.peek();
  const level = readLevel(reader);
  if (sentence.end.kind === "missing") record.entries.push(unfinished(reader, level));
  else if (level === 88) {
    const owner = record.entries.at(-1);
    if (owner) owner.conditions.push(readCondition(reader, owner));
    else if (!record.missing) refuse(place, "a level 88 needs an item before it");
  } else record.entries.push({ level, place, ...readItem(reader, level, sentence, environment) });
}

function readLevel(reader: TokenReader): number {
  const { text, place } = reader.expect(LEVEL, "a level number");
  const level = Number(text);
  if (level === 78) refuse(place, "level 78 is not supported");
  if (![66, 77, 88].includes(level) && (level < 1 || level > 49)) refuse(place, `${text} is not a level number`);
  return level;
}

/** The start of an entry that is faulty, or that a missing member would have completed. */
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
