import type { CodePage } from "../../ebcdic/index.ts";
import { decodeAddress } from "../datastream/address.ts";
import { ATTRIBUTE, ATTRIBUTE_TYPE, COMMAND, CONTROL, commandOf, ORDER, WCC } from "../datastream/codes.ts";
import { DataStreamError } from "../screen.ts";
import { doubleByteGraphic, graphic, type Paper, PLATEN_COLUMNS } from "./paper.ts";

/** All that 14-bit addresses reach. */
const MAX_CELLS = 0x4000;
/** Where Repeat to Address wraps, unless more of the buffer is in use. */
const DEFAULT_CELLS = 1920;
/** By bits 2 and 3 of the WCC. With 0, NL, CR and EM in the data set the lines. */
const LINE_LENGTHS = [0, 40, 64, 80];
/** A cell is a byte, or one of these field attributes. */
const SHOWN = 0x100;
const HIDDEN = 0x101;
const BLANK = 0x40;
const NO_CELLS = new Uint16Array(0);
const NO_PRINT_WHEN_FORMATTED: readonly number[] = [CONTROL.NUL, CONTROL.NL, CONTROL.CR, CONTROL.EM, CONTROL.FF];

/** The buffer of an LU 3 printer. It is empty again after each printout. */
export class PrintBuffer {
  private readonly page: CodePage;
  private readonly paper: Paper;
  private cells = NO_CELLS;
  private address = 0;
  private lineLength = 0;

  constructor(page: CodePage, paper: Paper) {
    this.page = page;
    this.paper = paper;
  }

  /** A record that is refused changes nothing. */
  write(record: Uint8Array): void {
    const [code = COMMAND.noOperation, wcc] = record;
    const command = commandOf(code);
    if (command === COMMAND.noOperation || command === COMMAND.eraseAllUnprotected) return;
    const erase = command === COMMAND.eraseWrite || command === COMMAND.eraseWriteAlternate;
    if (!erase && command !== COMMAND.write) {
      throw new DataStreamError("command-reject", `a printer does not take command 0x${code.toString(16)}`);
    }
    if (wcc === undefined) return;
    const written = new Write(record, erase ? NO_CELLS : this.cells, erase ? 0 : this.address);
    if (erase) this.print();
    this.cells = written.cells.slice(0, written.used);
    this.address = written.address;
    this.lineLength = LINE_LENGTHS[(wcc >> 4) & 3] ?? 0;
    if (wcc & WCC.startPrinter) this.print();
  }

  print(): void {
    const { cells } = this;
    this.cells = NO_CELLS;
    this.address = 0;
    if (cells.length === 0) return;
    const graphics = this.graphics(cells);
    this.paper.finishLine();
    if (this.lineLength) this.printFormatted(cells, graphics);
    else this.printUnformatted(cells, graphics);
  }

  /** What each cell prints, or undefined if it only takes up its place. */
  private graphics(cells: Uint16Array): (string | undefined)[] {
    // The last field goes on at the start of the buffer.
    let hidden = cells.findLast((cell) => cell >= SHOWN) === HIDDEN;
    let shifted = false;
    const graphics: (string | undefined)[] = [];
    while (graphics.length < cells.length) {
      const cell = cells[graphics.length] ?? 0;
      const next = cells[graphics.length + 1] ?? 0;
      if (cell >= SHOWN) hidden = cell === HIDDEN;
      if (cell >= SHOWN || cell === CONTROL.SO || cell === CONTROL.SI) shifted = cell === CONTROL.SO;
      if (hidden || cell >= SHOWN || NO_PRINT_WHEN_FORMATTED.includes(cell)) graphics.push(undefined);
      else if (shifted && this.page.doubleByte && cell >= BLANK && next >= BLANK && next < SHOWN) {
        graphics.push(doubleByteGraphic(this.page, cell, next), "");
      } else graphics.push(graphic(this.page, cell));
    }
    return graphics;
  }

