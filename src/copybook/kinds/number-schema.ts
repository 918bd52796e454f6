import type { SchemaObject, SchemaObjectType } from "openapi3-ts/oas31";
import type { Direction } from "../model/model.ts";
import { digitsOf, formatUnits, isWide, type Range } from "./decimal.ts";

/** Gives no `multipleOf`: validators divide in binary, and would refuse 0.07 as a multiple of 0.01. */
export function numberSchema(range: Range, nullable: boolean, direction: Direction): SchemaObject {
  const { scale } = range;
  const [min, max] = [formatUnits(range.min, scale), formatUnits(range.max, scale)];
  const wide = isWide(range);
  const takesString = wide || direction === "input";
  const types: SchemaObjectType[] = [];
  if (!wide) types.push(scale <= 0 ? "integer" : "number");
  if (takesString) types.push("string");
  if (nullable) types.push("null");
  const notes: string[] = [];
  if (wide) notes.push(`A decimal string from ${min} to ${max}.`);
  if (scale > 0) notes.push(`At most ${scale} decimal place${scale === 1 ? "" : "s"}.`);
  if (scale < 0) notes.push(`A multiple of ${formatUnits(1n, scale)}.`);
  return {
    type: types.length === 1 ? types[0] : types,
    ...(!wide && { minimum: Number(min), maximum: Number(max) }),
    ...(takesString && { pattern: pattern(range, direction) }),
    ...(notes.length > 0 && { description: notes.join(" ") }),
  };
}

function pattern(range: Range, direction: Direction): string {
  const { scale } = range;
  const signed = range.min < 0n;
  const wholeDigits = digitsOf(range) - scale;
  const plain = wholeDigits > 0 ? `[0-9]{1,${wholeDigits}}` : "0";
  const whole = scale < 0 ? `(0|[0-9]{1,${digitsOf(range)}}0{${-scale}})` : plain;
  if (direction === "output") return `^${signed ? "-?" : ""}${whole}${scale > 0 ? `\\.[0-9]{${scale}}` : ""}$`;
  return `^${signed ? "[+-]" : "\\+"}?0*${whole}(\\.${scale > 0 ? `[0-9]{1,${scale}}0*` : "0+"})?$`;
}
