import type { CodePage } from "../../ebcdic/index.ts";
import { encodeAddress, sixBitGraphic } from "../../tn3270/datastream/address.ts";
import { ATTRIBUTE, ATTRIBUTE_TYPE, COMMAND, ORDER, WCC } from "../../tn3270/datastream/codes.ts";
import { ABEND, Abend } from "../abend.ts";
import type { Field, Output } from "../program.ts";
import { graphics } from "./text.ts";

export const ROWS = 24;
export const COLS = 80;
const CELLS = ROWS * COLS;
const MESSAGE_ROW = 23;

/** The seven colours of a 3279, by their names in BMS, from X'F1' on. Its white is the data stream's neutral. */
const COLOR_CODES = new Map(
  ["blue", "red", "pink", "green", "turquoise", "yellow", "white"].map((name, index) => [name, 0xf1 + index]),
);
const HIGHLIGHT_CODES = new Map(Object.entries({ blink: 0xf1, reverse: 0xf2, underscore: 0xf4 }));
const AUTOSKIP = ATTRIBUTE.protected | ATTRIBUTE.numeric;

export interface Device {
  readonly page: CodePage;
  /** It takes colour and highlighting. */
  readonly extended: boolean;
}

/** A whole screen, with what it takes to read the answer. */
export interface Painting {
  readonly orders: Uint8Array;
  readonly formatted?: boolean;
  /** By the address of their first cell. */
  readonly inputs: ReadonlyMap<number, { readonly name?: string; readonly length: number; readonly text: string }>;
  /** The characters of an unformatted screen, which come back behind whatever is typed above them. */
  readonly echo?: Uint8Array;
}

export const BLANK_SCREEN: Painting = { orders: new Uint8Array(), inputs: new Map() };

/** Without a painting, the screen stays as it is. */
export function writeRecord(painting: Painting | undefined, restoresKeyboard: boolean): Uint8Array {
  const wcc = sixBitGraphic(restoresKeyboard ? WCC.restore : 0);
  if (painting === undefined) return Uint8Array.of(COMMAND.write, wcc);
  return Buffer.concat([Uint8Array.of(COMMAND.eraseWrite, wcc), painting.orders]);
}

export function paint(output: Output, device: Device): Painting {
  if (typeof output === "string") return paintText(output, 2, device);
  if (Array.isArray(output)) return paintFields(output, device);
  throw new Abend(ABEND.INVREQ, "a terminal's output is text or an array of fields");
}

export function messageScreen(message: string, device: Device): Painting {
  return paintText(message, MESSAGE_ROW, device);
}

function paintText(text: string, firstRow: number, { page }: Device): Painting {
  const orders: number[] = [];
  const echo: number[] = [];
  let address = (firstRow - 1) * COLS;
  for (const line of text.trimEnd().split(/\r?\n/)) {
    const bytes = graphics(line, page);
    if (address + bytes.length > CELLS) throw new Abend(ABEND.LENGERR, `text takes at most ${ROWS - 1} rows`);
    orders.push(...setAddress(address), ...bytes);
    echo.push(...bytes);
    address += COLS * Math.max(1, Math.ceil(bytes.length / COLS));
  }
  return { orders: Uint8Array.from(orders), inputs: new Map(), echo: Uint8Array.from(echo) };
}

interface Placed {
  readonly field: Field;
  readonly address: number;
  readonly length: number;
  readonly bytes: Uint8Array;
}

function paintFields(fields: readonly Field[], device: Device): Painting {
  const taken = new Set<number>();
  const placed = fields.map((field) => place(field, taken, device.page));
  const inputs = placed.filter(({ field }) => field.input);
  const orders: number[] = [];
  for (const { field, address, length, bytes } of placed) {
    orders.push(...setAddress(address - 1), ...startField(field, device.extended), ...bytes);
    const end = (address + length) % CELLS;
    if (!taken.has(end)) orders.push(...setAddress(end), ORDER.SF, sixBitGraphic(AUTOSKIP));
  }
  const cursor = placed.find(({ field }) => field.cursor) ?? inputs[0];
  orders.push(...setAddress(cursor?.address ?? 0), ORDER.IC);
  return {
    orders: Uint8Array.from(orders),
    formatted: fields.length > 0,
    inputs: new Map(inputs.map(({ field: { name, text = "" }, address, length }) => [address, { name, length, text }])),
  };
}

/** Adds the field's cells, its attribute's among them, to `taken`. */
function place(field: Field, taken: Set<number>, page: CodePage): Placed {
  const { row, col } = field;
  const bytes = graphics(field.text ?? "", page);
  const { length = bytes.length } = field;
  const address = (row - 1) * COLS + col - 1;
  if (!isWithin(row, 1, ROWS) || !isWithin(col, 1, COLS) || !isWithin(length, 0, CELLS - address)) {
    throw badField(field, `does not fit a screen of ${ROWS} by ${COLS}`);
  }
  if (bytes.length > length) throw badField(field, `holds ${length} characters, not ${bytes.length}`, ABEND.LENGERR);
  for (let offset = -1; offset < length; offset++) {
    const cell = (address + offset + CELLS) % CELLS;
    if (taken.has(cell)) throw badField(field, "overlaps another, or its attribute does");
    taken.add(cell);
  }
  return { field, address, length, bytes };
}

function startField(field: Field, extended: boolean): number[] {
  const access = field.input ? (field.numeric ? ATTRIBUTE.numeric : 0) : AUTOSKIP;
  const display = field.hidden ? ATTRIBUTE.hidden : field.bright ? ATTRIBUTE.intensified : 0;
  const attribute = sixBitGraphic(access | display);
  const pair = (type: number, name: string | undefined, codes: ReadonlyMap<string, number>): number[] => {
    if (name === undefined) return [];
    const code = codes.get(name);
    if (code === undefined) throw badField(field, `has ${name}, which is none of ${[...codes.keys()].join(", ")}`);
    return [type, code];
  };
  const pairs = [
    ...pair(ATTRIBUTE_TYPE.highlight, field.highlight, HIGHLIGHT_CODES),
    ...pair(ATTRIBUTE_TYPE.color, field.color, COLOR_CODES),
  ];
  if (!extended || pairs.length === 0) return [ORDER.SF, attribute];
  return [ORDER.SFE, 1 + pairs.length / 2, ATTRIBUTE_TYPE.field, attribute, ...pairs];
}

function setAddress(address: number): number[] {
  return [ORDER.SBA, ...encodeAddress((address + CELLS) % CELLS)];
}

function isWithin(value: number, min: number, max: number): boolean {
  return Number.isInteger(value) && value >= min && value <= max;
}

function badField({ row, col }: Field, problem: string, code: string = ABEND.INVREQ): Abend {
  return new Abend(code, `the field at row ${row}, column ${col} ${problem}`);
}
