import { type CodePage, codePage } from "../../ebcdic/index.ts";
import type { TextField } from "../model/field.ts";
import type { FieldKind, Reader, Writer } from "./kind.ts";
import { atMost, paddedReader, paddedWriter, type TextStorage } from "./padded-text.ts";

function pageOf(field: TextField, hostPage: CodePage): CodePage {
  return field.codePage === undefined ? hostPage : codePage(field.codePage);
}

function storage({ read, write, space }: CodePage): TextStorage {
  return { read, write, blank: [space] };
}

function reader(field: TextField, hostPage: CodePage): Reader {
  return paddedReader(field, storage(pageOf(field, hostPage)));
}

function writer(field: TextField, hostPage: CodePage): Writer {
  const page = pageOf(field, hostPage);
  return paddedWriter(field, storage(page), {
    tooLong: page.doubleByte
      ? `${atMost(field.length, "byte")} in code page ${page.name}, with its shift codes`
      : atMost(field.length, "character"),
    missing: `has a character that code page ${page.name} lacks`,
  });
}

export const text: FieldKind<TextField> = {
  blank: "",
  reader,
  writer,
  schema: ({ length }) => ({ type: "string", maxLength: length }),
};
