import { Rh, wantsDefiniteResponse } from "../format/rh.ts";
import { FormatError, Sense } from "../format/sense.ts";

/** What the last RU of a chain tells the program. */
export type Status = "none" | "send" | "confirm" | "confirm-send" | "confirm-deallocate" | "deallocated";

export function statusOf(rh: number): Status {
  if (!(rh & Rh.EC)) return "none";
  if (rh & Rh.DR2) return rh & Rh.CEB ? "confirm-deallocate" : rh & Rh.CD ? "confirm-send" : "confirm";
  return rh & Rh.CEB ? "deallocated" : rh & Rh.CD ? "send" : "none";
}

/** Throws for a normal-flow request whose RH is wrong whatever the state of the bracket. */
export function checkRequestRh(rh: number, inChain: boolean): void {
  const category = rh & Rh.CATEGORY;
  if (category !== Rh.FMD && category !== Rh.DFC) {
    throw new FormatError(Sense.CATEGORY_NOT_SUPPORTED, "a normal-flow request is neither data nor flow control");
  }
  const begins = (rh & Rh.BC) !== 0;
  const ends = (rh & Rh.EC) !== 0;
  if (begins === inChain) throw new FormatError(Sense.CHAINING_ERROR, begins ? "BC inside a chain" : "BC is missing");
  if (category === Rh.DFC && !(begins && ends)) throw new FormatError(Sense.CHAINING_ERROR, "a DFC request is chained");
  if (rh & Rh.BB && !begins) throw new FormatError(Sense.BB_NOT_ALLOWED, "BB inside a chain");
  if (rh & Rh.EB || (rh & Rh.CEB && !ends)) throw new FormatError(Sense.END_BRACKET_NOT_ALLOWED, "EB, or an early CEB");
  if (rh & Rh.CD && (!ends || rh & Rh.CEB))
    throw new FormatError(Sense.CD_NOT_ALLOWED, "CD inside a chain or with CEB");
  if (!(rh & (Rh.DR1 | Rh.DR2))) throw new FormatError(Sense.NO_RESPONSE_NOT_ALLOWED, "a request allows no response");
  if (!ends && wantsDefiniteResponse(rh)) {
    throw new FormatError(Sense.DEFINITE_RESPONSE_NOT_ALLOWED, "a definite response is asked inside a chain");
  }
  if (rh & (Rh.SDI | Rh.CSI | Rh.EDI | Rh.PDI)) {
    throw new FormatError(
      Sense.FUNCTION_NOT_SUPPORTED,
      "a request has sense data, or is in another code or enciphered",
    );
  }
}
