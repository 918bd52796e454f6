import type { SchemaObject } from "openapi3-ts/oas31";
import type { CodePage } from "../../ebcdic/index.ts";
import type { ChoiceField } from "../model/shaped-field.ts";
import { badData, type FieldKind, type Reader, type Writer } from "./kind.ts";
import { spanTest } from "./spans.ts";
import { type KindOf, UNSET } from "./wrapping.ts";

export function choiceKind(kindOf: KindOf): FieldKind<ChoiceField> {
  function reader(field: ChoiceField, page: CodePage): Reader {
    const kind = kindOf(field.stored);
    const read = kind.reader(field.stored, page);
    const choices = field.choices.map(({ value, spans }) => ({ value, test: spans && spanTest(spans, read) }));
    return (bytes, at) => {
      for (const { value, test } of choices) if (!test || test(bytes, at)) return value;
      const stored = read(bytes, at);
      const isBlank = kind.blank === "" ? stored === "" : Number(stored) === 0;
      return isBlank ? null : badData(field, bytes, at, `not the value of ${listed(field)}`);
    };
  }

  function writer(field: ChoiceField, page: CodePage): Writer {
    const kind = kindOf(field.stored);
    const write = kind.writer(field.stored, page);
    const stored = new Map<unknown, Uint8Array>(
      field.choices.map(({ value, hex }) => [value, Buffer.from(hex, "hex")]),
    );
    return (value, bytes, at) => {
      if (value === UNSET || (value === null && field.nullable)) return write(kind.blank, bytes, at);
      const chosen = stored.get(value);
      if (!chosen) return `must be ${listed(field)}`;
      bytes.set(chosen, at);
      return undefined;
    };
  }

  return {
    blank: UNSET,
    reader,
    writer,
    schema({ choices, nullable }, direction): SchemaObject {
      const values = choices.map(({ value }) => value);
      const type = typeof values[0] === "boolean" ? "boolean" : "string";
      const hasNull = direction === "input" ? nullable : choices.every(({ spans }) => spans);
      return {
        type: hasNull ? [type, "null"] : type,
        ...(type === "string" && { enum: hasNull ? [...values, null] : values }),
      };
    },
  };
}

function listed({ choices }: ChoiceField): string {
  return choices.map(({ value }) => JSON.stringify(value)).join(" or ");
}
