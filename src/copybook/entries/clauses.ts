import { refuse } from "../source/place.ts";
import type { Clauses, Usage } from "./entry.ts";
import { readLiteral } from "./literals.ts";
import type { TokenReader } from "./token-reader.ts";

/** A user-defined word, which is more than digits. */
export const NAME = /^(?!\d+$)[\p{L}\d_#@$][\p{L}\d_#@$-]{0,127}$/u;

const USAGES = new Map<string, Usage>([
  ["DISPLAY", "display"],
  ["PACKED-DECIMAL", "packed"],
  ["COMP-3", "packed"],
  ["BINARY", "binary"],
  ["COMP", "binary"],
  ["COMP-4", "binary"],
  ["COMP-5", "comp-5"],
]);

const TABLE_PHRASES = ["ASCENDING", "DESCENDING", "INDEXED"];

/** Each reader starts on the clause's first word. */
const CLAUSES = new Map<string, (reader: TokenReader) => Clauses>([
  ["PIC", readPicture],
  ["PICTURE", readPicture],
  ["OCCURS", readOccurs],
  ["VALUE", readValue],
  ["USAGE", readUsage],
  ...[...USAGES.keys()].map((word) => [word, readUsage] as const),
]);

/** First words of the clauses that are refused, and the clauses' names. */
const UNSUPPORTED = new Map<string, string>([
  ...["REDEFINES", "RENAMES", "SIGN", "EXTERNAL", "GLOBAL", "VOLATILE", "GROUP-USAGE"].map((w) => [w, w] as const),
  ...["COMP-1", "COMP-2", "COMP-6", "COMP-X", "DISPLAY-1", "NATIONAL", "UTF-8", "INDEX"].map(usageName),
  ...["POINTER", "POINTER-32", "PROCEDURE-POINTER", "FUNCTION-POINTER", "OBJECT"].map(usageName),
  ["LEADING", "SIGN LEADING"],
  ["TRAILING", "SIGN TRAILING"],
  ["SYNC", "SYNCHRONIZED"],
  ["SYNCHRONIZED", "SYNCHRONIZED"],
  ["JUST", "JUSTIFIED"],
  ["JUSTIFIED", "JUSTIFIED"],
  ["BLANK", "BLANK WHEN ZERO"],
  ["DYNAMIC", "DYNAMIC LENGTH"],
  ["DEPENDING", "OCCURS DEPENDING ON"],
]);

function usageName(word: string): [string, string] {
  return [word, `USAGE ${word}`];
}

function keyword(reader: TokenReader): string {
  return reader.peekWord().replace(/^COMPUTATIONAL/, "COMP");
}

export function atClause(reader: TokenReader): boolean {
  return CLAUSES.has(keyword(reader)) || UNSUPPORTED.has(keyword(reader));
}

export function readClauses(reader: TokenReader): Clauses {
  const clauses: Clauses = {};
  while (!reader.done) {
    const { place } = reader.peek();
    const read = CLAUSES.get(keyword(reader)) ?? refuseWord(reader, "a clause or a period");
    const clause = read(reader);
    const repeated = Object.keys(clause).find((name) => name in clauses);
    if (repeated) refuse(place, `the entry has a second ${repeated.toUpperCase()} clause`);
    Object.assign(clauses, clause);
  }
  return clauses;
}

function refuseWord(reader: TokenReader, expected: string): never {
  const unsupported = UNSUPPORTED.get(keyword(reader));
  if (unsupported) refuse(reader.peek().place, `${unsupported} is not supported`);
  if (/^\d\d?$/.test(reader.peekWord())) refuse(reader.peek().place, "a period is missing before this level number");
  return reader.unexpected(expected);
}

function readPicture(reader: TokenReader): Clauses {
  reader.take();
  reader.accept("IS");
  const { text, place } = reader.expect(/./, "a picture string");
  return { picture: { value: text, place } };
}

function readUsage(reader: TokenReader): Clauses {
  if (reader.accept("USAGE")) reader.accept("IS");
  const value = USAGES.get(keyword(reader)) ?? refuseWord(reader, "a usage");
  return { usage: { value, place: reader.take().place } };
}

function readValue(reader: TokenReader): Clauses {
  reader.take();
  reader.accept("IS");
  const { place } = reader.peek();
  return { value: { value: readLiteral(reader), place } };
}

function readOccurs(reader: TokenReader): Clauses {
  const start = reader.take().place;
  const { text, place } = reader.expect(/^\d+$/, "the number of occurrences");
  if (reader.accept("TO")) refuse(start, "OCCURS DEPENDING ON is not supported");
  if (Number(text) === 0) refuse(place, "a table needs at least 1 occurrence");
  reader.accept("TIMES");
  // Keys and indexes serve SEARCH, and take no room in the record.
  while (reader.accept(...TABLE_PHRASES)) {
    for (const noise of ["KEY", "IS", "BY"]) reader.accept(noise);
    do reader.expect(NAME, "a name");
    while (NAME.test(reader.peekWord()) && !atClause(reader) && !TABLE_PHRASES.includes(reader.peekWord()));
  }
  return { occurs: { value: { max: Number(text) }, place } };
}
