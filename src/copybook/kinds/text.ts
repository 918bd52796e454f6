import type { SchemaObject } from "openapi3-ts/oas31";
import { type CodePage, MISSING_CHARACTER, NO_ROOM } from "../../ebcdic/index.ts";
import type { TextField } from "../model/model.ts";
import type { FieldKind, Reader, Writer } from "./kind.ts";

function reader({ length }: TextField, page: CodePage): Reader {
  const { space, read } = page;
  return (bytes, at) => {
    let end = at + length;
    while (end > at && (bytes[end - 1] === space || bytes[end - 1] === 0)) end--;
    return read(bytes, at, end);
  };
}

function writer({ length }: TextField, page: CodePage): Writer {
  const { space, write } = page;
  return (value, bytes, at) => {
    if (typeof value !== "string") return "must be a string";
    const end = write(value, bytes, at, at + length);
    if (end === NO_ROOM) return `must be at most ${length} character${length === 1 ? "" : "s"} long`;
    if (end === MISSING_CHARACTER) return `has a character that code page ${page.name} lacks`;
    for (let i = end; i < at + length; i++) bytes[i] = space;
    return undefined;
  };
}

function schema({ length }: TextField): SchemaObject {
  return { type: "string", maxLength: length };
}

export const text: FieldKind<TextField> = { blank: "", reader, writer, schema };
