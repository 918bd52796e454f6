import type { CodePage } from "../../ebcdic/index.ts";
import { swapPoints } from "../layout/picture.ts";
import type { EditedField } from "../model/field.ts";
import { isNull, readCharacters, spaces, writeCharacters } from "./characters.ts";
import { parseUnits, pictureRange } from "./decimal.ts";
import { editingOf } from "./editing.ts";
import { badData } from "./kind.ts";
import { numberKind, type Units } from "./number.ts";

/** A page that lacks the picture's currency sign has its own at the byte that compilers take for one. */
function currencyOf({ currency = "$", national }: EditedField, page: CodePage): string {
  if (national || page.units.includes(currency.charCodeAt(0))) return currency;
  return String.fromCharCode(page.units[page.ascii ? 0x24 : 0x5b] as number);
}

function wide(field: EditedField, page: CodePage): Units<bigint> {
  const { edit, deEdit } = editingOf(field);
  const range = pictureRange(field);
  const currency = currencyOf(field, page);
  const points = (text: string): string => (field.decimalComma ? swapPoints(text) : text);
  return {
    read(bytes: Uint8Array, at: number): bigint | null {
      const text = readCharacters(field, page, bytes, at);
      const found = deEdit(points(text).replace(currency, () => "$"));
      if (!found) return isNull(text) ? null : badData(field, bytes, at, "not a number as its picture edits one");
      const units = "units" in found ? found.units : parseUnits(found.decimal, range);
      if (typeof units === "string") return badData(field, bytes, at, `a number that ${units}`);
      return units < range.min ? badData(field, bytes, at, "a negative number in an unsigned field") : units;
    },
    write(units: bigint, bytes: Uint8Array, at: number): void {
      writeCharacters(
        field,
        page,
        points(edit(units)).replace("$", () => currency),
        bytes,
        at,
      );
    },
  };
}

function narrow(field: EditedField, page: CodePage): Units<number> {
  const { read, write } = wide(field, page);
  return {
    read(bytes: Uint8Array, at: number): number | null {
      const units = read(bytes, at);
      return units === null ? null : Number(units);
    },
    write: (units, bytes, at) => write(BigInt(units), bytes, at),
  };
}

/** Where blanks mean zero, only low-values are left for null. */
function nullBytes(field: EditedField, page: CodePage): Uint8Array {
  return editingOf(field).edit(0n).trim() === "" ? new Uint8Array(field.length) : spaces(field, page);
}

export const edited = numberKind<EditedField>({ range: pictureRange, narrow, wide, nullBytes });
