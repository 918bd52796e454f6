import { type CodePage, InvalidTextError, UNMAPPED } from "../../ebcdic/code-page.ts";
import { DataStreamError } from "../screen.ts";

const MAX_JOB_CHARACTERS = 1024 * 1024;
const UNKNOWN = "\ufffd";
const CONTROL_CHARACTER = /\p{Cc}/u;

/** The print line of a 3287, unless the host sets another. */
export const PLATEN_COLUMNS = 132;

/** A job's text so far, and the line under the print head. */
export class Paper {
  /** Counts from 0. */
  column = 0;
  private line: string[] = [];
  private text = "";

  /** A blank or an underline does not replace what is printed already. */
  strike(character: string): void {
    const { line, column } = this;
    while (line.length <= column) line.push(" ");
    if (line[column] === " " || (character !== " " && character !== "_")) line[column] = character;
    this.column++;
  }

  /** Keeps the column. */
  feed(): void {
    this.add(`${this.lineText()}\n`);
  }

  newLine(): void {
    this.feed();
    this.column = 0;
  }

  /** Starts a new line unless this one is blank. */
  finishLine(): void {
    const text = this.lineText();
    this.add(text && `${text}\n`);
    this.column = 0;
  }

  newPage(): void {
    this.finishLine();
    this.add("\f");
  }

  tearOff(): string {
    const last = this.lineText();
    const text = this.text + (last && `${last}\n`);
    this.text = "";
    this.line = [];
    this.column = 0;
    return text;
  }

  private lineText(): string {
    let end = this.line.length;
    while (this.line[end - 1] === " ") end--;
    return end ? this.line.slice(0, end).join("") : "";
  }

  private add(text: string): void {
    this.line = [];
    if (this.text.length + text.length > MAX_JOB_CHARACTERS) {
      throw new DataStreamError("operation-check", `a print job is longer than ${MAX_JOB_CHARACTERS} characters`);
    }
    this.text += text;
  }
}

/** A byte with no graphic prints as a blank, so that a host cannot put control characters in the text. */
export function graphic(page: CodePage, byte: number): string {
  const unit = page.units[byte] ?? UNMAPPED;
  if (byte < 0x40) return " ";
  const character = unit === UNMAPPED ? UNKNOWN : String.fromCharCode(unit);
  return CONTROL_CHARACTER.test(character) ? " " : character;
}

export function doubleByteGraphic(page: CodePage, first: number, second: number): string {
  try {
    return page.doubleByte?.read(Uint8Array.of(first, second), 0, 2) ?? UNKNOWN;
  } catch (error) {
    if (error instanceof InvalidTextError) return UNKNOWN;
    throw error;
  }
}
