import type { CodePage } from "../../ebcdic/index.ts";
import { Paper } from "./paper.ts";
import { PrintBuffer } from "./print-buffer.ts";
import { ScsReader } from "./scs.ts";

/** A 3287 that prints to text. */
export class Printer {
  private readonly paper = new Paper();
  private readonly scs: ScsReader;
  private readonly buffer: PrintBuffer;

  constructor(page: CodePage) {
    this.scs = new ScsReader(page, this.paper);
    this.buffer = new PrintBuffer(page, this.paper);
  }

  /** Throws DataStreamError for a malformed record, or a job that is too long. What was printed is kept. */
  write(type: "scs" | "3270", data: Uint8Array): void {
    if (type === "3270") this.buffer.write(data);
    else {
      this.buffer.print();
      this.scs.write(data);
    }
  }

  /** The job's text, with \n and \f. Undefined if nothing was printed. */
  endJob(): string | undefined {
    // Taken in two parts, so that a buffer still waiting for its start cannot overflow the job.
    const printed = this.paper.tearOff();
    this.buffer.print();
    this.scs.endJob();
    const text = printed + this.paper.tearOff();
    return /\S/.test(text) ? text : undefined;
  }
}
