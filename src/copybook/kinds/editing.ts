import { floatingSymbol } from "../layout/picture.ts";
import type { EditedField } from "../model/field.ts";

/** One character position of an edited picture. `float` is the first of a floating string, which holds no digit. */
interface Cell {
  readonly role: "digit" | "suppressed" | "float" | "insertion" | "point" | "sign" | "currency";
  /** What it shows for a positive number, and for a negative one. */
  readonly shows: string;
}

/** COBOL's editing rules for one picture, with $ for the currency sign and a period for the point. */
export interface Editing {
  edit(units: bigint): string;
  /** Undefined if the text is no number, or could be more than one. A `decimal` may not fit the picture. */
  deEdit(text: string): { units: bigint } | { decimal: string } | undefined;
}

const SIGNS: Record<string, string[]> = { "+": ["+-"], "-": [" -"], CR: [" C", " R"], DB: [" D", " B"] };

/** Blanks, a check protection, a sign or a currency sign may stand anywhere before the digits. */
const PREFIX = /^[ *]*(?:([+-])[ *]*(?:\$[ *]*)?|\$[ *]*(?:([+-])[ *]*)?)?$/;
const SUFFIX = /^ *(?:\$ *)?(?:([+-]|CR|DB) *)?$/;
const WITH_POINT = /^([^\d.,]*)(\d{1,3}(?:,\d{3})+|\d*)\.(\d*)(\D*)$/;

export function editingOf({ symbols, digits, blankWhenZero }: EditedField): Editing {
  const { cells, pointAt } = cellsOf(symbols);
  const fill = symbols.includes("*") ? "*" : " ";
  const floating = cells.find((cell) => cell.role === "float");
  const firstSuppressed = cells.findIndex((cell) => cell.role === "float" || cell.role === "suppressed");
  const zero =
    blankWhenZero || !symbols.includes("9")
      ? cells.map((cell) => (cell.role === "point" && fill === "*" ? "." : fill)).join("")
      : undefined;

  function edit(units: bigint): string {
    if (units === 0n && zero) return zero;
    const side = units < 0n ? 1 : 0;
    const source = String(units < 0n ? -units : units).padStart(digits, "0");
    let next = 0;
    const shown = cells.map((cell) => (holdsDigit(cell) ? source[next++] : cell.shows[side]));
    if (firstSuppressed < 0) return shown.join("");
    const stops = (cell: Cell, i: number): boolean =>
      i >= pointAt || cell.role === "digit" || (cell.role === "suppressed" && shown[i] !== "0");
    const end = cells.findIndex(stops);
    shown.fill(fill, firstSuppressed, end);
    if (floating) shown[end - 1] = floating.shows[side];
    return shown.join("");
  }

  /** Each digit is worth what its position is worth, as in a de-editing MOVE. */
  function byPosition(text: string): bigint | undefined {
    const last = cells.findLastIndex((cell) => holdsDigit(cell));
    let [prefix, found, suffix] = ["", "", ""];
    for (const [i, cell] of cells.entries()) {
      const character = text[i] as string;
      if ((cell.role === "insertion" || cell.role === "point") && character === cell.shows[0]) continue;
      if (holdsDigit(cell) && character >= "0" && character <= "9") found += character;
      else if (i > last && cell.role !== "insertion" && cell.role !== "point") suffix += character;
      else if (found === "" && i < pointAt) prefix += character;
      else return undefined;
    }
    const sign = signOf(prefix, suffix);
    return found === "" || sign === undefined ? undefined : BigInt(sign + found);
  }

  function deEdit(text: string): ReturnType<Editing["deEdit"]> {
    // VALUE ZERO and MOVE ZEROS on the group leave a zero in every position.
    if (text === zero || /^0+$/.test(text)) return { units: 0n };
    const units = byPosition(text);
    if (units !== undefined) return { units };
    // Out of place, digits have a certain worth only next to a point. Inserted zeros would pass for digits.
    const [, prefix = "", whole = "", fraction = "", suffix = ""] = WITH_POINT.exec(text) ?? [];
    const sign = signOf(prefix, suffix);
    if (sign === undefined || whole + fraction === "" || !symbols.includes(".") || symbols.includes("0"))
      return undefined;
    return { decimal: `${sign}0${whole.replaceAll(",", "")}.${fraction}0` };
  }

  return { edit, deEdit };
}

/** `pointAt` is the first cell that is not left of the decimal point, real or assumed. */
function cellsOf(symbols: string): { cells: Cell[]; pointAt: number } {
  const floating = floatingSymbol(symbols);
  const cells: Cell[] = [];
  let pointAt: number | undefined;
  for (const [symbol] of symbols.matchAll(/CR|DB|./g)) {
    if (".VP".includes(symbol)) pointAt ??= cells.length;
    if (symbol === "V" || symbol === "P") continue;
    const role = roleOf(symbol, floating, cells);
    for (const shows of SIGNS[symbol] ?? [symbol === "B" ? "  " : symbol + symbol]) cells.push({ role, shows });
  }
  return { cells, pointAt: pointAt ?? cells.length };
}

function roleOf(symbol: string, floating: string | undefined, before: Cell[]): Cell["role"] {
  if (symbol === floating) return before.some((cell) => cell.role === "float") ? "suppressed" : "float";
  if (symbol === "Z" || symbol === "*") return "suppressed";
  if (symbol === "9") return "digit";
  if (symbol === ".") return "point";
  if (symbol === "$") return "currency";
  return symbol in SIGNS ? "sign" : "insertion";
}

function holdsDigit({ role }: Cell): boolean {
  return role === "digit" || role === "suppressed";
}

/** Undefined unless the text around the digits is only decoration, with at most one sign. */
function signOf(prefix: string, suffix: string): "" | "-" | undefined {
  const [before, after] = [PREFIX.exec(prefix), SUFFIX.exec(suffix)];
  if (!before || !after) return undefined;
  const signs = [before[1], before[2], after[1]].filter(Boolean);
  if (signs.length > 1) return undefined;
  return signs.length === 0 || signs[0] === "+" ? "" : "-";
}
