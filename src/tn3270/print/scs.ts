import type { CodePage } from "../../ebcdic/index.ts";
import { doubleByteGraphic, graphic, type Paper, PLATEN_COLUMNS } from "./paper.ts";

const SCS = {
  NUL: 0x00,
  VCS: 0x04,
  HT: 0x05,
  RNL: 0x06,
  GE: 0x08,
  VT: 0x0b,
  FF: 0x0c,
  CR: 0x0d,
  SO: 0x0e,
  SI: 0x0f,
  ENP: 0x14,
  NL: 0x15,
  BS: 0x16,
  IRS: 0x1e,
  INP: 0x24,
  LF: 0x25,
  SA: 0x28,
  CSP: 0x2b,
  BEL: 0x2f,
  PP: 0x34,
  TRN: 0x35,
  RFF: 0x3a,
} as const;
const SHF = 0xc1;
const SVF = 0xc2;
const PP = { toColumn: 0xc0, toLine: 0xc4, right: 0xc8, down: 0x4c } as const;
const FIXED_LENGTHS: Partial<Record<number, number>> = { [SCS.VCS]: 2, [SCS.GE]: 2, [SCS.SA]: 3, [SCS.PP]: 3 };
const NO_EFFECT: readonly number[] = [SCS.NUL, SCS.ENP, SCS.INP, SCS.BEL, SCS.SA, SCS.TRN];

/** The SNA character string of an LU 1 printer. Formats last from job to job, as on the device. */
export class ScsReader {
  private readonly page: CodePage;
  private readonly paper: Paper;
  /** The bytes of a control that is not complete. It may go on in the next record. */
  private unit: number[] = [];
  private shifted = false;
  /** Columns and lines count from 1 here, as they do in SCS. */
  private width = PLATEN_COLUMNS;
  private left = 1;
  private columnStops: number[] = [];
  private top = 1;
  private bottom = Number.POSITIVE_INFINITY;
  private lineStops: number[] = [];
  private line = 1;

  constructor(page: CodePage, paper: Paper) {
    this.page = page;
    this.paper = paper;
  }

  write(data: Uint8Array): void {
    for (const byte of data) {
      const { unit } = this;
      unit.push(byte);
      if (unit.length < this.lengthOf(unit)) continue;
      this.unit = [];
      this.obey(unit);
    }
  }

  endJob(): void {
    this.unit = [];
    this.shifted = false;
    this.line = 1;
  }

  private lengthOf([code = 0, second = 0, third = 0]: number[]): number {
    if (code >= 0x40) return this.shifted ? 2 : 1;
    if (code === SCS.TRN) return 2 + second;
    // This count includes itself.
    if (code === SCS.CSP) return 2 + Math.max(third, 1);
    return FIXED_LENGTHS[code] ?? 1;
  }

  private obey(unit: number[]): void {
    const [code = 0, second = 0, third = 0] = unit;
    const { paper } = this;
    switch (code) {
      case SCS.NL:
      case SCS.RNL:
      case SCS.IRS:
        this.newLine();
        break;
      case SCS.LF:
      case SCS.VCS:
        this.feed();
        break;
      case SCS.CR:
        paper.column = this.left - 1;
        break;
      case SCS.FF:
      case SCS.RFF:
        this.newPage();
        paper.column = this.left - 1;
        break;
      case SCS.BS:
        paper.column = Math.max(0, paper.column - (this.shifted ? 2 : 1));
        break;
      case SCS.HT:
        this.tab();
        break;
      case SCS.VT:
        this.enterPage();
        this.toLine(this.lineStops.find((stop) => stop > this.line) ?? this.line + 1);
        break;
      case SCS.PP:
        this.position(second, third);
        break;
      case SCS.CSP:
        if (second === SHF) this.setHorizontalFormat(unit.slice(3));
        else if (second === SVF) this.setVerticalFormat(unit.slice(3));
        break;
      case SCS.SO:
      case SCS.SI:
        this.shifted = code === SCS.SO && this.page.doubleByte !== undefined;
        break;
      default:
        if (code >= 0x40 && this.shifted) this.print(doubleByteGraphic(this.page, code, second), "");
        else if (!NO_EFFECT.includes(code)) this.print(graphic(this.page, code));
    }
  }

  private print(...cells: string[]): void {
    if (this.paper.column + cells.length > this.width) this.newLine();
    this.enterPage();
    for (const cell of cells) this.paper.strike(cell);
  }

  private tab(): void {
    const stop = this.columnStops.find((each) => each > this.paper.column + 1);
    if (stop) this.paper.column = stop - 1;
    else this.print(" ");
  }

  private position(how: number, value: number): void {
    if (how === PP.toColumn && value > 0) this.paper.column = value - 1;
    else if (how === PP.right) this.paper.column += value;
    else if (how === PP.down) for (let count = 0; count < value; count++) this.feed();
    else if (how === PP.toLine && value > 0) {
      if (value < this.line) this.newPage();
      this.toLine(value);
    }
  }

  private toLine(line: number): void {
    for (; this.line < line; this.line++) this.paper.feed();
  }

  /** Put off until the page is used, so that a form feed after a full page gives no blank one. */
  private enterPage(): void {
    if (this.line > this.bottom) this.newPage();
    this.toLine(this.top);
  }

  private feed(): void {
    this.enterPage();
    this.toLine(this.line + 1);
  }

  private newLine(): void {
    this.feed();
    this.paper.column = this.left - 1;
  }

  private newPage(): void {
    const { column } = this.paper;
    this.paper.newPage();
    this.paper.column = column;
    this.line = 1;
  }

  private setHorizontalFormat([width = 0, left = 0, _right, ...stops]: number[]): void {
    this.width = width || PLATEN_COLUMNS;
    this.left = left > 0 && left < this.width ? left : 1;
    this.columnStops = stops.filter((stop) => stop <= this.width).sort((a, b) => a - b);
  }

  private setVerticalFormat([length = 0, top = 0, bottom = 0, ...stops]: number[]): void {
    const last = length > 1 ? length : Number.POSITIVE_INFINITY;
    this.top = top > 0 && top < last ? top : 1;
    this.bottom = bottom >= this.top && bottom < last ? bottom : last;
    this.lineStops = stops.filter((stop) => stop <= this.bottom).sort((a, b) => a - b);
  }
}
