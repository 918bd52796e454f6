import { DataStreamError } from "../screen.ts";

/** Each RA, EUA, PT and structured field may cross the whole buffer. The limit is above one for each cell. */
const MAX_SWEEPS = 4096;

/** Reads a host's record. Its errors give a place and never a byte, which might be hidden data. */
export class RecordReader {
  readonly record: Uint8Array;
  offset = 0;
  /** Of the record, or of the structured field being read. */
  end: number;
  /** Where the latest order starts. All before it has been carried out. */
  orderStart = 0;
  #sweeps = 0;

  constructor(record: Uint8Array) {
    this.record = record;
    this.end = record.length;
  }

  get done(): boolean {
    return this.offset >= this.end;
  }

  byte(): number {
    if (this.done) throw this.fault("an order or structured field is cut short");
    return this.record[this.offset++] as number;
  }

  rest(): Uint8Array {
    const rest = this.record.subarray(this.offset, this.end);
    this.offset = this.end;
    return rest;
  }

  countSweep(): void {
    if (++this.#sweeps > MAX_SWEEPS) {
      throw this.fault(`there are more than ${MAX_SWEEPS} RA, EUA and PT orders and structured fields`);
    }
  }

  fault(what: string, sense: DataStreamError["sense"] = "operation-check"): DataStreamError {
    return new DataStreamError(sense, `${what}, at byte ${this.offset} of the host's record`);
  }
}
