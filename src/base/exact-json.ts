import { pointerTo } from "./json.ts";

export const MAX_JSON_DEPTH = 128;

/** A place where JSON.parse has changed or dropped what the text said. */
export interface Loss {
  readonly pointer: string;
  readonly reason: string;
}

const QUOTE = 0x22;
const NUMBER = /-?\d[\d.]*(?:[eE][+-]?\d+)?/y;
const EXACT_DIGITS = 15;

/**
 * JSON.parse rounds a long number and keeps only the last of a repeated name, both in silence.
 * Given text that it has accepted, and the value that it gave, this finds the first such loss.
 */
export function findLoss(text: string, value: unknown): Loss | undefined {
  return isPlainlyExact(text, value) ? undefined : scan(text);
}

/** A quick test that passes most input: only short numbers, and as many names in the value as in the text. */
function isPlainlyExact(text: string, value: unknown): boolean {
  let names = 0;
  let digits = 0;
  let depth = 0;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code >= 0x2e && code <= 0x39) {
      if (++digits > EXACT_DIGITS) return false;
      continue;
    }
    if (code === QUOTE) at = endOfString(text, at);
    else if (code === 0x3a) names++;
    else if ((code | 0x20) === 0x7b && ++depth > MAX_JSON_DEPTH) return false;
    else if ((code | 0x20) === 0x7d) depth--;
    else if ((code | 0x20) === 0x65 && digits > 0) return false;
    digits = 0;
  }
  return names === countNames(value);
}

function endOfString(text: string, start: number): number {
  for (let at = text.indexOf('"', start + 1); ; at = text.indexOf('"', at + 1)) {
    let before = at - 1;
    while (text.charCodeAt(before) === 0x5c) before--;
    if ((at - before) % 2 === 1) return at;
  }
}

function countNames(value: unknown): number {
  if (typeof value !== "object" || value === null) return 0;
  const items: unknown[] = Array.isArray(value) ? value : Object.values(value);
  let count = items === value ? 0 : items.length;
  for (const item of items) if (typeof item === "object") count += countNames(item);
  return count;
}

interface Level {
  /** Absent in an array. */
  readonly names: Set<string> | undefined;
  step: string | number;
}

function scan(text: string): Loss | undefined {
  const levels: Level[] = [];
  const loss = (reason: string): Loss => ({ pointer: pointerTo(levels.map(({ step }) => step)), reason });
  let string = "";
  for (let at = 0; at < text.length; at++) {
    const sign = text.charAt(at);
    const level = levels.at(-1);
    if (sign === '"') {
      string = text.slice(at, endOfString(text, at) + 1);
      at += string.length - 1;
    } else if (sign === ":" && level?.names) {
      level.step = String(JSON.parse(string));
      if (level.names.has(level.step)) return loss("is given twice");
      level.names.add(level.step);
    } else if (sign === "," && typeof level?.step === "number") {
      level.step++;
    } else if (sign === "{" || sign === "[") {
      if (levels.length === MAX_JSON_DEPTH) return loss(`is nested more than ${MAX_JSON_DEPTH} deep`);
      levels.push(sign === "{" ? { names: new Set(), step: "" } : { names: undefined, step: 0 });
    } else if (sign === "}" || sign === "]") {
      levels.pop();
    } else if (sign >= "0" && sign <= "9") {
      NUMBER.lastIndex = at;
      const number = NUMBER.exec(text)?.[0] ?? sign;
      if (!sameNumber(number, String(Number(number)))) {
        return loss("has more digits than a JSON number keeps; send it as a string");
      }
      at += number.length - 1;
    }
  }
  return undefined;
}

/** Whether two texts are the same decimal number, as 7, 007.0 and 0.7e1 are. */
export function sameNumber(a: string, b: string): boolean {
  const form = normalForm(a);
  return form !== undefined && form === normalForm(b);
}

function normalForm(text: string): string | undefined {
  const [, sign, whole, fraction = "", exponent = "0"] = /^([+-]?)(\d+)(?:\.(\d+))?(?:e([+-]?\d+))?$/i.exec(text) ?? [];
  if (whole === undefined) return undefined;
  const digits = whole + fraction;
  const first = digits.search(/[1-9]/);
  if (first < 0) return "0";
  let end = digits.length;
  while (digits[end - 1] === "0") end--;
  return `${sign === "-" ? "-" : ""}${digits.slice(first, end)}e${whole.length - first + Number(exponent)}`;
}
