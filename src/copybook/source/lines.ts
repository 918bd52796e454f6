import { detectFormat, isMarginComment } from "./format.ts";
import { INDICATOR, outline, startsSentence } from "./line-shapes.ts";
import type { SourceOptions } from "./options.ts";
import { refuse, type SourcePlace } from "./place.ts";
import { type Card, divide, hasTags, overflowing } from "./right-margin.ts";

/** A line without its sequence, indicator and identification areas. */
export interface Line {
  readonly kind: "code" | "continuation" | "debugging" | "comment";
  readonly text: string;
  /** Where `text` starts. */
  readonly place: SourcePlace;
  /** The blanks from the end of `text` to column 72. */
  readonly short: number;
}

const TAB_WIDTH = 8;
const MAX_LINES = 500_000;
const MAX_LINE_LENGTH = 65_536;

/** These may start in any column, with or without a sequence number. */
const DIRECTIVE = /^(?:\d{6}|[^*]{6}(?=\s*>>))?\s*((?:>>|\$(?:SET|IF|ELSE|END)\b|\+\+INCLUDE\s|-INC\s).*)/i;
const COMPILER_OPTIONS = /^(?:\d{6})?\s*(?:CBL|PROCESS)\s(?!\s*\d\d?\s)/i;
const SOURCE_FORMAT =
  /^(?:>>\s*SOURCE\s+(?:FORMAT\s+)?(?:IS\s+)?|(?:\$|>>\s*)SET\s+SOURCEFORMAT[\s("']+)(FIXED|FREE)\b/i;
const CONDITIONAL = /^(IF|ELSE|END|END-IF|EVALUATE|WHEN|END-EVALUATE)$/;
const WITHOUT_EFFECT = /^(DEFINE|PAGE|LISTING|CALLINTERFACE|CALLINT|INLINE|TURN|D)$/;
const PROCEDURE_DIVISION = /^(?:[^*]{6}\s)?\s*(?:PROCEDURE\s+DIVISION|END\s+PROGRAM)\b/i;

/** Reads up to the procedure division. A directive may change the format on the way. */
export function readLines(source: string[], file: string, option: SourceOptions["format"]): Line[] {
  const parts: Line[][] = [];
  let format = option;
  let pending: SourcePlace[] = [];
  let started = false;
  const flush = (): void => {
    const free = (format ?? detectFormat(pending)) === "free";
    parts.push(free ? freeLines(pending) : fixedLines(pending, format !== undefined));
    pending = [];
  };
  for (const [index, text] of source.entries()) {
    const place = { file, line: index + 1, column: 1, sourceLine: expandMarginTab(text) };
    if (index === MAX_LINES) refuse(place, `a source file may have at most ${MAX_LINES} lines`);
    if (text.length > MAX_LINE_LENGTH) refuse(place, `a line may have at most ${MAX_LINE_LENGTH} characters`);
    if (PROCEDURE_DIVISION.test(text)) break;
    if (!started && COMPILER_OPTIONS.test(text)) {
      if (/\bLP\(64\)/i.test(text)) refuse(place, "the compiler option LP(64) is not supported");
      continue;
    }
    const directive = DIRECTIVE.exec(text)?.[1];
    if (directive === undefined) {
      started ||= startsSentence(text) || startsSentence(text.slice(INDICATOR));
      pending.push(place);
      continue;
    }
    const at = { ...place, column: place.sourceLine.length - directive.length + 1 };
    const named = SOURCE_FORMAT.exec(directive)?.[1];
    const member = /^(?:\+\+INCLUDE|-INC)\s+(\S+)/i.exec(directive)?.[1];
    if (named || member) flush();
    if (named) format = named.toUpperCase() === "FREE" ? "free" : "fixed";
    else if (member) parts.push([{ kind: "code", text: `COPY ${member}.`, place: at, short: 0 }]);
    else checkDirective(directive, at);
  }
  flush();
  return parts.flat();
}

function checkDirective(directive: string, place: SourcePlace): void {
  const [, mark = "", word = ""] = /^(>>|\$)\s*([\w-]*)/.exec(directive.toUpperCase()) ?? [];
  if (CONDITIONAL.test(word)) refuse(place, `conditional compilation (${mark}${word}) is not supported`);
  if (!WITHOUT_EFFECT.test(word)) refuse(place, `the directive ${mark}${word} is not supported in this form`);
}

/** A tab in the margin reaches the code area. The tab stays, to show that the line's width is not certain. */
function expandMarginTab(line: string): string {
  const tab = line.indexOf("\t");
  return tab < 0 || tab > INDICATOR ? line : line.slice(0, tab).padEnd(TAB_WIDTH - 1) + line.slice(tab);
}

/** Outside column 7, an asterisk starts a comment unless a picture is due. */
function isComment(text: string, previous: string): boolean {
  const pictureDue = /(^|\s)PIC(TURE)?(\s+IS)?$/i.test(previous) && /^\s*\*[*,.\d(]*[\d)]/.test(text);
  return /^\s*(\*|\/(\s|\*|$))/.test(text) && !pictureDue;
}

function freeLines(places: SourcePlace[]): Line[] {
  let previous = "";
  return places.map((place) => {
    const text = place.sourceLine;
    if (isComment(text, previous)) return comment(place, text.search(/\S/) + 1);
    previous = text.trimEnd().slice(-40);
    const continuation = /^\s{6}-\s+['"]/.test(text);
    if (continuation) return { kind: "continuation", ...after(place, INDICATOR + 1), short: 0 };
    return { kind: "code", text, place, short: Math.max(0, 72 - text.length) };
  });
}

function fixedLines(places: SourcePlace[], strict: boolean): Line[] {
  let previous = "";
  const read = places.map((start) => {
    const line = start.sourceLine;
    const { kind, offset } = indicate(start, previous, strict);
    const card: Card = {
      place: { ...start, column: offset + 1 },
      continuation: kind === "continuation",
      ...divide(line, offset),
    };
    if (kind !== "comment") previous = card.text.trimEnd();
    return { kind, card };
  });
  const code = read.filter(({ kind, card }) => kind !== "comment" && hasCode(card)).map(({ card }) => card);
  const [long, tagged] = [overflowing(code, strict), hasTags(code)];
  return read.map(({ kind, card }) => {
    const { text, tail, place, short } = card;
    const prose = (kind === "comment" || !hasCode(card)) && !strict && !tagged && !/^(?=.*\d)\S{8}$/.test(tail);
    const whole = long.has(card) || (prose && (kind === "comment" || outline(text + tail).code.trim() === ""));
    return { kind, text: whole ? text + tail : text, place, short };
  });
}

/** A line that is blank to column 72 holds only a tag, unless deep indenting has pushed all its code out. */
function hasCode({ text, tail }: Card): boolean {
  return outline(text).code.trim() !== "" || (text.trim() === "" && /\S\s+\S|['"]|\S\.$|^\s*COMP/i.test(tail));
}

/** What the indicator makes of a line, and where its text starts. */
function indicate(place: SourcePlace, previous: string, strict: boolean): { kind: Line["kind"]; offset: number } {
  const line = place.sourceLine;
  const indicator = line.charAt(INDICATOR).trim();
  const body = line.slice(INDICATOR + 1);
  const offset = INDICATOR + 1;
  if (indicator === "*" || indicator === "/") return { kind: "comment", offset };
  if (!strict && isMarginComment(line)) return { kind: "comment", offset: line.indexOf("*") + 1 };
  if (indicator === "-") return { kind: "continuation", offset };
  if (indicator === "") {
    return isComment(body, previous)
      ? { kind: "comment", offset: offset + body.search(/\S/) + 1 }
      : { kind: "code", offset };
  }
  if (/^d(?!ata\s|epending\s|isplay[\s.-]|escending\s)/i.test(line.slice(INDICATOR)))
    return { kind: "debugging", offset };
  // Code that starts one column early has no other meaning.
  if (line.slice(0, INDICATOR).trim() === "" || startsSentence(line.slice(INDICATOR)))
    return { kind: "code", offset: INDICATOR };
  return refuse(
    { ...place, column: offset },
    `column 7 holds ${JSON.stringify(indicator)}; in fixed format, code lies in columns 8 to 72 (see the format option)`,
  );
}

function comment(place: SourcePlace, offset: number): Line {
  return { kind: "comment", ...after(place, offset), short: 0 };
}

function after(place: SourcePlace, offset: number): Pick<Line, "text" | "place"> {
  return { text: place.sourceLine.slice(offset), place: { ...place, column: offset + 1 } };
}
