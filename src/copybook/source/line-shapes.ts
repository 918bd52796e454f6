/** What a line looks like, for the decisions that come before its words are read. */

export const INDICATOR = 6;

const LEVEL = String.raw`\d\d?(\s*\.(\s|$)|\s+(?!THRU\b|THROUGH\b)[\d-]*[\p{L}_#@$:('"])`;
const HEADER = String.raw`(ID|IDENTIFICATION|ENVIRONMENT|DATA|PROCEDURE)\s+DIVISION|[\w-]+\s+SECTION|PROGRAM-ID`;
const STATEMENT = String.raw`(COPY|REPLACE|EXEC|FD|SD|TITLE)\s+\S|(EJECT|SKIP[123])\s*\.?\s*$`;
const SENTENCE = new RegExp(String.raw`^\s*(${LEVEL}|${HEADER}|${STATEMENT})`, "iu");
const CLAUSE =
  /(^|\s)(PIC|PICTURE|USAGE|COMP(UTATIONAL)?(-\d)?|BINARY|PACKED-DECIMAL|OCCURS|DEPENDING|VALUES?|REDEFINES|SIGN|LEADING|TRAILING|SEPARATE|SYNC|SYNCHRONIZED|JUST|JUSTIFIED|BLANK)([\s.,]|$)/i;

export function startsSentence(text: string): boolean {
  return SENTENCE.test(text);
}

export function startsClause(text: string): boolean {
  return CLAUSE.exec(text.trimStart())?.index === 0;
}

export function holdsClause(text: string): boolean {
  return CLAUSE.test(text);
}

/** Splits off a `*>` comment, and finds the quote of a literal that is still open at the end. */
export function outline(text: string): { code: string; comment?: string; quote?: string } {
  let quote = "";
  for (const { 0: mark, index } of text.matchAll(/['"]|\*>/g)) {
    if (quote) quote = mark === quote ? "" : quote;
    else if (mark === "*>") return { code: text.slice(0, index), comment: text.slice(index + 2) };
    else quote = mark;
  }
  return quote ? { code: text, quote } : { code: text };
}

export function endsSentence(text: string): boolean {
  const { code, quote } = outline(text);
  return !quote && code.trimEnd().endsWith(".");
}
