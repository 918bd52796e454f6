/** A decimal of up to this many digits survives a trip through a double. */
export const MAX_NUMBER_DIGITS = 15;

/** The values of a fixed-point field. Limits are in units of its last digit: 1.25 in V99 is 125 units. */
export interface Range {
  readonly min: bigint;
  readonly max: bigint;
  readonly scale: number;
}

export function pictureRange({ digits, scale, signed }: { digits: number; scale: number; signed: boolean }): Range {
  const max = 10n ** BigInt(digits) - 1n;
  return { min: signed ? -max : 0n, max, scale };
}

export function digitsOf({ max }: Range): number {
  return String(max).length;
}

/** Whether the field is a string in JSON. The positions of P count as digits. */
export function isWide(range: Range): boolean {
  const digits = digitsOf(range);
  return Math.max(digits, range.scale, digits - range.scale) > MAX_NUMBER_DIGITS;
}

export function formatUnits(units: bigint, scale: number): string {
  if (scale === 0) return String(units);
  if (scale < 0) return String(units * 10n ** BigInt(-scale));
  const digits = String(units < 0n ? -units : units).padStart(scale + 1, "0");
  return `${units < 0n ? "-" : ""}${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
}

export function outOfRange({ min, max, scale }: Range): string {
  return `must be from ${formatUnits(min, scale)} to ${formatUnits(max, scale)}`;
}

export function tooPrecise({ scale }: Range): string {
  if (scale < 0) return `must be a multiple of ${formatUnits(1n, scale)}`;
  return scale === 0 ? "must be a whole number" : `must have at most ${scale} decimal place${scale === 1 ? "" : "s"}`;
}

/** The exact units of a decimal string, or why it does not fit. */
export function parseUnits(text: string, range: Range): bigint | string {
  const match = /^([+-]?)(\d+)(?:\.(\d+))?$/.exec(text);
  if (!match) return "must be a decimal number: digits, with an optional sign and point";
  const [, sign, whole = "", fraction = ""] = match;
  const all = whole + fraction;
  const end = Math.max(whole.length + range.scale, 0);
  if (/[^0]/.test(all.slice(end))) return tooPrecise(range);
  const digits = all.slice(0, end).padEnd(end, "0").replace(/^0+/, "");
  if (digits.length > digitsOf(range) || (sign === "-" && range.min === 0n)) return outOfRange(range);
  const units = sign === "-" ? -BigInt(digits) : BigInt(digits);
  return units < range.min || units > range.max ? outOfRange(range) : units;
}
