import { normalizeText } from "../../base/text-file.ts";
import { refuse, type SourcePlace } from "./place.ts";

/** A line without its sequence, indicator and identification areas. */
export interface Line {
  readonly kind: "code" | "comment";
  readonly text: string;
  /** Where `text` starts. */
  readonly place: SourcePlace;
}

const INDICATOR_COLUMN = 7;
const RIGHT_MARGIN = 72;
const TAB_WIDTH = 8;

const UNSUPPORTED_INDICATORS = new Map([
  ["-", "a continuation line"],
  ["D", "a debugging line"],
]);

export function readLines(text: string, file: string): Line[] {
  const lines = normalizeText(text).split("\n").map(expandMarginTab);
  const read = isFreeFormat(lines) ? freeLine : fixedLine;
  return lines.map((sourceLine, index) => read({ file, line: index + 1, column: 1, sourceLine }));
}

/** A tab in the margin reaches the code area. Any later tab is one blank. */
function expandMarginTab(line: string): string {
  const tab = line.indexOf("\t");
  return tab < 0 || tab >= INDICATOR_COLUMN ? line : line.slice(0, tab).padEnd(TAB_WIDTH) + line.slice(tab + 1);
}

/** The first entry starts in the margin, where fixed format would lose it. */
function isFreeFormat(lines: string[]): boolean {
  const first = lines.find((line) => !/^(\s*$|\s*\*|.{6}[*/]|\d{6}\s*$)/.test(line));
  return /^ {0,6}\d\d?\s+[\p{L}_]/u.test(first ?? "");
}

function freeLine(place: SourcePlace): Line {
  const isComment = place.sourceLine.trimStart().startsWith("*");
  return { kind: isComment ? "comment" : "code", text: place.sourceLine, place };
}

function fixedLine(start: SourcePlace): Line {
  const indicator = start.sourceLine.charAt(INDICATOR_COLUMN - 1).trim();
  const text = start.sourceLine.slice(INDICATOR_COLUMN, RIGHT_MARGIN);
  const place = { ...start, column: INDICATOR_COLUMN + 1 };
  if (indicator === "") return { kind: "code", text, place };
  if (indicator === "*" || indicator === "/") return { kind: "comment", text, place };
  const unsupported = UNSUPPORTED_INDICATORS.get(indicator.toUpperCase());
  return refuse(
    { ...start, column: INDICATOR_COLUMN },
    unsupported
      ? `${unsupported} is not supported`
      : `column 7 holds ${JSON.stringify(indicator)}; in fixed format, code lies in columns 8 to 72`,
  );
}
