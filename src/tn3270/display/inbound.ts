import { encodeAddress, sixBitGraphic } from "../datastream/address.ts";
import { ATTRIBUTE, ATTRIBUTE_TYPE, isShortRead, ORDER } from "../datastream/codes.ts";
import { APL, type DisplayBuffer, ESCAPED, FIELD } from "./buffer.ts";

export const APL_SET = 0xf1;

/** What Set Reply Mode chose. In field mode, inbound data has no extended attributes. */
export interface ReplyMode {
  readonly extended: boolean;
  /** The types of character attribute to report. */
  readonly characterTypes: readonly number[];
}

export const FIELD_MODE: ReplyMode = { extended: false, characterTypes: [] };
export const EXTENDED_TYPES = [ATTRIBUTE_TYPE.color, ATTRIBUTE_TYPE.highlight, ATTRIBUTE_TYPE.characterSet];

function extendedAttribute(buffer: DisplayBuffer, at: number, type: number): number {
  if (type === ATTRIBUTE_TYPE.characterSet) return buffer.cell(at) & APL ? APL_SET : 0;
  return type === ATTRIBUTE_TYPE.color ? buffer.style(at) & 0xff : buffer.style(at) >> 8;
}

/** Gives a function that appends a cell's character, after the orders it needs. */
function characterWriter(buffer: DisplayBuffer, mode: ReplyMode, out: number[]): (at: number) => void {
  const current = new Map<number, number>();
  return (at) => {
    for (const type of mode.characterTypes) {
      const value = extendedAttribute(buffer, at, type);
      if (value !== (current.get(type) ?? 0)) out.push(ORDER.SA, type, value);
      current.set(type, value);
    }
    if (buffer.cell(at) & ESCAPED) out.push(ORDER.GE);
    out.push(buffer.cell(at) & 0xff);
  };
}

export function readModified(buffer: DisplayBuffer, aid: number, mode: ReplyMode): Uint8Array {
  return isShortRead(aid) ? Uint8Array.of(aid) : readModifiedAll(buffer, aid, mode);
}

export function readModifiedAll(buffer: DisplayBuffer, aid: number, mode: ReplyMode): Uint8Array {
  const out = [aid, ...encodeAddress(buffer.cursor)];
  const append = characterWriter(buffer, mode, out);
  const appendText = (start: number, length: number): void => {
    for (let at = start, left = length; left > 0; left--, at = buffer.next(at)) if (buffer.cell(at) & 0xff) append(at);
  };
  const fields = buffer.fields();
  if (fields.length === 0) appendText(0, buffer.cells.length);
  for (const { attribute, start, length } of fields) {
    if (!(attribute & ATTRIBUTE.modified)) continue;
    out.push(ORDER.SBA, ...encodeAddress(start));
    appendText(start, length);
  }
  return Uint8Array.from(out);
}

export function readBuffer(buffer: DisplayBuffer, aid: number, mode: ReplyMode): Uint8Array {
  const out = [aid, ...encodeAddress(buffer.cursor)];
  const append = characterWriter(buffer, mode, out);
  for (const [at, cell] of buffer.cells.entries()) {
    if (!(cell & FIELD)) append(at);
    else if (!mode.extended) out.push(ORDER.SF, sixBitGraphic(cell));
    else {
      const pairs = EXTENDED_TYPES.map((type) => [type, extendedAttribute(buffer, at, type)]).filter((pair) => pair[1]);
      out.push(ORDER.SFE, pairs.length + 1, ATTRIBUTE_TYPE.field, sixBitGraphic(cell), ...pairs.flat());
    }
  }
  return Uint8Array.from(out);
}
