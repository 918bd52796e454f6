import { encodeDfc, LUSTAT_NO_OP } from "../format/dfc.ts";
import { Rh } from "../format/rh.ts";
import type { TransmissionControl } from "./transmission-control.ts";

const LUSTAT = encodeDfc({ type: "LUSTAT", status: LUSTAT_NO_OP });
export const DFC_RH = Rh.DFC | Rh.FI | Rh.BC | Rh.EC;

/** Cuts what a conversation sends into RUs and chains. */
export class ChainWriter {
  /** Whether the partner may still answer our latest chain negatively. */
  refusable = false;
  private readonly transmission: TransmissionControl;
  private readonly ru: Uint8Array;
  private length = 0;
  /** FI and BB for the RU being filled. */
  private indicators = 0;
  private inChain = false;

  constructor(transmission: TransmissionControl, ruSize: number) {
    this.transmission = transmission;
    this.ru = new Uint8Array(ruSize);
  }

  /** An FM header starts an RU. */
  writeHeader(header: Uint8Array, beginBracket: boolean): void {
    this.flush();
    this.indicators = Rh.FI | (beginBracket ? Rh.BB : 0);
    this.write(header);
  }

  /** A full RU is held until more follows, so that the end of the chain can travel with the last data. */
  write(bytes: Uint8Array): void {
    for (let taken = 0; taken < bytes.length; ) {
      if (this.length === this.ru.length) this.flush();
      const count = Math.min(bytes.length - taken, this.ru.length - this.length);
      this.ru.set(count === bytes.length ? bytes : bytes.subarray(taken, taken + count), this.length);
      this.length += count;
      taken += count;
    }
  }

  flush(): void {
    if (this.length > 0) this.send(Rh.RQE1);
  }

  /** `indicators` are the form of response, and CD or CEB. */
  end(indicators: number): void {
    if (this.length > 0 || this.inChain) {
      this.send(Rh.EC | indicators);
    } else {
      this.refusable = true;
      this.transmission.sendRequest(DFC_RH | indicators, LUSTAT);
    }
  }

  /** After a negative response: drops unsent data, and ends the chain so that the partner can stop purging. */
  cancel(): void {
    this.length = 0;
    this.indicators = 0;
    if (this.inChain) this.send(Rh.EC | Rh.RQE1 | Rh.CD);
    this.refusable = false;
  }

  private send(indicators: number): void {
    const rh = indicators | this.indicators | (this.inChain ? 0 : Rh.BC);
    const ru = this.ru.subarray(0, this.length);
    this.inChain = (rh & Rh.EC) === 0;
    this.refusable = true;
    this.length = 0;
    this.indicators = 0;
    this.transmission.sendRequest(rh, ru);
  }
}
