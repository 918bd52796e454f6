import type { Container } from "../../agent/link-data.ts";
import { UserError } from "../../base/user-error.ts";
import type { ContainerSpec } from "../../catalog/catalog.ts";
import { createCodec } from "../../copybook/codec/index.ts";
import { DataError, InputError } from "../../copybook/errors.ts";
import { codePage } from "../../ebcdic/index.ts";

/** Between a container's data and its JSON value. */
export interface ContentCodec {
  readonly type: Container["type"];
  /** Throws InputError. */
  encode(value: unknown): Uint8Array;
  /** Throws DataError. */
  decode(data: Uint8Array): unknown;
}

export function contentCodec(name: string, content: ContainerSpec["content"], page: string): ContentCodec {
  if (content === "bytes") return { type: "BIT", encode: fromBase64, decode: toBase64 };
  if (content !== "text") return { type: "BIT", ...createCodec(content) };
  return {
    type: "CHAR",
    encode(value: unknown): Uint8Array {
      if (typeof value !== "string") refuse("must be a string");
      try {
        return codePage(page).encode(value);
      } catch (error) {
        throw error instanceof UserError ? refuse(error.message) : error;
      }
    },
    decode(data: Uint8Array): string {
      try {
        return codePage(page).decode(data);
      } catch (error) {
        throw error instanceof UserError ? new DataError(name, 0, new Uint8Array(), error.message) : error;
      }
    },
  };
}

function fromBase64(value: unknown): Uint8Array {
  const bytes = Buffer.from(typeof value === "string" ? value : "", "base64");
  // Node skips what it cannot read, so the bytes must give the same text back.
  return bytes.toString("base64") === value ? bytes : refuse("must be base64, with its padding");
}

function toBase64(data: Uint8Array): string {
  return Buffer.from(data.buffer, data.byteOffset, data.length).toString("base64");
}

function refuse(reason: string): never {
  throw new InputError([{ pointer: "", reason }]);
}
