import { endsSentence, holdsClause, outline, startsSentence } from "./line-shapes.ts";
import { refuse, type SourcePlace } from "./place.ts";

const MARGIN = 72;
const CARD = 80;
const TAB_WIDTH = 8;
const WIDE = /[\u1100-\u115f\u2e80-\ua4cf\uac00-\ud7a3\uf900-\ufaff\uff01-\uff60]+/g;

/** A fixed-format line from column 8 on, divided after column 72. */
export interface Card {
  readonly place: SourcePlace;
  readonly continuation: boolean;
  readonly text: string;
  /** Without trailing blanks. */
  readonly tail: string;
  /** The columns that `text` lacks. A continued literal takes them as blanks. */
  readonly short: number;
}

export function divide(line: string, start: number): Pick<Card, "text" | "tail" | "short"> {
  const { end, short } = marginOf(line);
  return { text: line.slice(start, end), tail: line.slice(end).trimEnd(), short };
}

function marginOf(line: string): { end: number; short: number } {
  if (/^[ -~]*$/.test(line)) return { end: MARGIN, short: Math.max(0, MARGIN - line.length) };
  if (hasShiftedTag(line)) return { end: line.length - (CARD - MARGIN), short: 0 };
  let [end, column] = [0, 0];
  for (const character of line) {
    const combining = /\p{M}/u.test(character);
    if (column >= MARGIN && !combining) break;
    end += character.length;
    if (!combining) column += character === "\t" ? TAB_WIDTH - (column % TAB_WIDTH) : 1;
  }
  return { end, short: Math.max(0, MARGIN - column) };
}

/** Columns were bytes where the file was written, so multi-byte characters pull the identification area left. */
function hasShiftedTag(line: string): boolean {
  if (line.length >= CARD || !/[\s.*][A-Z\d]{6}\d\d$/.test(line)) return false;
  const runs = line.match(WIDE) ?? [];
  const doubled = line.length + runs.join("").length;
  return [Buffer.byteLength(line), doubled, doubled + 2 * runs.length].includes(CARD);
}

/** Whether the file uses columns 73 to 80 for identification. */
export function hasTags(cards: Card[]): boolean {
  return cards.some((card) => /[\p{L}\d]/u.test(card.tail) && endsSentence(card.text) && !tailLooksLikeCode(card));
}

/**
 * The code lines whose text past column 72 is code. The compiler ignores that text, but a copybook that has been
 * edited elsewhere may need it. It counts where the entry cannot be read without it; doubt is refused.
 */
export function overflowing(cards: Card[], strict: boolean): Set<Card> {
  const needed = new Set(cards.filter((card, index) => needsTail(card, cards[index + 1])));
  const tagged = hasTags(cards);
  const wide = needed.size > 0 && !tagged;
  return new Set(
    cards.filter((card, index) => {
      if (card.tail === "" || cards[index + 1]?.continuation) return false;
      // A tab has no certain width, so neither has the line.
      const tabbed = card.place.sourceLine.includes("\t");
      if (strict && !tabbed) return false;
      if (needed.has(card)) return true;
      if (outline(card.text).comment !== undefined) return !tagged;
      if (outline(card.tail).code.trim() === "") return true;
      const open = !endsSentence(card.text);
      if (wide && open) return true;
      if (!tailLooksLikeCode(card) && (!open || tagged || tailLooksLikeTag(card))) return false;
      if (wide || tabbed) return true;
      return refuse(
        { ...card.place, column: card.place.column + card.text.length },
        'the text past column 72 may be code; set the format option to "free" to read it, or "fixed" to ignore it',
      );
    }),
  );
}

function needsTail({ text, tail }: Card, next: Card | undefined): boolean {
  if (tail === "" || next?.continuation) return false;
  if (outline(text).quote) return !outline(text + tail).quote;
  const whole = outline(text + tail).code;
  return !endsSentence(text) && endsSentence(whole) && (next === undefined || startsSentence(next.text));
}

function tailLooksLikeCode({ text, tail }: Card): boolean {
  const { code } = outline(tail);
  if (!endsSentence(text)) return holdsClause(code) || /['"()]/.test(code);
  // The period in column 72 may be a decimal point, and a second entry may follow the first.
  const fraction = text.endsWith(".") && /^[\dZ*][\dZ*()+CRDB-]*(\.$|\s+\S.*\.$)/i.test(code);
  return fraction || (startsSentence(code) && holdsClause(code) && endsSentence(code));
}

function tailLooksLikeTag({ text, tail }: Card): boolean {
  return (
    /^\S{8}$/.test(tail) || (/\s$/.test(text) && /^\s*(?=\S*\p{L})\S+$/u.test(tail) && tail.length <= CARD - MARGIN)
  );
}
