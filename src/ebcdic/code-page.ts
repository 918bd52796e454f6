import { UserError } from "../base/user-error.ts";

export interface CodePage {
  /** The IBM number, such as "037". */
  readonly name: string;
  /** The byte that pads text. */
  readonly space: number;
  /** The UTF-16 code unit of each byte. */
  readonly units: Uint16Array;
  /** Throws MissingCharacterError rather than replace a character. */
  encode(text: string): Uint8Array;
  decode(bytes: Uint8Array): string;
  /** Encodes into bytes[start, end). Returns the offset after the text, or NO_ROOM or MISSING_CHARACTER. */
  write(text: string, bytes: Uint8Array, start: number, end: number): number;
  /** Decodes bytes[start, end). */
  read(bytes: Uint8Array, start: number, end: number): string;
}

export const NO_ROOM = -1;
export const MISSING_CHARACTER = -2;

/** The message gives the position and not the character, because the text may be a password. */
export class MissingCharacterError extends UserError {
  override name = "MissingCharacterError";
  readonly codePage: string;
  /** Counts UTF-16 code units from 0. */
  readonly index: number;

  constructor(codePage: string, index: number) {
    super(`character ${index + 1} is not in code page ${codePage}`);
    this.codePage = codePage;
    this.index = index;
  }
}
