import { decodeAttach, ServiceTp } from "../format/fmh5.ts";
import { Rh, readRh } from "../format/rh.ts";
import { FormatError } from "../format/sense.ts";
import { decodeTh, TH_LENGTH } from "../format/th.ts";
import { RU_OFFSET, routeKey } from "./route.ts";

/** The EBCDIC blank. */
export const BLANK = 0x40;

const SENSE_LENGTH = 4;
const FMH7 = 0x07;
const FIXED_PARAMETERS_AT = 5;
/** The security subfields that a trace shows: the profile and the user id. */
const OPEN_SUBFIELDS: readonly (number | undefined)[] = [0x00, 0x02];
/** Far above what one link can have. Past it, everything is blanked. */
const MAX_SESSIONS = 1 << 18;

/**
 * Blanks the passwords in one direction's PIUs. An Attach that is whole in its PIU loses only its password. After one
 * that is cut, or any header that cannot be read, the session's data is blanked until its next bracket.
 */
export class PiuBlanker {
  readonly #hidden: Set<string> = new Set();
  /** The flows that are between the segments of a BIU whose start could be shown. */
  readonly #continuing: Set<string> = new Set();

  /** Changes `piu` in place. */
  blank(circuit: number, piu: Uint8Array): void {
    piu.subarray(this.#shown(circuit, piu)).fill(BLANK);
  }

  /** How many bytes of the PIU may be shown. */
  #shown(circuit: number, piu: Uint8Array): number {
    const th = readable(() => decodeTh(piu));
    if (!th || this.#hidden.size + this.#continuing.size > MAX_SESSIONS) return 0;
    const session = `${circuit} ${routeKey(th.odai, th.daf, th.oaf)}`;
    const flow = `${session} ${th.expedited}`;
    const continued = this.#continuing.delete(flow);
    const starts = th.segment === "whole" || th.segment === "first";
    if (!starts && !continued) this.#hidden.add(session);
    const shown = starts ? this.#shownOfBiu(session, piu) : continued ? Number.POSITIVE_INFINITY : TH_LENGTH;
    if (shown > piu.length && (th.segment === "first" || th.segment === "middle")) this.#continuing.add(flow);
    return shown;
  }

  /** Infinite if the BIU's later segments may be shown too. */
  #shownOfBiu(session: string, piu: Uint8Array): number {
    if (piu.length < RU_OFFSET) {
      this.#hidden.add(session);
      return TH_LENGTH;
    }
    const rh = readRh(piu, TH_LENGTH);
    if ((rh & Rh.CATEGORY) !== Rh.FMD) return Number.POSITIVE_INFINITY;
    // The start of the refused RU can follow a sense code.
    if (rh & Rh.SDI) return Math.min(piu.length, RU_OFFSET + SENSE_LENGTH);
    if (rh & Rh.RESPONSE) return Number.POSITIVE_INFINITY;
    const ru = piu.subarray(RU_OFFSET);
    const isError = rh & Rh.FI && ru[1] === FMH7;
    if (rh & (Rh.FI | Rh.BB) && !isError) {
      if (!(rh & Rh.FI && blankAttach(ru))) this.#hidden.add(session);
      else if (rh & Rh.BB) this.#hidden.delete(session);
    }
    return this.#hidden.has(session) ? RU_OFFSET : Number.POSITIVE_INFINITY;
  }
}

/** Whether the RU starts with a whole Attach, and so holds no password now. */
function blankAttach(ru: Uint8Array): boolean {
  const attach = readable(() => decodeAttach(ru))?.attach;
  // The sign-on program takes passwords as its data.
  if (!attach || attach.tpName === ServiceTp.SIGN_ON) return false;
  if (!attach.security) return true;
  const after = (field: number): number => field + 1 + (ru[field] ?? 0);
  const security = after(after(FIXED_PARAMETERS_AT));
  for (let at = security + 1; at < after(security); at = after(at)) {
    if (!OPEN_SUBFIELDS.includes(ru[at + 1])) ru.fill(BLANK, at + 2, after(at));
  }
  return true;
}

function readable<Value>(read: () => Value): Value | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof FormatError) return undefined;
    throw error;
  }
}
