import type { SchemaObject } from "openapi3-ts/oas31";
import type { CodePage } from "../../ebcdic/index.ts";
import type { ExternalFloatField } from "../model/field.ts";
import type { Direction } from "../model/model.ts";
import { isNull, readCharacters, spaces, writeCharacters } from "./characters.ts";
import { MAX_NUMBER_DIGITS } from "./decimal.ts";
import { badData, type FieldKind, type Reader, type Writer } from "./kind.ts";
import { NOT_SCIENTIFIC, parseScientific, SCIENTIFIC } from "./scientific.ts";

const MAX_EXPONENT = 99;

/** The mantissa's digits before the point and in all, and the point as it is stored. */
interface Mantissa {
  readonly whole: number;
  readonly digits: number;
  readonly point: string;
  /** A string in JSON. */
  readonly wide: boolean;
}

function mantissaOf({ symbols, decimalComma }: ExternalFloatField): Mantissa {
  const digits = symbols.indexOf("E") - 2;
  const point = symbols.includes("V") ? "" : decimalComma ? "," : ".";
  return { whole: symbols.search(/[.V]/) - 1, digits, point, wide: digits > MAX_NUMBER_DIGITS };
}

function reader(field: ExternalFloatField, page: CodePage): Reader {
  const { whole, digits, point, wide } = mantissaOf(field);
  const form = new RegExp(`^([-+ ])(\\d{${whole}})${point && `[${point}]`}(\\d{${digits - whole}})E([-+ ])(\\d\\d)$`);
  return (bytes, at) => {
    const text = readCharacters(field, page, bytes, at);
    const match = form.exec(text);
    if (!match) return isNull(text) ? null : badData(field, bytes, at, "not an external floating-point number");
    const [, sign, before, after, exponentSign, exponent] = match;
    const mantissa = `${before || "0"}${after && `.${after}`}`;
    const minus = sign === "-" && /[1-9]/.test(mantissa) ? "-" : "";
    const decimal = `${minus}${mantissa}E${exponentSign === "-" ? "-" : "+"}${exponent}`;
    return wide ? decimal : Number(decimal);
  };
}

function writer(field: ExternalFloatField, page: CodePage): Writer {
  const { whole, digits, point, wide } = mantissaOf(field);
  const { symbols } = field;
  const signOf = (negative: boolean, symbol: string | undefined): string =>
    negative ? "-" : symbol === "+" ? "+" : " ";
  return (value, bytes, at) => {
    if (value === null) {
      bytes.set(spaces(field, page), at);
      return undefined;
    }
    if (wide && typeof value !== "string") return "must be a decimal string, because a JSON number loses digits";
    const given = parseScientific(value);
    if (!given) return NOT_SCIENTIFIC;
    if (given.digits.length > digits) return `must have at most ${digits} significant digit${digits === 1 ? "" : "s"}`;
    const ideal = given.digits === "" ? 0 : given.exponent - whole;
    if (ideal > MAX_EXPONENT) return "is too large for this floating-point field";
    // Below the least exponent, the digits move right.
    const exponent = Math.max(ideal, -MAX_EXPONENT);
    const mantissa = ("0".repeat(exponent - ideal) + given.digits).padEnd(digits, "0");
    if (mantissa.length > digits) return "is too close to zero for this floating-point field";
    const number = signOf(given.negative, symbols[0]) + mantissa.slice(0, whole) + point + mantissa.slice(whole);
    const power = signOf(exponent < 0, symbols.at(-3)) + String(Math.abs(exponent)).padStart(2, "0");
    writeCharacters(field, page, `${number}E${power}`, bytes, at);
    return undefined;
  };
}

function schema(field: ExternalFloatField, direction: Direction): SchemaObject {
  const { digits, wide } = mantissaOf(field);
  const description = `Floating point: at most ${digits} significant digit${digits === 1 ? "" : "s"}.`;
  if (!wide && direction === "output") return { type: ["number", "null"], description };
  return { type: wide ? ["string", "null"] : ["number", "string", "null"], pattern: SCIENTIFIC.source, description };
}

export const externalFloat: FieldKind<ExternalFloatField> = { blank: "0", reader, writer, schema };
