import { refuse } from "../source/place.ts";
import type { Clauses, Usage } from "./entry.ts";
import { atLiteral, readLiteral } from "./literals.ts";
import { NAME, readName, readQualifiedName } from "./names.ts";
import type { TokenReader } from "./token-reader.ts";

const USAGES = new Map<string, Usage>([
  ["DISPLAY", "display"],
  ["PACKED-DECIMAL", "packed"],
  ["COMP-3", "packed"],
  ["BINARY", "binary"],
  ["COMP", "binary"],
  ["COMP-4", "binary"],
  ["COMP-5", "comp-5"],
  ["COMP-1", "comp-1"],
  ["COMP-2", "comp-2"],
  ["NATIONAL", "national"],
  ["DISPLAY-1", "display-1"],
  ["UTF-8", "utf-8"],
  ["INDEX", "index"],
  ["POINTER", "pointer"],
  ["POINTER-32", "pointer-32"],
  ["PROCEDURE-POINTER", "procedure-pointer"],
  ["FUNCTION-POINTER", "function-pointer"],
  ["OBJECT", "object-reference"],
]);

type ClauseReader = (reader: TokenReader) => Clauses;

/** Each reader starts on the clause's first word. */
const CLAUSES = new Map<string, ClauseReader>([
  ...startedBy(["PIC", "PICTURE"], readPicture),
  ...startedBy(["BYTE-LENGTH"], readByteLength),
  ...startedBy(["USAGE", ...USAGES.keys()], readUsage),
  ...startedBy(["GROUP-USAGE"], readGroupUsage),
  ...startedBy(["SIGN", "LEADING", "TRAILING"], readSign),
  ...startedBy(["OCCURS"], readOccurs),
  ...startedBy(["VALUE", "VALUES"], readValue),
  ...startedBy(["REDEFINES"], readRedefines),
  ...startedBy(["SYNC", "SYNCHRONIZED"], readSynchronized),
  ...startedBy(["JUST", "JUSTIFIED"], readJustified),
  ...startedBy(["BLANK"], readBlankWhenZero),
  ...startedBy(["IS", "EXTERNAL", "GLOBAL", "VOLATILE"], readStorageClass),
]);

/** First words of the clauses that are refused, and the clauses' names. */
const UNSUPPORTED = new Map<string, string>([
  ["DYNAMIC", "DYNAMIC LENGTH"],
  ["DATE", "DATE FORMAT"],
  ["SAME", "SAME AS"],
  ["ANY", "ANY LENGTH"],
  ["RENAMES", "RENAMES outside level 66"],
  ...["TYPE", "TYPEDEF", "LIKE", "BASED", "CONSTANT", "FORMAT", "LOCALE"].map((word) => [word, word] as const),
]);

/** The usages of other compilers. */
const FOREIGN_USAGE =
  /^(COMP-\w+|BINARY-(CHAR|SHORT|LONG|DOUBLE|C-LONG)|FLOAT-[\w-]+|(UN)?SIGNED-(SHORT|INT|LONG)|PROGRAM-POINTER|BIT|SQL)$/;

const TABLE_PHRASES = ["ASCENDING", "DESCENDING", "INDEXED"];

function startedBy(words: string[], read: ClauseReader): [string, ClauseReader][] {
  return words.map((word) => [word, read]);
}

function keyword(reader: TokenReader, ahead = 0): string {
  return reader.peekWord(ahead).replace(/^COMPUTATIONAL/, "COMP");
}

/**
 * After the level number comes a name or, in an unnamed item, a clause.
 * A reserved word is a name wherever it cannot start its clause.
 */
