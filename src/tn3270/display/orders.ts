import { decodeAddress } from "../datastream/address.ts";
import { ATTRIBUTE, ATTRIBUTE_TYPE, COLORS, CONTROL, HIGHLIGHTS, ORDER } from "../datastream/codes.ts";
import { APL, type DisplayBuffer, ESCAPED, FIELD } from "./buffer.ts";
import { BLANK } from "./characters.ts";
import { APL_SET } from "./inbound.ts";
import type { RecordReader } from "./reader.ts";
import type { Redaction } from "./redaction.ts";

const CONTROLS = new Set<number>(Object.values(CONTROL));
/** The two high bits only make the byte a graphic, and X'02' is reserved. */
const ATTRIBUTE_BITS = 0x3d;

/** A cell and its style, as attribute pairs build them up. */
interface Look {
  cell: number;
  style: number;
}

/** Unknown types are skipped, and unknown values give the default. */
function applyPair(look: Look, type: number, value: number): void {
  if (type === ATTRIBUTE_TYPE.color) look.style = (look.style & 0xff00) | (value in COLORS ? value : 0);
  if (type === ATTRIBUTE_TYPE.highlight) look.style = (look.style & 0xff) | (value in HIGHLIGHTS ? value << 8 : 0);
  if (type === ATTRIBUTE_TYPE.characterSet) look.cell = (look.cell & ~APL) | (value === APL_SET ? APL : 0);
  if (type === ATTRIBUTE_TYPE.field && look.cell & FIELD) {
    look.cell = (look.cell & ~0xff) | (value & ATTRIBUTE_BITS);
  }
}

/** Carries out the orders and data of one write command. */
export class OrderWriter {
  readonly #reader: RecordReader;
  readonly #buffer: DisplayBuffer;
  readonly #redaction: Redaction;
  #at: number;
  /** What SA has set. */
  #look: Look = { cell: 0, style: 0 };
  /** Whether a PT here would null the rest of the field. */
  #tabErases = false;
  #afterTab = false;

  constructor(reader: RecordReader, buffer: DisplayBuffer, redaction: Redaction) {
    this.#reader = reader;
    this.#buffer = buffer;
    this.#redaction = redaction;
    this.#at = buffer.cursor;
  }

  run(): void {
    const reader = this.#reader;
    while (!reader.done) {
      reader.orderStart = reader.offset;
      const byte = reader.byte();
      this.#tabErases = this.#step(byte);
      this.#afterTab = byte === ORDER.PT;
    }
    reader.orderStart = reader.offset;
  }

  /** Says whether a PT that came next would erase. */
  #step(byte: number): boolean {
    const reader = this.#reader;
    switch (byte) {
      case ORDER.SF:
        this.#putAttribute({ cell: FIELD | (reader.byte() & ATTRIBUTE_BITS), style: 0 });
        return false;
      case ORDER.SFE:
        this.#putAttribute(this.#pairs({ cell: FIELD, style: 0 }));
        return false;
      case ORDER.MF: {
        const look = this.#pairs({ cell: this.#buffer.cell(this.#at), style: this.#buffer.style(this.#at) });
        if (look.cell & FIELD) this.#putAttribute(look);
        return false;
      }
      case ORDER.SA: {
        const type = reader.byte();
        applyPair(this.#look, type, reader.byte());
        if (type === ATTRIBUTE_TYPE.all) this.#look = { cell: 0, style: 0 };
        return false;
      }
      case ORDER.SBA:
        this.#at = this.#address("SBA");
        return false;
      case ORDER.IC:
        this.#buffer.cursor = this.#at;
        return false;
      case ORDER.PT:
        return this.#programTab();
      case ORDER.RA: {
        reader.countSweep();
        const stop = this.#address("RA");
        const cell = this.#character(reader.byte());
        if (stop <= this.#at) this.#fill(cell, this.#buffer.cells.length);
        this.#fill(cell, stop);
        return false;
      }
      case ORDER.EUA: {
        reader.countSweep();
        const stop = this.#address("EUA");
        this.#buffer.eraseUnprotected(this.#at, stop);
        this.#at = stop;
        return false;
      }
      default: {
        const isText = byte >= BLANK ? byte !== CONTROL.EO : byte === CONTROL.NUL || byte === ORDER.GE;
        // Hosts do send stray control bytes, and x3270 skips them.
        if (isText || CONTROLS.has(byte)) this.#fill(this.#character(byte), this.#at + 1);
        return isText;
      }
    }
  }

  #address(order: string): number {
    const address = decodeAddress(this.#reader.byte(), this.#reader.byte());
    const { cells, rows, cols } = this.#buffer;
    if (address < cells.length) return address;
    throw this.#reader.fault(`the address of an ${order} order is outside the ${rows} by ${cols} screen`);
  }

  #pairs(look: Look): Look {
    for (let left = this.#reader.byte(); left > 0; left--) applyPair(look, this.#reader.byte(), this.#reader.byte());
    return look;
  }

  #character(byte: number): number {
    return byte === ORDER.GE ? ESCAPED | this.#reader.byte() : this.#look.cell | byte;
  }

  /** Puts the character just read in each cell before `end`. */
  #fill(cell: number, end: number): void {
    this.#redaction.character(this.#reader.offset - 1, this.#at, end);
    this.#buffer.fill(this.#at, end, cell, this.#look.style);
    this.#at = end % this.#buffer.cells.length;
  }

  #putAttribute({ cell, style }: Look): void {
    this.#redaction.attribute(cell);
    this.#buffer.put(this.#at, cell, style);
    this.#at = this.#buffer.next(this.#at);
  }

  #programTab(): boolean {
    const buffer = this.#buffer;
    const from = this.#at;
    if ((buffer.cell(from) & (FIELD | ATTRIBUTE.protected)) === FIELD) {
      this.#at = buffer.next(from);
      return false;
    }
    this.#reader.countSweep();
    const found = buffer.nextUnprotected(from);
    // The search does not wrap: it stops at address 0.
    this.#at = found < from ? 0 : found;
    if (!this.#tabErases) return false;
    for (let at = from; at !== this.#at && !(buffer.cell(at) & FIELD); at = buffer.next(at)) buffer.put(at, 0, 0);
    // An erasure that the end of the buffer stopped goes on with the next PT and, as in x3270, those straight after.
    return this.#at === 0 || this.#afterTab;
  }
}
