import type { SchemaObject } from "openapi3-ts/oas31";
import type { NotNullField } from "../model/shaped-field.ts";
import type { FieldKind, Writer } from "./kind.ts";
import { type KindOf, UNSET } from "./wrapping.ts";

export function notNullKind(kindOf: KindOf): FieldKind<NotNullField> {
  return {
    blank: UNSET,
    reader: ({ stored }, page) => kindOf(stored).reader(stored, page),
    writer({ stored }, page): Writer {
      const kind = kindOf(stored);
      const write = kind.writer(stored, page);
      return (value, bytes, at) =>
        value === null ? "is required, so it may not be null" : write(value === UNSET ? kind.blank : value, bytes, at);
    },
    schema({ stored }, direction): SchemaObject {
      const schema = kindOf(stored).schema(stored, direction);
      const types = [schema.type ?? []].flat().filter((type) => type !== "null");
      return { ...schema, type: types.length === 1 ? types[0] : types };
    },
  };
}
