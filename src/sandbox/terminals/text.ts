import { messageOf } from "../../base/user-error.ts";
import { UNMAPPED } from "../../ebcdic/code-page.ts";
import type { CodePage } from "../../ebcdic/index.ts";
import { ABEND, Abend } from "../abend.ts";

/** Stands for a byte that is no character. Being a control character, it shows as a blank. */
export const SUBSTITUTE = "\x1a";

/** One byte a cell, and none of them an order or a printer's control code. */
export function graphics(text: string, page: CodePage): Uint8Array {
  if (typeof text !== "string") throw new Abend(ABEND.INVREQ, `a terminal takes text, not ${typeof text}`);
  let bytes: Uint8Array;
  try {
    bytes = page.encode(text.replace(/\p{Cc}/gu, " "));
  } catch (error) {
    throw new Abend(ABEND.INVREQ, `text for a terminal cannot be converted: ${messageOf(error)}`);
  }
  if (!bytes.every(isGraphic)) throw new Abend(ABEND.INVREQ, "a terminal takes single-byte characters only");
  return bytes;
}

export function character(byte: number, page: CodePage): string {
  const unit = page.units[byte] ?? UNMAPPED;
  return isGraphic(byte) && unit !== UNMAPPED ? String.fromCharCode(unit) : SUBSTITUTE;
}

function isGraphic(byte: number): boolean {
  return byte >= 0x40 && byte < 0xff;
}
