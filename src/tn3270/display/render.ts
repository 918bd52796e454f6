import { ATTRIBUTE, COLORS, CONTROL, HIGHLIGHTS } from "../datastream/codes.ts";
import type { Screen, ScreenField, ScreenRun } from "../screen.ts";
import { APL, type DisplayBuffer, ESCAPED, FIELD, type Field, isHidden, SECRET } from "./buffer.ts";
import type { Characters } from "./characters.ts";

const SPACE = 0x20;
const REPLACEMENT = 0xfffd;

type Writable<T> = { -readonly [K in keyof T]: T[K] };

export function render(buffer: DisplayBuffer, characters: Characters): Screen {
  const { rows, cols } = buffer;
  const all = glyphsOf(buffer, characters);
  const text: string[] = [];
  for (let at = 0; at < all.length; at += cols) text.push(all.slice(at, at + cols));
  const fields = buffer.fields().map((field) => describe(buffer, field, all));
  const screen = { rows, cols, text, cursor: buffer.position(buffer.cursor), fields };
  const runs = buffer.styles ? runsOf(buffer) : [];
  return runs.length > 0 ? { ...screen, runs } : screen;
}

function glyphsOf(buffer: DisplayBuffer, { glyphs, mixed }: Characters): string {
  const { cells } = buffer;
  const utf16 = Buffer.allocUnsafe(cells.length * 2);
  // Starting at an attribute keeps a field that wraps in one piece.
  let at = Math.max(buffer.attributeAddress(0), 0);
  let attribute = 0;
  let shifted = false;
  for (let count = cells.length; count > 0; count--, at = buffer.next(at)) {
    const cell = cells[at] as number;
    let unit = SPACE;
    if (cell & FIELD) {
      attribute = cell;
      shifted = false;
    } else if (cell === CONTROL.SO || cell === CONTROL.SI) shifted = mixed && cell === CONTROL.SO;
    else if (cell !== 0 && !(cell & SECRET) && !isHidden(attribute)) {
      const set = (cell | attribute) & (APL | ESCAPED) ? 0x100 : 0;
      unit = shifted ? REPLACEMENT : (glyphs[set | (cell & 0xff)] as number);
    }
    utf16[at * 2] = unit;
    utf16[at * 2 + 1] = unit >> 8;
  }
  return utf16.toString("utf16le");
}

function describe(buffer: DisplayBuffer, { at, attribute, start, length }: Field, all: string): ScreenField {
  const source = start + length > all.length ? all + all : all;
  let end = start + length;
  while (end > start && source.charCodeAt(end - 1) === SPACE) end--;
  const { row, col } = buffer.position(start);
  const field: ScreenField = {
    row,
    col,
    length,
    protected: (attribute & ATTRIBUTE.protected) !== 0,
    hidden: isHidden(attribute),
    numeric: (attribute & ATTRIBUTE.numeric) !== 0,
    modified: (attribute & ATTRIBUTE.modified) !== 0,
    intensified: (attribute & ATTRIBUTE.display) === ATTRIBUTE.intensified,
    text: source.slice(start, end),
  };
  return styled(field, buffer.style(at));
}

function runsOf(buffer: DisplayBuffer): ScreenRun[] {
  const runs: ScreenRun[] = [];
  let attribute = buffer.attribute(0);
  let run: Writable<ScreenRun> | undefined;
  for (let at = 0; at < buffer.cells.length; at++) {
    const cell = buffer.cell(at);
    if (cell & FIELD) attribute = cell;
    // A run in a hidden field would give away the length of its text.
    const style = cell & FIELD || isHidden(attribute) ? 0 : buffer.style(at);
    if (style === 0) run = undefined;
    else if (run && style === buffer.style(at - 1)) run.length++;
    else {
      run = styled<ScreenRun>({ ...buffer.position(at), length: 1 }, style);
      runs.push(run);
    }
  }
  return runs;
}

function styled<T extends { color?: string; highlight?: string }>(target: T, style: number): T {
  if (style & 0xff) target.color = COLORS[style & 0xff];
  if (style >> 8) target.highlight = HIGHLIGHTS[style >> 8];
  return target;
}
