import type { Placed, Usage } from "../entries/entry.ts";
import { refuse } from "../source/place.ts";
import type { Picture } from "./layout.ts";

const MAX_DIGITS = 31;
const MAX_BINARY_DIGITS = 18;

/** Tried in order against the picture's symbols. */
const UNSUPPORTED: [RegExp, string][] = [
  [/[NGU]/, "a national or double-byte picture"],
  [/[-+*$.,/0BZCDE]/, "an edited picture"],
  [/P/, "P scaling"],
];

interface Run {
  readonly symbol: string;
  readonly count: number;
}

export function parsePicture({ value: text, place }: Placed<string>): Picture {
  const runs = [...text.matchAll(/(.)(?:\((\d+)\))?/g)].map(([, symbol = "", count = "1"]) => ({
    symbol,
    count: Number(count),
  }));
  const symbols = runs.map((run) => run.symbol).join("");
  const malformed = (): never => refuse(place, `${text} is not a valid picture`);
  if (/[()]/.test(symbols) || runs.some((run) => run.count === 0)) malformed();
  const unsupported = UNSUPPORTED.find(([form]) => form.test(symbols));
  if (unsupported) refuse(place, `${unsupported[1]} (${text}) is not supported`);
  if (/^[XA9]+$/.test(symbols) && /[XA]/.test(symbols)) {
    return { category: "alphanumeric", text, size: count(runs, "XA9") };
  }
  const digits = count(runs, "9");
  if (!/^S?9*(V9*)?$/.test(symbols) || digits === 0 || count(runs, "S") > 1 || count(runs, "V") > 1) malformed();
  if (digits > MAX_DIGITS) refuse(place, `a number may have at most ${MAX_DIGITS} digits`);
  const scale = symbols.includes("V") ? count(runs.slice(symbols.indexOf("V")), "9") : 0;
  return { category: "numeric", text, digits, scale, signed: symbols.startsWith("S") };
}

function count(runs: Run[], symbols: string): number {
  return runs.reduce((sum, run) => sum + (symbols.includes(run.symbol) ? run.count : 0), 0);
}

/** The bytes that a picture takes in a usage. */
export function storageLength(picture: Picture, usage: Usage, { place }: Placed<string>): number {
  if (picture.category === "alphanumeric") {
    return usage === "display" ? picture.size : refuse(place, `a ${usage} item needs a numeric picture`);
  }
  const { digits } = picture;
  switch (usage) {
    case "display":
      return digits;
    case "packed":
      return Math.floor(digits / 2) + 1;
    case "binary":
    case "comp-5":
      if (digits > MAX_BINARY_DIGITS) refuse(place, `a binary number may have at most ${MAX_BINARY_DIGITS} digits`);
      return digits <= 4 ? 2 : digits <= 9 ? 4 : 8;
  }
}
