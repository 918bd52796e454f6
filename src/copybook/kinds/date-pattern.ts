const MONTHS = "JAN FEB MAR APR MAY JUN JUL AUG SEP OCT NOV DEC".split(" ");
const DAY_MS = 86_400_000;

/** The parts of a pattern, and each character between them. */
export function dateTokens(pattern: string): string[] {
  return pattern.match(/CCYY|YYYY|CYY|YY|MMM|MM|DDD|DD|./gs) ?? [];
}

/** Between ISO dates and the text that a pattern describes. */
export class DatePattern {
  readonly firstYear: number;
  readonly lastYear: number;
  readonly #tokens: string[];
  readonly #matcher: RegExp;

  constructor(pattern: string, window: number | undefined) {
    this.#tokens = dateTokens(pattern);
    // The century digit is 0 for the 1900s and 1 for the 2000s.
    const [first, years] = this.#tokens.includes("CYY") ? [1900, 1000] : window ? [window, 100] : [1, 9999];
    this.firstYear = first;
    this.lastYear = first + years - 1;
    const groups = this.#tokens.map((token) => {
      if (token.length === 1) return `(\\u${token.charCodeAt(0).toString(16).padStart(4, "0")})`;
      return token === "MMM" ? `(${MONTHS.join("|")})` : `(\\d{${token.length}})`;
    });
    this.#matcher = new RegExp(`^${groups.join("")}$`, "i");
  }

  /** The ISO date, if the text is a day of the calendar. */
  parse(text: string): string | undefined {
    const match = this.#matcher.exec(text);
    if (!match) return undefined;
    let [year, month, day] = [0, 1, 0];
    for (const [i, token] of this.#tokens.entries()) {
      const part = match[i + 1] as string;
      if (token === "YY") year = this.firstYear + ((Number(part) + 100 - (this.firstYear % 100)) % 100);
      else if (token.endsWith("YY")) year = Number(part) + (token === "CYY" ? 1900 : 0);
      else if (token === "MMM") month = MONTHS.indexOf(part.toUpperCase()) + 1;
      else if (token === "MM") month = Number(part);
      else if (token.startsWith("DD")) day = Number(part);
    }
    const date = utc(year, month, day);
    const exists = date.getUTCFullYear() === year && (this.#tokens.includes("DDD") || date.getUTCMonth() === month - 1);
    return exists && year > 0 ? date.toISOString().slice(0, 10) : undefined;
  }

  /** The text of an ISO date, if it is a day of the calendar in the pattern's years. */
  format(iso: string): string | undefined {
    if (!/^\d{4}-\d\d-\d\d$/.test(iso)) return undefined;
    const [year, month, day] = iso.split("-").map(Number) as [number, number, number];
    const date = utc(year, month, day);
    if (year < this.firstYear || year > this.lastYear || !date.toISOString().startsWith(iso)) return undefined;
    const dayOfYear = (date.getTime() - utc(year, 1, 0).getTime()) / DAY_MS;
    const parts: Record<string, number | string | undefined> = {
      CCYY: year,
      YYYY: year,
      CYY: year - 1900,
      YY: year % 100,
      MMM: MONTHS[month - 1],
      MM: month,
      DDD: dayOfYear,
      DD: day,
    };
    return this.#tokens.map((token) => String(parts[token] ?? token).padStart(token.length, "0")).join("");
  }
}

function utc(year: number, month: number, day: number): Date {
  // Date.UTC would put the years 0 to 99 in the 1900s.
  const date = new Date(0);
  date.setUTCFullYear(year, month - 1, day);
  return date;
}