export function atDataName(reader: TokenReader): boolean {
  if (reader.done) return false;
  const [word, next] = [keyword(reader), keyword(reader, 1)];
  const picture = /^PIC(TURE)?$/.test(next) ? reader.peekWord(reader.peekWord(2) === "IS" ? 3 : 2) : undefined;
  const alone = reader.peek(1).kind === "period";
  if (/^(EXTERNAL|GLOBAL|VOLATILE|BYTE-LENGTH|IS)$/.test(word)) return true;
  if (/^(PIC|PICTURE|OCCURS|REDEFINES|GROUP-USAGE)$/.test(word)) return alone || picture !== undefined;
  if (/^VALUES?$/.test(word)) return next !== "IS" && !atLiteral(reader, 1);
  if (word === "USAGE") return next !== "IS" && !USAGES.has(next) && !FOREIGN_USAGE.test(next);
  if (word === "SIGN") return !/^(IS|LEADING|TRAILING)$/.test(next);
  if (word === "BLANK") return !/^(WHEN|ZERO(E?S)?)$/.test(next);
  if (word === "OBJECT") return next !== "REFERENCE";
  if (/^(INDEX|.*POINTER(-32)?|COMP-[12])$/.test(word) && picture !== undefined) return true;
  if (/^(LEADING|TRAILING)$/.test(word) && picture !== undefined) return !picture.startsWith("S");
  if (USAGES.has(word) && word !== "DISPLAY" && picture !== undefined) return /^[XA]/.test(picture);
  return !CLAUSES.has(word);
}

export function readClauses(reader: TokenReader): Clauses {
  const clauses: Clauses = {};
  while (!reader.done) {
    const { place } = reader.peek();
    const read = CLAUSES.get(keyword(reader)) ?? refuseWord(reader, "a clause or a period");
    const clause = read(reader);
    const repeated = Object.keys(clause).find((name) => name in clauses);
    if (repeated) refuse(place, `the entry has a second ${repeated.replace(/[A-Z]/g, " $&").toUpperCase()} clause`);
    Object.assign(clauses, clause);
  }
  return clauses;
}

/** The one clause of a level 66. */
export function readRenames(reader: TokenReader): Clauses {
  reader.expect(/^RENAMES$/, "RENAMES");
  const { value: from, place } = readQualifiedName(reader);
  const value = reader.accept("THRU", "THROUGH") ? { from, through: readQualifiedName(reader).value } : { from };
  if (!reader.done) refuseWord(reader, "a period");
  return { renames: { value, place } };
}

function refuseWord(reader: TokenReader, expected: string): never {
  const word = keyword(reader);
  const { place } = reader.peek();
  const unsupported = UNSUPPORTED.get(word) ?? (FOREIGN_USAGE.test(word) ? `USAGE ${word}` : undefined);
  if (unsupported) refuse(place, `${unsupported} is not supported`);
  if (/^\d\d?$/.test(word)) refuse(place, "a period is missing before this level number");
  return reader.unexpected(expected);
}

function readCount(reader: TokenReader, what: string): number {
  return Number(reader.expect(/^\+?\d{1,15}$/, what).text);
}

function readPicture(reader: TokenReader): Clauses {
  reader.take();
  reader.accept("IS");
  const { text, place } = reader.expect(/./, "a picture string");
  // X (10) has one meaning, though the blank is not allowed.
  const count = reader.peekWord().startsWith("(") ? reader.take().text : "";
  return { picture: { value: text + count, place } };
}

function readByteLength(reader: TokenReader): Clauses {
  reader.skip("BYTE-LENGTH", "IS");
  const { place } = reader.peek();
  return { byteLength: { value: readCount(reader, "a number of bytes"), place } };
}

function readUsage(reader: TokenReader): Clauses {
  reader.skip("USAGE", "IS");
  const value = USAGES.get(keyword(reader)) ?? refuseWord(reader, "a usage");
  const { place } = reader.take();
  if (value === "object-reference") {
    reader.expect(/^REFERENCE$/, "REFERENCE");
    if (atListedName(reader)) reader.take();
  }
  // NATIVE chooses between formats on other platforms, and means nothing on z/OS.
  reader.accept("NATIVE");
  return { usage: { value, place } };
}

