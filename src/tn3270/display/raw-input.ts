import { decodeAddress } from "../datastream/address.ts";
import { AID, ATTRIBUTE, CONTROL, isShortRead, ORDER } from "../datastream/codes.ts";
import { InputRefused } from "../screen.ts";
import { APL, type DisplayBuffer, ESCAPED, FIELD, isHidden } from "./buffer.ts";
import { BLANK, type Characters } from "./characters.ts";
import { NOT_NUMERIC, NUMERIC, overtype, roomAt } from "./keyboard.ts";

const AIDS = new Set(Object.values(AID));
const TYPED_CONTROLS = new Set<number>([CONTROL.NUL, CONTROL.DUP, CONTROL.FM]);
/** Above an SBA order and an escaped character for each cell of the largest screen. */
const MAX_BYTES = 20_000;

function refusal(reason: string): InputRefused {
  return new InputRefused([{ pointer: "", reason }]);
}

/** Does the typing that an inbound record stands for, and gives its AID. After InputRefused the buffer is spoilt. */
export function typeRecord(buffer: DisplayBuffer, record: Uint8Array, characters: Characters): number {
  const [aid = 0] = record;
  if (!AIDS.has(aid)) throw refusal("does not start with the AID of a key");
  if (record.length > MAX_BYTES) throw refusal(`is longer than ${MAX_BYTES} bytes`);
  if (record.length === 1) return aid;
  if (isShortRead(aid)) throw refusal("has data after CLEAR or a PA key, which send their AID alone");
  const cursor = addressAt(buffer, record, 1);
  for (let offset = 3; offset < record.length; ) {
    const addressed = record[offset] === ORDER.SBA;
    const start = addressed ? addressAt(buffer, record, offset + 1) : 0;
    // Data with no address comes from a cleared screen, as when it starts a transaction.
    if (!addressed) {
      buffer.cells.fill(0);
      buffer.styles = undefined;
    }
    const { cells, end } = cellsAt(record, addressed ? offset + 3 : offset);
    const reason = enter(buffer, start, cells, characters);
    if (reason) throw refusal(`has data at byte ${offset + 1} that ${reason}`);
    offset = end;
  }
  buffer.cursor = cursor;
  return aid;
}

function addressAt(buffer: DisplayBuffer, record: Uint8Array, offset: number): number {
  if (offset + 2 > record.length) throw refusal("ends inside an address");
  const address = decodeAddress(record[offset] as number, record[offset + 1] as number);
  if (address < buffer.cells.length) return address;
  throw refusal(`has an address at byte ${offset + 1} that is outside the ${buffer.rows} by ${buffer.cols} screen`);
}

function cellsAt(record: Uint8Array, offset: number): { cells: number[]; end: number } {
  const cells: number[] = [];
  let end = offset;
  while (end < record.length && record[end] !== ORDER.SBA) {
    const escaped = record[end] === ORDER.GE;
    if (escaped) end++;
    const byte = record[end++];
    if (byte === undefined) throw refusal("ends inside a GE order");
    cells.push(escaped ? ESCAPED | byte : byte);
  }
  return { cells, end };
}

function enter(buffer: DisplayBuffer, start: number, cells: number[], { glyphs }: Characters): string | undefined {
  const size = buffer.cells.length;
  const attribute = buffer.attribute((start + size - 1) % size);
  const room = roomAt(buffer, start);
  if (attribute && !(buffer.cell((start + size - 1) % size) & FIELD)) return "does not start at a field's first cell";
  if (cells.length > room) return `is longer than the ${room} characters that fit there`;
  const isProtected = (attribute & ATTRIBUTE.protected) !== 0;
  // A terminal sends back, as they are, the fields that the host marked as modified.
  if (attribute & ATTRIBUTE.modified) {
    // The caller saw hidden data as blanks. Comparing the data itself would confirm a guess.
    const unchanged = isHidden(attribute)
      ? isProtected && cells.every((cell) => cell === 0 || (cell & 0xff) === BLANK)
      : holds(buffer, start, room, cells);
    if (unchanged) return undefined;
  }
  if (isProtected) return "is in a protected field";
  const isGraphic = (cell: number): boolean => (cell & 0xff) >= BLANK && (cell & 0xff) !== CONTROL.EO;
  if (!cells.every((cell) => isGraphic(cell) || TYPED_CONTROLS.has(cell))) return "has a control character";
  const isNumeric = (cell: number): boolean => NUMERIC.test(String.fromCharCode(glyphs[cell] ?? 0));
  if (attribute & ATTRIBUTE.numeric && !cells.every((cell) => cell === 0 || isNumeric(cell))) return NOT_NUMERIC;
  if (room === 0) return "is for a field with no cells";
  overtype(buffer, start, cells);
  return undefined;
}

function holds(buffer: DisplayBuffer, start: number, length: number, cells: number[]): boolean {
  const present = Array.from({ length }, (_, i) => buffer.cell((start + i) % buffer.cells.length) & ~APL);
  return present.filter(Boolean).join() === cells.filter(Boolean).join();
}
