import { RDW_LENGTH, rdwLength } from "./rdw.ts";

const SAMPLE = 2 ** 16;

/** ASCII LF, and EBCDIC NL and LF. */
const LINE_ENDS = [0x0a, 0x15, 0x25];

/** Lines of one length that all end in one byte, so far. */
interface Lines {
  readonly length: number;
  end?: number;
}

/** Watches a data set go by for signs that it was not transferred as the user thinks. */
export class TransferCheck {
  #sample: Buffer = Buffer.alloc(0);
  #seen = 0;
  #lines: Lines[];

  constructor(recordLength: number | undefined) {
    this.#lines = recordLength === undefined ? [] : [{ length: recordLength + 1 }, { length: recordLength + 2 }];
  }

  see(chunk: Buffer): void {
    if (this.#seen < SAMPLE) this.#sample = Buffer.concat([this.#sample, chunk.subarray(0, SAMPLE - this.#seen)]);
    this.#lines = this.#lines.filter((lines) => {
      for (let at = lines.length - 1 - (this.#seen % lines.length); at < chunk.length; at += lines.length) {
        lines.end ??= chunk.readUInt8(at);
        if (chunk[at] !== lines.end || !LINE_ENDS.includes(lines.end)) return false;
      }
      return true;
    });
    this.#seen += chunk.length;
  }

  /** Every record has a line end after it. Together they can make a multiple of the record length by chance. */
  get hasLineEnds(): boolean {
    return this.#lines.some(({ length }) => this.#seen > 0 && this.#seen % length === 0);
  }

  get looksLikeText(): boolean {
    const text = this.#sample.toString("latin1").replace(/^\xef\xbb\xbf/, "");
    return text.includes("\n") && /^[\t\r\n -~]*$/.test(text);
  }

  /** The sample is a chain of RDWs. */
  get looksDescribed(): boolean {
    const sample = this.#sample;
    let at = 0;
    for (let length = rdwLength(sample, at); length !== undefined; length = rdwLength(sample, at)) at += length;
    return this.#seen >= SAMPLE ? at + RDW_LENGTH > sample.length : at === sample.length;
  }
}
