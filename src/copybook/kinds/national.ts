import { InvalidTextError, MISSING_CHARACTER, NO_ROOM } from "../../ebcdic/index.ts";
import type { NationalField } from "../model/field.ts";
import type { FieldKind } from "./kind.ts";
import { atMost, paddedReader, paddedWriter, type TextStorage } from "./padded-text.ts";

/** With the u flag, a whole pair is one character and does not match. */
export const LONE_SURROGATE: RegExp = /\p{Surrogate}/u;
export const NOT_UNICODE = "has half of a surrogate pair";
/** The bytes of an X literal could be meant as UTF-16, or as text of the code page. */
export const NEEDS_NX = "must be an NX literal, not an X literal, because the item is national";

const UTF_16BE: TextStorage = {
  blank: [0x00, 0x20],
  read(bytes: Uint8Array, start: number, end: number): string {
    const text = Buffer.from(bytes.subarray(start, end)).swap16().toString("utf16le");
    const lone = text.search(LONE_SURROGATE);
    if (lone >= 0) throw new InvalidTextError(start + lone * 2, "starts half of a UTF-16 surrogate pair");
    return text;
  },
  write(text: string, bytes: Uint8Array, start: number, end: number): number {
    if (text.length * 2 > end - start) return NO_ROOM;
    if (LONE_SURROGATE.test(text)) return MISSING_CHARACTER;
    let at = start;
    for (let i = 0; i < text.length; i++) {
      const unit = text.charCodeAt(i);
      bytes[at++] = unit >> 8;
      bytes[at++] = unit;
    }
    return at;
  },
};

export const national: FieldKind<NationalField> = {
  blank: "",
  reader: (field) => paddedReader(field, UTF_16BE),
  writer: (field) =>
    paddedWriter(field, UTF_16BE, {
      tooLong: `${atMost(field.length / 2, "character")}, where one beyond U+FFFF counts as two`,
      missing: NOT_UNICODE,
    }),
  schema: ({ length }) => ({ type: "string", maxLength: length / 2 }),
};
