import type { SchemaObject } from "openapi3-ts/oas31";
import type { CodePage } from "../../ebcdic/index.ts";
import type { BytesField } from "../model/shaped-field.ts";
import type { FieldKind, Reader, Writer } from "./kind.ts";
import { UNSET } from "./wrapping.ts";

function reader({ length, encoding }: BytesField): Reader {
  return (bytes, at) => {
    const text = Buffer.from(bytes.buffer, bytes.byteOffset + at, length).toString(encoding);
    return encoding === "hex" ? text.toUpperCase() : text;
  };
}

function writer({ length, encoding }: BytesField, page: CodePage): Writer {
  const rule = `must be exactly ${length} byte${length === 1 ? "" : "s"} in ${encoding}`;
  return (value, bytes, at) => {
    if (value === UNSET) {
      bytes.fill(page.space, at, at + length);
      return undefined;
    }
    if (typeof value !== "string") return rule;
    const data = Buffer.from(value, encoding);
    // Node skips what it cannot read, so the bytes must give the same text back.
    const expected = encoding === "hex" ? value.toLowerCase() : value;
    if (data.length !== length || data.toString(encoding) !== expected) return rule;
    bytes.set(data, at);
    return undefined;
  };
}

function schema({ length, encoding }: BytesField): SchemaObject {
  const characters = encoding === "hex" ? length * 2 : Math.ceil(length / 3) * 4;
  return {
    type: "string",
    contentEncoding: encoding === "hex" ? "base16" : "base64",
    minLength: characters,
    maxLength: characters,
  };
}

export const bytes: FieldKind<BytesField> = { blank: UNSET, reader, writer, schema };