function readGroupUsage(reader: TokenReader): Clauses {
  reader.skip("GROUP-USAGE", "IS");
  const { text, place } = reader.expect(/^(NATIONAL|UTF-8)$/, "NATIONAL or UTF-8");
  return { groupUsage: { value: text === "NATIONAL" ? "national" : "utf-8", place } };
}

function readSign(reader: TokenReader): Clauses {
  const { place } = reader.peek();
  reader.skip("SIGN", "IS");
  const leading = reader.expect(/^(LEADING|TRAILING)$/, "LEADING or TRAILING").text === "LEADING";
  const separate = reader.accept("SEPARATE");
  if (separate) reader.accept("CHARACTER");
  return { sign: { value: { leading, separate }, place } };
}

function readValue(reader: TokenReader): Clauses {
  reader.take();
  reader.accept("IS", "ARE");
  const { place } = reader.peek();
  return { value: { value: readLiteral(reader), place } };
}

function readRedefines(reader: TokenReader): Clauses {
  reader.take();
  const { place } = reader.peek();
  return { redefines: { value: readName(reader), place } };
}

function readSynchronized(reader: TokenReader): Clauses {
  const { place } = reader.take();
  reader.accept("LEFT", "RIGHT");
  return { synchronized: { value: true, place } };
}

function readJustified(reader: TokenReader): Clauses {
  const { place } = reader.take();
  reader.accept("RIGHT");
  return { justified: { value: true, place } };
}

function readBlankWhenZero(reader: TokenReader): Clauses {
  const { place } = reader.take();
  reader.accept("WHEN");
  reader.expect(/^ZERO(E?S)?$/, "ZERO");
  return { blankWhenZero: { value: true, place } };
}

/** These say where an item lives, and nothing about its bytes. */
function readStorageClass(reader: TokenReader): Clauses {
  reader.accept("IS");
  if (!reader.accept("EXTERNAL", "GLOBAL", "VOLATILE")) refuseWord(reader, "EXTERNAL or GLOBAL");
  return {};
}

function readOccurs(reader: TokenReader): Clauses {
  reader.take();
  const { place } = reader.peek();
  const first = readBound(reader);
  const second = reader.accept("TO") ? readBound(reader) : undefined;
  const max = second ?? first;
  if (max === 0) refuse(place, "a table needs at least 1 occurrence");
  if (first > max) refuse(place, `OCCURS ${first} TO ${max} has its minimum above its maximum`);
  reader.accept("TIMES");
  skipSearchPhrases(reader);
  if (!reader.accept("DEPENDING")) {
    if (second !== undefined) refuse(place, `OCCURS ${first} TO ${max} needs DEPENDING ON`);
    return { occurs: { value: { min: max, max }, place } };
  }
  reader.accept("ON");
  const dependingOn = readQualifiedName(reader);
  skipSearchPhrases(reader);
  // IBM assumes a minimum of 1 where none is written, but does not enforce it, and programs send empty tables.
  return { occurs: { value: { min: second === undefined ? 0 : first, max, dependingOn }, place } };
}

function readBound(reader: TokenReader): number {
  if (reader.peekWord() === "UNBOUNDED") refuse(reader.peek().place, "OCCURS UNBOUNDED is not supported");
  if (reader.peekWord() === "DYNAMIC") refuse(reader.peek().place, "OCCURS DYNAMIC is not supported");
  return readCount(reader, "the number of occurrences");
}

/** Keys and indexes serve SEARCH, and take no room in the record. */
function skipSearchPhrases(reader: TokenReader): void {
  while (reader.accept(...TABLE_PHRASES)) {
    reader.skip("KEY", "IS", "BY");
    do readName(reader, "a name");
    while (atListedName(reader));
  }
}

/** A list of names ends at the next clause or phrase, supported or not. */
function atListedName(reader: TokenReader): boolean {
  const word = keyword(reader);
  const reserved = CLAUSES.has(word) || UNSUPPORTED.has(word) || FOREIGN_USAGE.test(word);
  return NAME.test(word) && !reserved && word !== "DEPENDING" && !TABLE_PHRASES.includes(word);
}
