import { FormatError, Sense } from "../format/sense.ts";
import type { Th } from "../format/th.ts";

const MIN_FIRST_SEGMENT = 10;

/** Joins the segments of one flow's BIUs. */
export class Reassembly {
  private readonly maxBiu: number;
  private biu: Uint8Array | undefined;
  private length = 0;
  private snf = 0;

  constructor(maxBiu: number) {
    this.maxBiu = maxBiu;
  }

  /** Returns the BIU once it is whole. */
  push(th: Th, bytes: Uint8Array): Uint8Array | undefined {
    if (th.segment === "whole" || th.segment === "first") {
      if (this.biu) throw new FormatError(Sense.SEGMENTING_ERROR, "a BIU began before the last one ended");
      if (th.segment === "whole") return bytes;
      if (bytes.length < MIN_FIRST_SEGMENT) throw new FormatError(Sense.SEGMENTING_ERROR, "a first segment is short");
      this.biu = new Uint8Array(this.maxBiu);
      this.length = 0;
      this.snf = th.snf;
    }
    const { biu } = this;
    if (!biu || th.snf !== this.snf) throw new FormatError(Sense.SEGMENTING_ERROR, "a segment continues no BIU");
    if (this.length + bytes.length > biu.length) {
      throw new FormatError(Sense.RU_LENGTH_ERROR, `segments add up to more than ${biu.length} bytes`);
    }
    biu.set(bytes, this.length);
    this.length += bytes.length;
    if (th.segment !== "last") return undefined;
    this.biu = undefined;
    return biu.slice(0, this.length);
  }
}
