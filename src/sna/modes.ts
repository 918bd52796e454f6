import { Sense } from "./format/sense.ts";
import { SnaError } from "./sna-error.ts";

/** The mode of the sessions that carry CNOS. Its limits are fixed. */
export const SERVICE_MODE = "SNASVCMG";

export interface SessionLimit {
  readonly limit: number;
  /** Sessions kept for each LU to be the contention winner of. */
  readonly localWinners: number;
  readonly partnerWinners: number;
}

/** Counts one mode's sessions, active or being bound, against its limits. */
export class Mode {
  readonly name: string;
  /** The configured limit, above which CNOS cannot go. */
  readonly maximum: number;
  agreed: SessionLimit;
  private won = 0;
  private lost = 0;

  constructor(name: string, maximum: number, winnersEach = 0) {
    this.name = name;
    this.maximum = maximum;
    this.agreed = { limit: maximum, localWinners: winnersEach, partnerWinners: winnersEach };
  }

  /** No session is active or being bound. */
  get unused(): boolean {
    return this.won + this.lost === 0;
  }

  hasRoom(winner: boolean): boolean {
    const { limit, localWinners, partnerWinners } = this.agreed;
    if (this.won + this.lost >= limit) return false;
    return winner ? this.won < limit - partnerWinners : this.lost < limit - localWinners;
  }

  count(winner: boolean, change: 1 | -1): void {
    if (winner) this.won += change;
    else this.lost += change;
  }
}

export function findMode(modes: ReadonlyMap<string, Mode>, name: string): Mode {
  const mode = modes.get(name);
  if (!mode) throw new SnaError(`mode ${name} is not defined here`, { sense: Sense.RESOURCE_UNKNOWN });
  return mode;
}
