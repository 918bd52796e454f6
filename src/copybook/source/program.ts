import type { Line } from "./lines.ts";

const IDENTIFICATION = /^\s*((ID|IDENTIFICATION)\s+DIVISION|PROGRAM-ID)\b/i;
const NEXT_DIVISION =
  /^\s*((ENVIRONMENT|DATA)\s+DIVISION|(FILE|WORKING-STORAGE|LOCAL-STORAGE|LINKAGE|CONFIGURATION)\s+SECTION)\b/i;

/** The identification division holds free prose, which cannot be read as words. */
export function withoutIdentification(lines: Line[]): Line[] {
  let inside = false;
  return lines.filter(({ kind, text }) => {
    if (kind === "code") inside = inside ? !NEXT_DIVISION.test(text) : IDENTIFICATION.test(text);
    return !inside;
  });
}

/** WITH DEBUGGING MODE turns debugging lines from comments into code. */
export function hasDebuggingMode(lines: Line[]): boolean {
  const code = lines.filter(({ kind }) => kind === "code").map(({ text }) => text.split("*>")[0]);
  return /\bSOURCE-COMPUTER\s*\.[^.]{0,400}\sDEBUGGING\s+MODE\b/i.test(code.join(" "));
}
