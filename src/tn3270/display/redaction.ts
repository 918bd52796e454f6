import { type DisplayBuffer, FIELD, isHidden } from "./buffer.ts";
import { BLANK } from "./characters.ts";

/** Follows a record's characters into the buffer, since only the finished buffer tells which are hidden. */
export class Redaction {
  readonly #record: Uint8Array;
  /** The offset of each character in the record. */
  readonly #offsets: number[] = [];
  /** For each cell, the offset of the character last written to it, or 0. */
  readonly #sources: Uint32Array;
  #sawHidden = false;

  constructor(record: Uint8Array, cells: number) {
    this.#record = record;
    this.#sources = new Uint32Array(cells);
  }

  attribute(attribute: number): void {
    this.#sawHidden ||= isHidden(attribute);
  }

  character(offset: number, start: number, end: number): void {
    this.#offsets.push(offset);
    if (end === start + 1) this.#sources[start] = offset;
    else this.#sources.fill(offset, start, end);
  }

  /** Where there is a hidden field, a character that the record itself overwrote may have been in it: it goes too. */
  visible(buffer: DisplayBuffer): Uint8Array {
    const record = this.#record;
    if (!this.#sawHidden) return record;
    const visible = Uint8Array.from(record);
    const blank = (offset: number): void => {
      if (record[offset] !== 0) visible[offset] = BLANK;
    };
    for (const offset of this.#offsets) blank(offset);
    const hidden: number[] = [];
    let attribute = buffer.attribute(0);
    for (let at = 0; at < buffer.cells.length; at++) {
      const cell = buffer.cell(at);
      const offset = this.#sources[at] as number;
      if (cell & FIELD) attribute = cell;
      else if (offset === 0 || (cell & 0xff) !== record[offset]) continue;
      else if (isHidden(attribute)) hidden.push(offset);
      else visible[offset] = cell;
    }
    // One RA character can land in both kinds of field.
    for (const offset of hidden) blank(offset);
    return visible;
  }
}
