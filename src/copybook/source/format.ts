import { endsSentence, INDICATOR, startsClause, startsSentence } from "./line-shapes.ts";
import { refuse, type SourcePlace } from "./place.ts";

const ADVICE = 'set the format option to "fixed" or "free"';

/**
 * The formats differ in whether columns 1 to 6 count, so only lines with text there are evidence.
 * With none, both formats read the same, and fixed format also knows continuation lines.
 */
export function detectFormat(lines: SourcePlace[]): "fixed" | "free" {
  const first: Partial<Record<Evidence, SourcePlace>> = {};
  let between = true;
  let indicators = false;
  for (const place of lines) {
    const line = place.sourceLine;
    const evidence = evidenceOf(line, between);
    if (evidence) first[evidence] ??= place;
    indicators ||= /^\s{6}\*(?!>)/.test(line);
    const code = first.free && !first.fixed ? line : line.slice(INDICATOR, 72);
    if (/^\s*[^\s*/]/.test(code) && !/^\s*\*/.test(line)) between = endsSentence(code) || endsSentence(line);
  }
  const { fixed, either } = first;
  const free = first.free ?? (fixed ? undefined : first.short);
  if (fixed && free) {
    refuse(free, `this line has code in columns 1 to 6, where line ${fixed.line} has a sequence area; ${ADVICE}`);
  }
  if (either && !free && (either.sourceLine.includes("*>") || !(fixed || indicators))) {
    refuse(either, `this line is code in fixed format and a comment in free format; ${ADVICE}`);
  }
  return free ? "free" : "fixed";
}

/** "short" is the start of an entry that fits in the margin, such as 05 AB. Among tags, it is one more tag. */
type Evidence = "fixed" | "free" | "either" | "short";

/** `between` says that the last sentence has ended. */
function evidenceOf(line: string, between: boolean): Evidence | undefined {
  const margin = line.slice(0, INDICATOR).trim();
  if (margin === "") return undefined;
  if (margin.startsWith("*")) return isMarginComment(line) ? undefined : "either";
  if (/^\d{3,6}$/.test(margin) && between) return "fixed";
  const body = line.slice(INDICATOR, 72);
  if (/^\d\d?\s+\S+\.$/.test(margin)) return "free";
  if (between && (/^[*/]/.test(body) || startsSentence(body.replace(/^D/i, "")))) {
    // A name such as A-01 may cross column 7 and look like a level number there.
    return /^\S\S/.test(line.slice(INDICATOR - 1)) && startsSentence(line) ? "free" : "fixed";
  }
  if (startsSentence(line) && body.trim() === "") return "short";
  if (startsSentence(line)) return between || !startsClause(body) ? "free" : undefined;
  return !between && (startsClause(line) || /^['"]/.test(margin)) ? "free" : undefined;
}

/** An asterisk before column 7 may also be part of a change tag, with live code after it. */
export function isMarginComment(line: string): boolean {
  if (!line.slice(0, INDICATOR).trimStart().startsWith("*")) return false;
  const body = line.slice(INDICATOR, 72);
  const entry = startsSentence(body) && (holdsPicture(body) || /^\s*(\d\d?|COPY)\s+\S+\.\s*$/i.test(body));
  // In lower case, a clause's first word is more likely prose, unless the margin looks like a tag.
  const clause = startsClause(body) && (!/[a-z]/.test(body) || /^\*\w*\d/.test(line));
  const values = /^-?\s+(X?['"].*['"]|\d+([\s,]+(THRU\s+)?\d+)*)[.,]?$/.test(body.trimEnd());
  return !(values || (/^\s/.test(body) && (entry || clause)));
}

function holdsPicture(text: string): boolean {
  return (
    /\s(PIC|PICTURE|OCCURS|REDEFINES|VALUES?|COMP(-\d)?|USAGE)[\s.]/i.test(text) || /^\s*\d\d\s+\S+\s*$/.test(text)
  );
}
