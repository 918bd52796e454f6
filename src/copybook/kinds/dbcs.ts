import type { CodePage } from "../../ebcdic/index.ts";
import type { DbcsField } from "../model/field.ts";
import { refuse } from "../source/place.ts";
import type { FieldKind } from "./kind.ts";
import { atMost, paddedReader, paddedWriter, type TextStorage } from "./padded-text.ts";

function storage(field: DbcsField, { name, doubleByte }: CodePage): TextStorage {
  if (doubleByte) return { ...doubleByte, blank: [0x40, 0x40] };
  return refuse(
    field.place,
    `${field.name} holds double-byte characters, and code page ${name} has none; use 930, 933, 935, 937 or 939`,
  );
}

export const dbcs: FieldKind<DbcsField> = {
  blank: "",
  reader: (field, page) => paddedReader(field, storage(field, page)),
  writer: (field, page) =>
    paddedWriter(field, storage(field, page), {
      tooLong: atMost(field.length / 2, "character"),
      missing: `has a character that is not a double-byte character of code page ${page.name}`,
    }),
  schema: ({ length }) => ({ type: "string", maxLength: length / 2 }),
};
