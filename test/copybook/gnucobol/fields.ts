import type { Dice } from "./dice.ts";

// Random elementary items. Nothing here knows how a number is stored, but for the floats that GnuCOBOL lacks.

export interface Value {
  json: string | number;
  /** What COBOL moves into the field. */
  literal: string;
}

export interface Field {
  kind: string;
  clauses: string;
  /** How GnuCOBOL's bytes become z/OS's. */
  storage: "characters" | "same" | "native" | "float";
  /** What GnuCOBOL compiles in place of `clauses`, where it differs from IBM. */
  standIn?: string;
  /** Set on an 8-byte binary item with SYNC. */
  fullwordAligned?: string;
  value(): Value;
}

// Without $: cobc 3.1 sometimes drops a free-format line that has one in a literal.
const LETTERS = "ABCXYZabcxyz0189 !#%&()*+,-./:;<=>?@[]^_{|}~";
const SIGNS = ["", "SIGN LEADING", "SIGN TRAILING", "SIGN LEADING SEPARATE", "SIGN IS TRAILING SEPARATE CHARACTER"];

function decimal(digits: string, scale: number, negative: boolean, size: number): Value {
  const padded = scale > 0 ? digits.padStart(scale + 1, "0") : digits + "0".repeat(-scale);
  const point = padded.length - Math.max(scale, 0);
  const whole = padded.slice(0, point).replace(/^0+(?=\d)/, "");
  const literal = `${negative && /[1-9]/.test(digits) ? "-" : ""}${whole}${scale > 0 ? `.${padded.slice(point)}` : ""}`;
  return { json: size + Math.abs(scale) <= 9 ? Number(literal) : literal, literal };
}

/** Zero, the largest value and short values are likelier than by chance. */
function number(d: Dice, digits: number, scale: number, signed: boolean) {
  const [alphabet, length] = d.pick([
    ["0", 1],
    ["9", digits],
    ["0123456789", d.int(1, digits)],
    ["0123456789", d.int(1, digits)],
    ["0123456789", digits],
  ] as const);
  return decimal(d.string(alphabet, length), scale, signed && d.chance(50), digits);
}

function numeric(d: Dice, most: number, scaling = true) {
  const scaled = scaling && d.chance(20) ? d.int(1, 3) : 0;
  const digits = d.int(1, d.pick([4, 9, most - scaled]));
  const signed = d.chance(60);
  const places = d.pick([0, d.int(0, digits)]);
  const nines = (count: number) => (count === 0 ? "" : count < 4 ? "9".repeat(count) : `9(${count})`);
  const [picture, scale] = scaled
    ? d.pick([
        [`${nines(digits)}P(${scaled})`, -scaled] as const,
        [`VP(${scaled})${nines(digits)}`, digits + scaled] as const,
      ])
    : [`${nines(digits - places)}${places ? `V${nines(places)}` : ""}`, places];
  const value = () => number(d, digits, scale, signed);
  return { picture: `PIC ${signed ? "S" : ""}${picture}`, digits, scale, signed, tag: scaled ? " with P" : "", value };
}

function text(d: Dice): Field {
  const length = d.int(1, 12);
  const justified = d.chance(35);
  return {
    kind: justified ? "justified" : "text",
    clauses: `PIC X(${length})${justified ? " JUSTIFIED RIGHT" : ""}`,
    storage: "characters",
    value() {
      const json = d.string(LETTERS, d.int(0, length)).trim();
      return { json, literal: json ? `"${json}"` : "SPACES" };
    },
  };
}

function zoned(d: Dice): Field {
  const { picture, signed, tag, value } = numeric(d, 31);
  const sign = signed ? d.pick(SIGNS) : "";
  return { kind: sign || `zoned${tag}`, clauses: `${picture} ${sign}`, storage: "characters", value };
}

function packed(d: Dice): Field {
  const { picture, digits, scale, signed, tag, value } = numeric(d, 31);
  const clauses = `${picture} ${d.pick(["COMP-3", "PACKED-DECIMAL"])}`;
  if (!tag) return { kind: "packed", clauses, storage: "same", value };
  // GnuCOBOL 3.1 drops digits from a packed item with P, so it gets the stored digits and a picture without P.
  return {
    kind: `packed${tag}`,
    clauses,
    standIn: `PIC ${signed ? "S" : ""}9(${digits}) COMP-3`,
    storage: "same",
    value() {
      const { literal } = number(d, digits, 0, signed);
      return { literal, json: decimal(literal.replace("-", ""), scale, literal.startsWith("-"), digits).json };
    },
  };
}

