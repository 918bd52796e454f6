import type { SchemaObject } from "openapi3-ts/oas31";
import type { CodePage } from "../../ebcdic/index.ts";
import type { DateField } from "../model/shaped-field.ts";
import { DatePattern, dateTokens } from "./date-pattern.ts";
import { badData, type FieldKind, type Reader, type Writer } from "./kind.ts";
import { type KindOf, UNSET } from "./wrapping.ts";

export function dateKind(kindOf: KindOf): FieldKind<DateField> {
  function reader(field: DateField, page: CodePage): Reader {
    const kind = kindOf(field.stored);
    const read = kind.reader(field.stored, page);
    const pattern = new DatePattern(field.pattern, field.window);
    const empty = new Set(["0", " ", ...dateTokens(field.pattern).filter((token) => /^\D$/.test(token))]);
    return (bytes, at) => {
      const stored = String(read(bytes, at) ?? "");
      const text = kind.blank === "" ? stored : stored.padStart(field.pattern.length, "0");
      const date = pattern.parse(text);
      if (date) return date;
      const isEmpty = [...text].every((character) => empty.has(character));
      return isEmpty ? null : badData(field, bytes, at, `not a date in the form ${field.pattern}`);
    };
  }

  function writer(field: DateField, page: CodePage): Writer {
    const write = kindOf(field.stored).writer(field.stored, page);
    const pattern = new DatePattern(field.pattern, field.window);
    const rule = `must be a date in the form YYYY-MM-DD, ${years(pattern)}`;
    return (value, bytes, at) => {
      if (value === UNSET || value === null) return write(field.none, bytes, at);
      const text = typeof value === "string" && pattern.format(value);
      return text ? write(text, bytes, at) : rule;
    };
  }

  return {
    blank: UNSET,
    reader,
    writer,
    schema(field): SchemaObject {
      const pattern = new DatePattern(field.pattern, field.window);
      return {
        type: ["string", "null"],
        format: "date",
        ...(pattern.firstYear > 1 && { description: `A date ${years(pattern)}.` }),
      };
    },
  };
}

function years({ firstYear, lastYear }: DatePattern): string {
  return `in the years ${firstYear} to ${lastYear}`;
}