  /** A line of nothing but nulls, attributes and non-display text is left out. */
  private printFormatted(cells: Uint16Array, graphics: (string | undefined)[]): void {
    for (let start = 0; start < cells.length; start += this.lineLength) {
      if (cells[start] === CONTROL.FF) this.paper.newPage();
      const line = graphics.slice(start, start + this.lineLength);
      if (line.every((each) => each === undefined)) continue;
      for (const each of line) this.paper.strike(each ?? " ");
      this.paper.newLine();
    }
  }

  private printUnformatted(cells: Uint16Array, graphics: (string | undefined)[]): void {
    const { paper } = this;
    // Nulls at the end would only wrap into blank lines.
    const end = cells.findLastIndex((cell) => cell !== CONTROL.NUL);
    for (let at = 0; at <= end && cells[at] !== CONTROL.EM; at++) {
      if (cells[at] === CONTROL.NL) paper.newLine();
      else if (cells[at] === CONTROL.CR) paper.column = 0;
      else if (cells[at] === CONTROL.FF) paper.newPage();
      else {
        if (paper.column >= PLATEN_COLUMNS) paper.newLine();
        paper.strike(graphics[at] ?? " ");
      }
    }
    paper.finishLine();
  }
}

/** The orders and text of one write, applied to a copy of the buffer. */
class Write {
  readonly cells = new Uint16Array(MAX_CELLS);
  used: number;
  address: number;
  private readonly record: Uint8Array;
  private at = 2;

  constructor(record: Uint8Array, before: Uint16Array, address: number) {
    this.record = record;
    this.cells.set(before);
    this.used = before.length;
    this.address = address;
    while (this.at < record.length) this.obey(this.next());
  }

  private obey(byte: number): void {
    switch (byte) {
      case ORDER.SBA:
      case ORDER.EUA:
        this.address = this.nextAddress();
        break;
      case ORDER.SF:
        this.put(attributeCell(this.next()));
        break;
      case ORDER.SFE:
        this.put(this.nextPairs() ?? SHOWN);
        break;
      case ORDER.MF: {
        const cell = this.cells[this.address] ?? 0;
        const changed = this.nextPairs();
        if (cell >= SHOWN) this.put(changed ?? cell);
        break;
      }
      case ORDER.SA:
        this.next();
        this.next();
        break;
      case ORDER.RA:
        this.repeat(this.nextAddress(), this.character(this.next()));
        break;
      case ORDER.IC:
      case ORDER.PT:
        break;
      default:
        this.put(this.character(byte));
    }
  }

  private put(cell: number): void {
    if (this.address >= MAX_CELLS) throw this.fault(`is past the ${MAX_CELLS} cells of the printer's buffer`);
    this.cells[this.address++] = cell;
    this.used = Math.max(this.used, this.address);
  }

  private repeat(stop: number, cell: number): void {
    const wraps = stop <= this.address;
    const end = wraps ? Math.max(DEFAULT_CELLS, this.used, this.address) : stop;
    this.cells.fill(cell, this.address, end);
    if (wraps) this.cells.fill(cell, 0, stop);
    this.used = Math.max(this.used, end);
    this.address = stop;
  }

  /** The printer has no APL set. */
  private character(byte: number): number {
    if (byte !== ORDER.GE) return byte;
    this.next();
    return BLANK;
  }

  private nextPairs(): number | undefined {
    let cell: number | undefined;
    for (let count = this.next(); count > 0; count--) {
      const type = this.next();
      const value = this.next();
      if (type === ATTRIBUTE_TYPE.field) cell = attributeCell(value);
    }
    return cell;
  }

  private nextAddress(): number {
    return decodeAddress(this.next(), this.next());
  }

  private next(): number {
    const byte = this.record[this.at];
    if (byte === undefined) throw this.fault("ends it in the middle of an order");
    this.at++;
    return byte;
  }

  private fault(what: string): DataStreamError {
    return new DataStreamError("operation-check", `byte ${this.at} of the record ${what}`);
  }
}

function attributeCell(attribute: number): number {
  return (attribute & ATTRIBUTE.display) === ATTRIBUTE.hidden ? HIDDEN : SHOWN;
}
