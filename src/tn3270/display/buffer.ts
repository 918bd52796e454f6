import { ATTRIBUTE } from "../datastream/codes.ts";
import type { Position } from "../screen.ts";

/** Flags above a cell's byte: it is a field attribute; it came by Graphic Escape; its character set is APL. */
export const FIELD = 0x100;
export const ESCAPED = 0x200;
export const APL = 0x400;
/** It was typed into a hidden field, and stays hidden whatever the host later does to the attribute. */
export const SECRET = 0x800;

export interface Size {
  readonly rows: number;
  readonly cols: number;
}

export interface Field {
  /** The address of its attribute. */
  readonly at: number;
  readonly attribute: number;
  readonly start: number;
  readonly length: number;
}

export function isHidden(attribute: number): boolean {
  return (attribute & ATTRIBUTE.display) === ATTRIBUTE.hidden;
}

function isUnprotectedAttribute(cell: number): boolean {
  return (cell & (FIELD | ATTRIBUTE.protected)) === FIELD;
}

/** The character buffer. Addresses count from 0 and wrap. */
export class DisplayBuffer implements Size {
  readonly rows: number;
  readonly cols: number;
  readonly cells: Uint16Array;
  /** Each cell's colour, with its highlighting in the high byte. Made when the first cell has either. */
  styles: Uint16Array | undefined;
  cursor = 0;

  constructor({ rows, cols }: Size) {
    this.rows = rows;
    this.cols = cols;
    this.cells = new Uint16Array(rows * cols);
  }

  copy(): DisplayBuffer {
    const copy = new DisplayBuffer(this);
    copy.cells.set(this.cells);
    copy.styles = this.styles?.slice();
    copy.cursor = this.cursor;
    return copy;
  }

  cell(at: number): number {
    return this.cells[at] as number;
  }

  style(at: number): number {
    return this.styles?.[at] ?? 0;
  }

  put(at: number, cell: number, style: number): void {
    this.cells[at] = cell;
    if (style) this.styles ??= new Uint16Array(this.cells.length);
    if (this.styles) this.styles[at] = style;
  }

  fill(start: number, end: number, cell: number, style: number): void {
    if (end > start) this.put(start, cell, style);
    if (end <= start + 1) return;
    this.cells.fill(cell, start, end);
    this.styles?.fill(style, start, end);
  }

  next(at: number): number {
    return at + 1 === this.cells.length ? 0 : at + 1;
  }

  position(at: number): Position {
    return { row: Math.floor(at / this.cols) + 1, col: (at % this.cols) + 1 };
  }

  /** The address of the attribute that governs a cell, or -1 on an unformatted screen. */
  attributeAddress(at: number): number {
    for (let i = at; i >= 0; i--) if (this.cell(i) & FIELD) return i;
    for (let i = this.cells.length - 1; i > at; i--) if (this.cell(i) & FIELD) return i;
    return -1;
  }

  /** The attribute that governs a cell, or 0 on an unformatted screen. */
  attribute(at: number): number {
    const address = this.attributeAddress(at);
    return address < 0 ? 0 : this.cell(address);
  }

  fields(): Field[] {
    const size = this.cells.length;
    const addresses: number[] = [];
    for (let at = 0; at < size; at++) if (this.cell(at) & FIELD) addresses.push(at);
    return addresses.map((at, index) => {
      const end = addresses[index + 1] ?? (addresses[0] as number) + size;
      return { at, attribute: this.cell(at), start: this.next(at), length: end - at - 1 };
    });
  }

  /** The first cell of the next unprotected field that has one, or 0. */
  nextUnprotected(from: number): number {
    let at = from;
    do {
      const next = this.next(at);
      if (isUnprotectedAttribute(this.cell(at)) && !(this.cell(next) & FIELD)) return next;
      at = next;
    } while (at !== from);
    return 0;
  }

  /** Nulls unprotected cells up to `stop`; all of them if it equals `from`. */
  eraseUnprotected(from: number, stop: number): void {
    let attribute = this.attribute(from);
    let at = from;
    do {
      if (this.cell(at) & FIELD) attribute = this.cell(at);
      else if (!(attribute & ATTRIBUTE.protected)) this.cells[at] = 0;
      at = this.next(at);
    } while (at !== stop);
  }

  resetModified(fields: readonly Field[]): void {
    for (const { at, attribute } of fields) this.cells[at] = attribute & ~ATTRIBUTE.modified;
  }
}
