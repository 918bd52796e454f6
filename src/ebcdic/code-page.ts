import { UserError } from "../base/user-error.ts";

/** Converts in place. The functions need no `this`. */
export interface Conversion {
  /** Encodes into bytes[start, end). Returns the offset after the text, or NO_ROOM or MISSING_CHARACTER. */
  write(text: string, bytes: Uint8Array, start: number, end: number): number;
  /** Decodes bytes[start, end). Throws InvalidTextError. */
  read(bytes: Uint8Array, start: number, end: number): string;
}

export interface CodePage extends Conversion {
  /** The IBM number, such as "037". */
  readonly name: string;
  /** True for the pages of ASCII hosts, false for EBCDIC. */
  readonly ascii: boolean;
  /** The byte that pads text. */
  readonly space: number;
  /** The UTF-16 code unit of each single byte, or UNMAPPED. */
  readonly units: Uint16Array;
  /** Only on a mixed page: its double-byte characters alone, with no shift codes. */
  readonly doubleByte?: Conversion;
  /** Throws MissingCharacterError rather than replace a character. */
  encode(text: string): Uint8Array;
  /** Throws InvalidTextError rather than replace a byte. */
  decode(bytes: Uint8Array): string;
}

export const NO_ROOM = -1;
export const MISSING_CHARACTER = -2;
/** A noncharacter, so no page has it. */
export const UNMAPPED = 0xffff;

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

/** Bytes that are not text in their code page. */
export class InvalidTextError extends UserError {
  override name = "InvalidTextError";
  /** Of the first bad byte, from the start of the array that was read. */
  readonly offset: number;
  /** Completes a sentence about that byte. */
  readonly fault: string;

  constructor(offset: number, fault: string) {
    super(`byte ${offset + 1} ${fault}`);
    this.offset = offset;
    this.fault = fault;
  }
}
