import { DatePattern, dateTokens } from "../kinds/date-pattern.ts";
import type { HostField } from "./host-field.ts";
import type { Refuse } from "./shape.ts";

const PARTS = "YYYY, YY or CYY, and then MM or MMM with DD, or DDD";

/** Refuses a pattern that is no date, or whose dates the field cannot hold. */
export function checkDate(host: HostField, pattern: string, window: number | undefined, refuse: Refuse): void {
  const tokens = dateTokens(pattern);
  const parts = tokens.filter((token) => /[A-Z]/.test(token)).sort();
  if (!/^(CCYY |CYY )?(DDD|DD MMM?)( YY| YYYY)?$/.test(parts.join(" ")) || parts.filter(isYear).length !== 1) {
    refuse(`must have each part of a date once: ${PARTS}`, "date");
  }
  if (tokens.includes("YY")) {
    if (!window) refuse("has a two-digit year, so it needs window: the first of its 100 years, such as 1950", "date");
  } else if (window) refuse("goes with a two-digit year only", "window");
  const dates = new DatePattern(pattern, window);
  // The largest text has a year that ends in 99.
  const year = window ? window - (window % 100) + 99 : dates.lastYear;
  const text = dates.format(`${year}-12-31`);
  const { hex, reason } = host.write(text);
  const back = String(host.read(hex)).padStart(host.isText ? 0 : pattern.length, "0");
  if (reason || back !== text) refuse(`${host.field.name} cannot hold a date in the form ${pattern}`, "date");
}

function isYear(token: string): boolean {
  return token.endsWith("YY");
}
