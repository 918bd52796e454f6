import type { CodePage } from "../../ebcdic/index.ts";

/** A number that is stored as characters: those of the code page, or UTF-16. */
interface CharacterField {
  readonly length: number;
  readonly national?: true;
}

/** A byte that is no character gives a code unit that no number has. */
export function readCharacters(field: CharacterField, page: CodePage, bytes: Uint8Array, at: number): string {
  const { length, national } = field;
  let text = "";
  for (let i = at; i < at + length; i += national ? 2 : 1) {
    const byte = bytes[i] as number;
    text += String.fromCharCode(national ? byte * 256 + (bytes[i + 1] as number) : (page.units[byte] as number));
  }
  return text;
}

/** The text fills the field, and has only characters that the page has. */
export function writeCharacters(
  field: CharacterField,
  page: CodePage,
  text: string,
  bytes: Uint8Array,
  at: number,
): void {
  if (field.national) bytes.set(Buffer.from(text, "utf16le").swap16(), at);
  else page.write(text, bytes, at, at + field.length);
}

export function spaces({ length, national }: CharacterField, page: CodePage): Uint8Array {
  return Buffer.alloc(length, national ? Uint8Array.of(0, 0x20) : page.space);
}

/** All spaces or all low-values. */
export function isNull(text: string): boolean {
  return /^(?: +|\0+)$/.test(text);
}