function binary(d: Dice, sync: string): Field {
  const { picture, digits, scale, tag, value } = numeric(d, 18);
  const clauses = `${picture} ${d.pick(["COMP", "COMP-4", "BINARY"])}`;
  // GnuCOBOL 3.1 loops for ever on moving zero into a binary item with P after its digits.
  const safe = (): Value => {
    const next = value();
    return scale < 0 && Number(next.json) === 0 ? safe() : next;
  };
  return { kind: `binary${tag}`, storage: "same", value: safe, ...aligned(clauses, digits, sync) };
}

function comp5(d: Dice, sync: string): Field {
  const { picture, digits, scale, signed } = numeric(d, 18, false);
  const bits = digits <= 4 ? 16 : digits <= 9 ? 32 : 64;
  return {
    kind: "COMP-5",
    storage: "native",
    ...aligned(`${picture} COMP-5`, digits, sync),
    // A binary field takes at least 2 bytes. GnuCOBOL gives COMP-5 of 1 or 2 digits only one.
    ...(digits <= 2 && {
      standIn: `PIC ${signed ? "S" : ""}9(${4 - scale})${scale ? `V9(${scale})` : ""} COMP-5 ${sync}`,
    }),
    value() {
      // The bytes limit it, not the picture.
      const raw = BigInt(
        `0x${d.pick(["7", "8", "f", "0"])}${d.string(d.pick(["0", "f", "0123456789abcdef"]), bits / 4 - 1)}`,
      );
      const whole = signed ? BigInt.asIntN(bits, raw) : raw;
      return decimal(String(whole).replace("-", ""), scale, whole < 0n, bits / 3);
    },
  };
}

/** IBM puts an 8-byte binary item on a fullword boundary, and GnuCOBOL on a doubleword. */
function aligned(clauses: string, digits: number, sync: string) {
  return { clauses: `${clauses} ${sync}`, ...(sync && digits > 9 && { fullwordAligned: clauses }) };
}

/** A pointer takes 4 bytes. GnuCOBOL's is as long as this machine's. */
function pointer(d: Dice, sync: string): Field {
  const value = () => number(d, 9, 0, false);
  return { kind: "pointer", clauses: `POINTER ${sync}`, standIn: `PIC 9(9) COMP-5 ${sync}`, storage: "native", value };
}

/** Its values are exact in both IEEE and hexadecimal form. */
function float(d: Dice, sync: string): Field {
  const usage = d.pick(["COMP-1", "COMP-2"]);
  return {
    kind: usage,
    clauses: `${usage} ${sync}`,
    storage: "float",
    value() {
      const json = d.int(-999, 999) / d.pick([1, 2, 8]);
      return { json, literal: String(json) };
    },
  };
}

function edited(d: Dice): Field {
  const symbol = d.pick("9Z*$+-");
  // GnuCOBOL takes the last of a string of $ for a trailing currency sign, unless a 9 follows.
  const [leading, nines, places] = [d.int(1, 6), d.int(symbol === "$" ? 1 : 0, 2), d.pick([0, 0, 1, 2, 3])];
  const floats = "$+-".includes(symbol);
  const whole = symbol.repeat(leading) + "9".repeat(nines);
  const grouped = d.chance(50) ? whole.replace(/(?<=.)(?=(...)+$)/g, d.pick(",,,B")) : whole;
  const fraction = places ? `.${(nines === 0 && d.chance(40) ? symbol : "9").repeat(places)}` : "";
  const body = `${floats ? symbol : d.pick(["", "", "$"])}${grouped}${fraction}`;
  // GnuCOBOL 3.1 shows a sign before $ as it is written, whatever the value.
  const signs = ["", "_+", "_-", "_CR", "_DB", ...(body.startsWith("$") ? [] : ["+_", "-_"])];
  const sign = "+-".includes(symbol) ? "" : d.pick(signs);
  const blank = symbol !== "*" && d.chance(20);
  return {
    kind: blank ? "BLANK WHEN ZERO" : "edited",
    clauses: `PIC ${(sign || "_").replace("_", () => body)}${blank ? " BLANK WHEN ZERO" : ""}`,
    storage: "characters",
    value: () => number(d, leading + nines + places, places, sign !== "" || "+-".includes(symbol)),
  };
}

/** `sync` is the clause to give an item that it applies to. */
export function randomField(d: Dice, sync: "SYNC" | ""): Field {
  return d.pick([
    text,
    text,
    zoned,
    zoned,
    zoned,
    packed,
    packed,
    binary,
    binary,
    comp5,
    edited,
    edited,
    float,
    pointer,
  ])(d, sync);
}
