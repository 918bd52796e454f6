import { COLORS, HIGHLIGHTS, STRUCTURED_FIELD_AID } from "../datastream/codes.ts";
import type { Size } from "./buffer.ts";
import type { Sizes } from "./sizes.ts";

/** What a host can learn by asking. */
export interface Device {
  readonly sizes: Sizes;
  readonly color: boolean;
  readonly codePage: string;
}

const QUERY_REPLY = 0x81;
const SUMMARY = 0x80;
const NULL_REPLY = 0xff;
const GREEN = 0xf4;
const CELL_POINTS = [9, 12];

/** The character set and code page (CGCSGID) of the single-byte half of each mixed page. */
const MIXED_SETS: Readonly<Record<string, [number, number]>> = {
  930: [1172, 290],
  933: [1173, 833],
  935: [1174, 836],
  937: [1175, 37],
  939: [1172, 1027],
};
/** Latin-1 is set 697, or 695 with the euro sign; these pages have other sets. */
const OTHER_SETS: Readonly<Record<string, number>> = { 875: 925, 1025: 1150 };

const half = (value: number): number[] => [value >> 8, value & 0xff];
const extent = ({ rows, cols }: Size): number[] => [...half(cols), ...half(rows)];
const cellCount = ({ rows, cols }: Size): number[] => half(rows * cols);
const codesOf = (names: object): number[] => Object.keys(names).map(Number);

function usableArea({ sizes: { alternate } }: Device): number[] {
  const addressing12And14 = [0x01, 0x00];
  const millimetres = 0x01;
  const pointPitch = [...half(1), ...half(3)];
  const points = [millimetres, ...pointPitch, ...pointPitch, ...CELL_POINTS];
  return [...addressing12And14, ...extent(alternate), ...points, ...cellCount(alternate)];
}

function characterSets({ codePage }: Device): number[] {
  const number = Number(codePage);
  const latin = number >= 1140 && number <= 1149 ? 695 : 697;
  const ids = MIXED_SETS[codePage] ?? [OTHER_SETS[codePage] ?? latin, number];
  const graphicEscapeAndIds = [0x82, 0x00];
  const base = [0x00, 0x10, 0x00, ...ids.flatMap(half)];
  const apl = [0x01, 0x00, 0xf1, ...half(963), ...half(310)];
  return [...graphicEscapeAndIds, ...CELL_POINTS, 0, 0, 0, 0, base.length, ...base, ...apl];
}

function colors({ color }: Device): number[] {
  const codes = codesOf(COLORS).slice(1);
  return [0x00, codes.length + 1, 0x00, GREEN, ...codes.flatMap((code) => [code, color ? code : 0x00])];
}

function highlighting(): number[] {
  const codes = codesOf(HIGHLIGHTS);
  return [codes.length + 1, 0x00, 0xf0, ...codes.flatMap((code) => [code, code])];
}

function implicitPartition({ sizes }: Device): number[] {
  return [0x00, 0x00, 0x0b, 0x01, 0x00, ...extent(sizes.standard), ...extent(sizes.alternate)];
}

const REPLIES: ReadonlyMap<number, (device: Device) => number[]> = new Map([
  [SUMMARY, (): number[] => [...REPLIES.keys()]],
  [0x81, usableArea],
  [0x85, characterSets],
  [0x86, colors],
  [0x87, highlighting],
  // Reply modes: field, extended field and character.
  [0x88, (): number[] => [0, 1, 2]],
  [0xa6, implicitPartition],
]);

/** The inbound record with the replies whose codes are `wanted`, or all of them. */
export function queryReply(device: Device, wanted?: Uint8Array): Uint8Array {
  const chosen = [...REPLIES].filter(([code]) => wanted?.includes(code) ?? true);
  const bodies = chosen.length > 0 ? chosen.map(([code, build]) => [code, ...build(device)]) : [[NULL_REPLY]];
  const fields = bodies.flatMap((body) => [...half(body.length + 3), QUERY_REPLY, ...body]);
  return Uint8Array.from([STRUCTURED_FIELD_AID, ...fields]);
}
