import { isUtf8 } from "node:buffer";
import { TextDecoder } from "node:util";
import { UserError } from "../../base/user-error.ts";

const MAX_LINE_MEBIBYTES = 64;
const LF = 0x0a;
const CR = 0x0d;
const MARK_LENGTH = 4;

export interface Line {
  readonly text: string;
  /** Counts from 1. */
  readonly number: number;
}

/** Splits UTF-8 or UTF-16 JSON text into lines, at LF, CRLF or CR, however its bytes arrive. */
export class LineSplitter {
  /** The first bytes, until there are enough to show the encoding. */
  #start: Buffer | undefined = Buffer.alloc(0);
  #utf16: TextDecoder | undefined;
  #held: Buffer[] = [];
  #heldLength = 0;
  #afterCr = false;
  #number = 1;

  /** The lines that this chunk completes. */
  *push(chunk: Buffer): Generator<Line> {
    if (!this.#start) return yield* this.#split(this.#toUtf8(chunk, true));
    const start = Buffer.concat([this.#start, chunk]);
    this.#start = start.length < MARK_LENGTH ? start : undefined;
    if (this.#start) return;
    this.#utf16 = utf16Decoder(start);
    yield* this.push(start);
  }

  /** The last line, if it has no line end. */
  *end(): Generator<Line> {
    if (this.#start) this.#utf16 = utf16Decoder(this.#start);
    yield* this.#split(this.#toUtf8(this.#start ?? Buffer.alloc(0), false));
    if (this.#heldLength > 0) yield this.#line(Buffer.alloc(0));
  }

  #toUtf8(chunk: Buffer, stream: boolean): Buffer {
    try {
      return this.#utf16 ? Buffer.from(this.#utf16.decode(chunk, { stream })) : chunk;
    } catch {
      throw new UserError(`line ${this.#number}, or one soon after it, has half of a UTF-16 character`);
    }
  }

  *#split(data: Buffer): Generator<Line> {
    if (data.length === 0) return;
    const find = (byte: number, from: number): number => data.indexOf(byte, from) >>> 0;
    let at = this.#afterCr && data[0] === LF ? 1 : 0;
    let lf = find(LF, at);
    let cr = find(CR, at);
    for (let end = Math.min(lf, cr); end < data.length; end = Math.min(lf, cr)) {
      yield this.#line(data.subarray(at, end));
      at = lf === end + 1 && cr === end ? end + 2 : end + 1;
      if (lf < at) lf = find(LF, at);
      if (cr < at) cr = find(CR, at);
    }
    this.#afterCr = data.at(-1) === CR;
    if (at < data.length) this.#held.push(data.subarray(at));
    this.#heldLength += data.length - at;
    if (this.#heldLength > MAX_LINE_MEBIBYTES * 2 ** 20) {
      throw new UserError(`line ${this.#number} is longer than ${MAX_LINE_MEBIBYTES} MiB`);
    }
  }

  #line(last: Buffer): Line {
    const bytes = this.#heldLength > 0 ? Buffer.concat([...this.#held, last]) : last;
    this.#held = [];
    this.#heldLength = 0;
    // Which legacy code page it is cannot be told, and a guess would put wrong characters in the data.
    if (!isUtf8(bytes)) throw new UserError(`line ${this.#number} is not UTF-8: save the file as UTF-8 or UTF-16`);
    return { text: bytes.toString(), number: this.#number++ };
  }
}

/** JSON text starts with a byte order mark or an ASCII character. */
function utf16Decoder([a, b, c, d]: Buffer): TextDecoder | undefined {
  if ((a === 0 && b === 0) || (c === 0 && d === 0)) {
    throw new UserError("it is binary or UTF-32: save the JSON Lines as UTF-8 or UTF-16");
  }
  if ((a === 0xff && b === 0xfe) || b === 0) return new TextDecoder("utf-16le", { fatal: true });
  if ((a === 0xfe && b === 0xff) || a === 0) return new TextDecoder("utf-16be", { fatal: true });
  return undefined;
}
