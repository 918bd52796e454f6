import { RH_LENGTH, writeRh } from "../format/rh.ts";
import { TH_LENGTH, writeTh } from "../format/th.ts";
import type { Link } from "../link.ts";

export const RU_OFFSET = TH_LENGTH + RH_LENGTH;

/** A copy of the RU with room for its headers, which are written when it leaves. */
export function piuFor(ru: Uint8Array): Uint8Array {
  const piu = Buffer.allocUnsafe(RU_OFFSET + ru.length);
  piu.set(ru, RU_OFFSET);
  return piu;
}

/** One session's address on a link: its LFSID, as we write it in a TH. */
export class Route {
  readonly link: Link;
  /** The same for every PIU that the partner sends on this session. */
  readonly key: number;
  private readonly odai: 0 | 1;
  private readonly daf: number;
  private readonly oaf: number;

  constructor(link: Link, odai: 0 | 1, daf: number, oaf: number) {
    this.link = link;
    this.key = routeKey(odai, daf, oaf);
    this.odai = odai;
    this.daf = daf;
    this.oaf = oaf;
  }

  sendExpedited(snf: number, rh: number, ru: Uint8Array): void {
    this.send(true, snf, rh, piuFor(ru));
  }

  /** `piu` comes from `piuFor`. It goes in segments if it is too long for the link. */
  send(expedited: boolean, snf: number, rh: number, piu: Uint8Array): void {
    const { link, odai, daf, oaf } = this;
    writeRh(piu, TH_LENGTH, rh);
    if (piu.length <= link.maxSendPiu) {
      writeTh(piu, 0, { segment: "whole", odai, expedited, daf, oaf, snf });
      link.send(piu);
      return;
    }
    const room = link.maxSendPiu - TH_LENGTH;
    for (let start = TH_LENGTH; start < piu.length; start += room) {
      const part = piu.subarray(start, start + room);
      const segment = start === TH_LENGTH ? "first" : start + room < piu.length ? "middle" : "last";
      const next = Buffer.allocUnsafe(TH_LENGTH + part.length);
      writeTh(next, 0, { segment, odai, expedited, daf, oaf, snf });
      next.set(part, TH_LENGTH);
      link.send(next);
    }
  }
}

export function routeKey(odai: number, daf: number, oaf: number): number {
  return (odai << 16) | (daf << 8) | oaf;
}
