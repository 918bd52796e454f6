import type { Placed } from "../entries/entry.ts";
import { refuse } from "../source/place.ts";

const MAX_DIGITS = 31;
const MAX_MANTISSA_DIGITS = 16;
const MAX_NUMBER_SYMBOLS = 255;
const MAX_SIZE = 999_999_999;
const CURRENCY = /[$£¥€]/g;

interface Digits {
  /** The digits that are stored, so not those of P. */
  readonly digits: number;
  /** The value is the stored integer over ten to this power. */
  readonly scale: number;
  readonly signed: boolean;
}

/** `size` counts characters. `symbols` has the repeats written out, a period for the point and $ for the currency. */
export type Picture = { readonly text: string; readonly size: number } & (
  | { readonly category: "alphanumeric" | "national" | "dbcs" | "utf-8" }
  | ({ readonly category: "numeric"; readonly symbols: string } & Digits)
  | ({ readonly category: "numeric-edited"; readonly symbols: string; readonly currency?: string } & Digits)
  | { readonly category: "external-float"; readonly symbols: string }
);

/** Tried in order against the picture's symbols. Each may have the insertion characters of its edited form. */
const TEXT_FORMS = [
  [/^[9B0/]*[XA][XA9B0/]*$/, "alphanumeric"],
  [/^[B0/]*N[NB0/]*$/, "national"],
  [/^B*G[GB]*$/, "dbcs"],
  [/^U+$/, "utf-8"],
] as const;

/** Digits around a point, where Z stands for any digit that can be suppressed. */
const DIGIT_FORMS = "Z*9*(?:[.V]9*)?|Z*[.V]Z+|Z*9*P+V?|V?P+(?:9+|Z+)";
const NUMERIC = new RegExp(`^S?(?:${DIGIT_FORMS})$`);
const EDITED = new RegExp(`^[+-]?\\$?(?:${DIGIT_FORMS})\\$?(?:[+-]|CR|DB)?$`);

type Wrong = (why: string) => never;

export function parsePicture({ value: text, place }: Placed<string>, decimalComma: boolean): Picture {
  const wrong: Wrong = (why) => refuse(place, `${text} is not a valid picture: ${why}`);
  const runs = [...text.toUpperCase().matchAll(/(CR|DB|.)(?:\((\d+)\))?/gu)].map(([, symbol = "", count = "1"]) => ({
    symbol,
    count: Number(count),
  }));
  for (const { symbol, count } of runs) {
    if (/[()]/.test(symbol) || count === 0) wrong("a repeat is a count from 1, in parentheses after a symbol");
    if (!/^(?:CR|DB|[ABEGNPSUVXZ90/,.+*$£¥€-])$/.test(symbol)) wrong(`${symbol} is not a picture symbol`);
  }
  const size = runs.reduce((sum, run) => sum + run.count, 0);
  if (size > MAX_SIZE) refuse(place, `a picture may have at most ${MAX_SIZE} characters`);
  const outline = runs.map((run) => run.symbol).join("");
  if (/[XANGU]/.test(outline)) {
    const category = TEXT_FORMS.find(([form]) => form.test(outline))?.[1] ?? wrong("its symbols do not go together");
    return { category, text, size };
  }
  if (size > MAX_NUMBER_SYMBOLS) {
    refuse(place, `a number may have at most ${MAX_DIGITS} digits, and ${MAX_NUMBER_SYMBOLS} symbols in all`);
  }
  const written = runs.map((run) => run.symbol.repeat(run.count)).join("");
  const picture = numberPicture(text, decimalComma ? swapPoints(written) : written, wrong);
  if ("digits" in picture && picture.digits + count(picture.symbols, "P") > MAX_DIGITS) {
    refuse(place, `a number may have at most ${MAX_DIGITS} digits`);
  }
  return picture;
}

/** To or from DECIMAL-POINT IS COMMA. */
export function swapPoints(text: string): string {
  return text.replace(/[.,]/g, (mark) => (mark === "." ? "," : "."));
}

/** The symbol of a floating insertion string. The first one in the picture is no digit. */
export function floatingSymbol(symbols: string): string | undefined {
  return [..."+-$"].find((symbol) => count(symbols, symbol) > 1);
}

function numberPicture(text: string, written: string, wrong: Wrong): Picture {
  const [currency = "$", ...others] = new Set(written.match(CURRENCY));
  if (others.length > 0) wrong("it has two currency signs");
  const symbols = written.replaceAll(currency, "$");
  const common = { text, symbols, size: symbols.length - count(symbols, "SVP") };
  if (count(symbols, ".V") > 1) wrong("it has more than one decimal point");
  if (symbols.includes("E")) {
    if (!/^[+-]9*[.V]9*E[+-]99$/.test(symbols)) wrong("a floating-point picture has the form +9.99E+99");
    const digits = count(symbols, "9") - 2;
    if (digits < 1 || digits > MAX_MANTISSA_DIGITS) wrong(`a mantissa has 1 to ${MAX_MANTISSA_DIGITS} digits`);
    return { category: "external-float", ...common };
  }
  if (/^[S9VP]+$/.test(symbols)) {
    if (!NUMERIC.test(symbols)) wrong("S comes first, and P at one end of the digits");
    return { category: "numeric", ...common, ...digitsOf(symbols, wrong), signed: symbols.startsWith("S") };
  }
  return { category: "numeric-edited", ...common, ...(currency !== "$" && { currency }), ...edited(symbols, wrong) };
}

function edited(symbols: string, wrong: Wrong): Digits {
  if (symbols.includes("S")) wrong("an edited picture shows its sign with +, -, CR or DB, and not S");
  const floating = floatingSymbol(symbols);
  const suppressors = [..."Z*"].filter((symbol) => symbols.includes(symbol)).concat(floating ?? []);
  if (suppressors.length > 1) wrong("it may suppress zeros in only one way");
  const significant = symbols.replace(/(?<!D)B|[0/,]/g, "");
  const outline = significant.replaceAll(suppressors[0] ?? "Z", "Z");
  const signs = count(outline, "+-CD") + (floating && floating !== "$" ? 1 : 0);
  if (signs > 1) wrong("it has more than one sign");
  if (!EDITED.test(outline) || count(outline, "$") > 1 || (floating && /^[^Z]*[.VP]/.test(outline))) {
    wrong("its symbols are out of order");
  }
  return { ...digitsOf(floating ? outline.replace("Z", "") : outline, wrong), signed: signs > 0 };
}

function digitsOf(symbols: string, wrong: Wrong): { digits: number; scale: number } {
  const digits = count(symbols, "9Z");
  if (digits === 0) wrong("it has no digit");
  const scaling = count(symbols, "P");
  if (scaling > 0) return { digits, scale: /P[9Z]/.test(symbols) ? digits + scaling : -scaling };
  return { digits, scale: count(symbols.split(/[.V]/)[1] ?? "", "9Z") };
}

function count(symbols: string, wanted: string): number {
  return [...symbols].filter((symbol) => wanted.includes(symbol)).length;
}
