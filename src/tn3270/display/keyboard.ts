import { compose } from "../../ebcdic/index.ts";
import { AID, ATTRIBUTE } from "../datastream/codes.ts";
import { InputRefused, type KeyPress, type Position } from "../screen.ts";
import { type DisplayBuffer, FIELD, isHidden, SECRET } from "./buffer.ts";
import { BLANK, type Characters } from "./characters.ts";

const SKIP = ATTRIBUTE.protected | ATTRIBUTE.numeric;
/** Above one for each cell of the largest screen. */
const MAX_ENTRIES = 4096;

export const NUMERIC = /^[0-9.,+-]*$/;
export const NOT_NUMERIC = "is for a numeric field, which takes only digits, signs, the period and the comma";

function addressOf({ rows, cols }: DisplayBuffer, { row, col }: Position): number | undefined {
  const inside = Number.isInteger(row) && Number.isInteger(col) && row >= 1 && row <= rows && col >= 1 && col <= cols;
  return inside ? (row - 1) * cols + col - 1 : undefined;
}

/** The cells from `at` to the end of its field, or of an unformatted screen. */
export function roomAt(buffer: DisplayBuffer, at: number): number {
  if (buffer.attributeAddress(at) < 0) return buffer.cells.length - at;
  let room = 0;
  for (let i = at; !(buffer.cell(i) & FIELD); i = buffer.next(i)) room++;
  return room;
}

/** Erases to the end of the field and puts `cells` there. The cursor moves as it does for a typist. */
export function overtype(buffer: DisplayBuffer, start: number, cells: readonly number[]): void {
  const attributeAt = buffer.attributeAddress(start);
  if (attributeAt >= 0) buffer.cells[attributeAt] = buffer.cell(attributeAt) | ATTRIBUTE.modified;
  for (let at = start, left = roomAt(buffer, start); left > 0; left--, at = buffer.next(at)) buffer.cells[at] = 0;
  const secret = isHidden(buffer.attribute(start)) ? SECRET : 0;
  let at = start;
  for (const cell of cells) {
    buffer.put(at, cell | secret, 0);
    at = buffer.next(at);
  }
  while (cells.length > 0 && buffer.cell(at) & FIELD) {
    if ((buffer.cell(at) & SKIP) === SKIP) {
      at = buffer.nextUnprotected(at);
      break;
    }
    at = buffer.next(at);
  }
  buffer.cursor = at;
}

/**
 * Nulls are not sent, so text typed after them would slide left. Like x3270, this turns them to blanks, back to the
 * field's start or to a row of it that is empty.
 */
function fillBlanks(buffer: DisplayBuffer, typedAt: number): void {
  const { cells, cols } = buffer;
  const attributeAt = buffer.attributeAddress(typedAt);
  if (attributeAt < 0) return;
  for (let end = typedAt; ; ) {
    const isWholeRow = end % cols === 0;
    end ||= cells.length;
    const rowStart = end - 1 - ((end - 1) % cols);
    const isFirstRow = attributeAt >= rowStart && attributeAt < end;
    const part = cells.subarray(isFirstRow ? attributeAt + 1 : rowStart, end);
    if (isWholeRow && part.every((cell) => (cell & 0xff) === 0)) return;
    for (const [i, cell] of part.entries()) if ((cell & 0xff) === 0) part[i] = BLANK;
    if (isFirstRow) return;
    end = rowStart;
  }
}

/** Types at a cell that takes input, or gives the reason why it cannot. */
export function typeText(buffer: DisplayBuffer, at: number, text: string, characters: Characters): string | undefined {
  const attribute = buffer.attribute(at);
  const room = roomAt(buffer, at);
  const tooLong = `is longer than the ${room} characters that fit there`;
  // No character is composed of more than five.
  if (text.length > room * 5) return tooLong;
  const cells: number[] = [];
  for (const character of compose(text)) {
    const byte = characters.bytes.get(character);
    if (byte === undefined) {
      const place = isHidden(attribute) ? "" : `, at position ${cells.length + 1}`;
      if (/\p{Cc}/u.test(character)) return `has a control character${place}`;
      const half = characters.mixed ? "the single-byte half of " : "";
      return `has a character that is not in ${half}code page ${characters.name}${place}`;
    }
    cells.push(byte);
  }
  if (cells.length > room) return tooLong;
  if (attribute & ATTRIBUTE.numeric && !NUMERIC.test(text)) return NOT_NUMERIC;
  overtype(buffer, at, cells);
  if (cells.length > 0) fillBlanks(buffer, at);
  return undefined;
}

/** Does the typing of a key press, and gives its AID. After InputRefused the buffer is to be thrown away. */
export function typeKeyPress(
  buffer: DisplayBuffer,
  { key, fields = [], cursor }: KeyPress,
  characters: Characters,
  sscpStart: number | undefined,
): number {
  if (fields.length > MAX_ENTRIES) {
    throw new InputRefused([{ pointer: "/fields", reason: `has more than ${MAX_ENTRIES} entries` }]);
  }
  const errors: InputRefused["errors"] = [];
  const refuse = (pointer: string, reason: string | undefined): void => {
    if (reason) errors.push({ pointer, reason });
  };
  const outside = `is outside the ${buffer.rows} by ${buffer.cols} screen`;
  if (!Object.hasOwn(AID, key)) refuse("/key", "is not ENTER, CLEAR, PA1 to PA3 or PF1 to PF24");
  else if (sscpStart !== undefined && key !== "ENTER") refuse("/key", "must be ENTER on an SSCP-LU screen");
  for (const [index, field] of fields.entries()) {
    const pointer = `/fields/${index}`;
    const at = addressOf(buffer, field);
    if (at === undefined) refuse(pointer, outside);
    else if (buffer.cell(at) & FIELD) refuse(pointer, "is on a field attribute; a field's data starts one cell later");
    else if (buffer.attribute(at) & ATTRIBUTE.protected) refuse(pointer, "is in a protected field");
    else if (sscpStart !== undefined && at < sscpStart) {
      const { row, col } = buffer.position(sscpStart);
      refuse(pointer, `is before row ${row}, column ${col}, where SSCP-LU input starts`);
    } else refuse(`${pointer}/text`, typeText(buffer, at, field.text, characters));
  }
  const cursorAt = cursor ? addressOf(buffer, cursor) : buffer.cursor;
  if (cursorAt === undefined) refuse("/cursor", outside);
  else buffer.cursor = cursorAt;
  if (errors.length > 0) throw new InputRefused(errors);
  return AID[key] as number;
}
