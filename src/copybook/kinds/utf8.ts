import { isUtf8 } from "node:buffer";
import { MISSING_CHARACTER, NO_ROOM } from "../../ebcdic/index.ts";
import type { Utf8Field } from "../model/field.ts";
import { badData, type FieldKind, type Reader, type Writer } from "./kind.ts";
import { LONE_SURROGATE, NOT_UNICODE } from "./national.ts";
import { atMost, paddedReader, paddedWriter, type TextStorage } from "./padded-text.ts";

const view = (bytes: Uint8Array, start: number, end: number): Buffer =>
  Buffer.from(bytes.buffer, bytes.byteOffset + start, end - start);

function exceeds(text: string, characters: number | undefined): boolean {
  return characters !== undefined && text.length > characters && [...text].length > characters;
}

function storage({ characters }: Utf8Field): TextStorage {
  return {
    blank: [0x20],
    read: (bytes, start, end) => view(bytes, start, end).toString(),
    write(text: string, bytes: Uint8Array, start: number, end: number): number {
      if (Buffer.byteLength(text) > end - start || exceeds(text, characters)) return NO_ROOM;
      return LONE_SURROGATE.test(text) ? MISSING_CHARACTER : start + view(bytes, start, end).write(text);
    },
  };
}

function reader(field: Utf8Field): Reader {
  const read = paddedReader(field, storage(field));
  return (bytes, at) => {
    if (!isUtf8(bytes.subarray(at, at + field.length))) badData(field, bytes, at, "not UTF-8");
    const text = read(bytes, at) as string;
    return exceeds(text, field.characters) ? badData(field, bytes, at, "more characters than its picture has") : text;
  };
}

function writer(field: Utf8Field): Writer {
  const { length, characters } = field;
  const tooLong = characters === undefined ? `${atMost(length, "byte")} in UTF-8` : atMost(characters, "character");
  return paddedWriter(field, storage(field), { tooLong, missing: NOT_UNICODE });
}

export const utf8: FieldKind<Utf8Field> = {
  blank: "",
  reader,
  writer,
  schema: ({ length, characters }) => ({ type: "string", maxLength: characters ?? length }),
};
