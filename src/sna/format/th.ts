import { FormatError, Sense } from "./sense.ts";

export const TH_LENGTH = 6;

/** In the order of the mapping field's values. */
const SEGMENTS = ["middle", "last", "first", "whole"] as const;

export type Segment = (typeof SEGMENTS)[number];

/** The FID2 transmission header. */
export interface Th {
  readonly segment: Segment;
  readonly odai: 0 | 1;
  readonly expedited: boolean;
  readonly daf: number;
  readonly oaf: number;
  readonly snf: number;
}

export function decodeTh(piu: Uint8Array): Th {
  if (piu.length < TH_LENGTH)
    throw new FormatError(Sense.INCOMPLETE_TH, `a PIU of ${piu.length} bytes has no whole TH`);
  const first = piu[0] ?? 0;
  if (first >> 4 !== 2) throw new FormatError(Sense.INVALID_FID, `the TH is FID${first >> 4}, not FID2`);
  return {
    segment: SEGMENTS[((first >> 2) & 3) as 0 | 1 | 2 | 3],
    odai: first & 0x02 ? 1 : 0,
    expedited: (first & 0x01) !== 0,
    daf: piu[2] ?? 0,
    oaf: piu[3] ?? 0,
    snf: ((piu[4] ?? 0) << 8) | (piu[5] ?? 0),
  };
}

/** Writes in place, so that a PIU needs one allocation. The sequence number wraps at 16 bits. */
export function writeTh(target: Uint8Array, offset: number, th: Th): void {
  target[offset] = 0x20 | (SEGMENTS.indexOf(th.segment) << 2) | (th.odai << 1) | (th.expedited ? 1 : 0);
  target[offset + 1] = 0;
  target[offset + 2] = th.daf;
  target[offset + 3] = th.oaf;
  target[offset + 4] = th.snf >> 8;
  target[offset + 5] = th.snf;
}
