/** The value 0.digits times ten to the exponent. The digits have no zero at either end, and zero has none. */
export interface Scientific {
  readonly negative: boolean;
  readonly digits: string;
  readonly exponent: number;
}

/** What a floating-point field takes as a string. */
export const SCIENTIFIC = /^([+-]?)([0-9]+)(?:\.([0-9]+))?(?:[eE]([+-]?[0-9]{1,4}))?$/;

export const NOT_SCIENTIFIC = "must be a finite number, or a decimal string with an optional exponent";

/** A number counts as the shortest decimal that gives it, which is what JSON had. */
export function parseScientific(value: unknown): Scientific | undefined {
  const match = typeof value === "number" || typeof value === "string" ? SCIENTIFIC.exec(String(value)) : null;
  if (!match) return undefined;
  const [, sign, whole = "", fraction = "", exponent = "0"] = match;
  const all = whole + fraction;
  const start = all.search(/[1-9]/);
  if (start < 0) return { negative: false, digits: "", exponent: 0 };
  let end = all.length;
  while (all[end - 1] === "0") end--;
  return { negative: sign === "-", digits: all.slice(start, end), exponent: whole.length - start + Number(exponent) };
}
