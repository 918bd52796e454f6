import { EOR, IAC, SB, SE, WILL } from "./codes.ts";

export const MAX_RECORD_BYTES = 1024 * 1024;
export const MAX_SUBNEGOTIATION_BYTES = 1024;

/** The peer broke the protocol or a limit. The message holds no data. */
export class TelnetError extends Error {
  override name = "TelnetError";
}

export type Unit =
  | { readonly kind: "record"; readonly bytes: Uint8Array }
  | { readonly kind: "subnegotiation"; readonly bytes: Uint8Array }
  | { readonly kind: "option"; readonly verb: number; readonly option: number }
  | { readonly kind: "command"; readonly command: number };

const EMPTY = new Uint8Array(0);

/** Grows by doubling, and holds no memory between units. */
class Collector {
  private bytes = EMPTY;
  private length = 0;
  private readonly what: string;
  private readonly limit: number;

  constructor(what: string, limit: number) {
    this.what = what;
    this.limit = limit;
  }

  add(part: Uint8Array): void {
    const length = this.length + part.length;
    if (length > this.limit) throw new TelnetError(`a ${this.what} is longer than ${this.limit} bytes`);
    if (length > this.bytes.length) {
      const grown = new Uint8Array(Math.max(length, 2 * this.length));
      grown.set(this.bytes);
      this.bytes = grown;
    }
    this.bytes.set(part, this.length);
    this.length = length;
  }

  take(): Uint8Array {
    const taken = this.bytes.subarray(0, this.length);
    this.bytes = EMPTY;
    this.length = 0;
    return taken;
  }
}

/** Cuts a telnet stream into units, however it was split. Commands may come in the middle of a record. */
export class Deframer {
  private readonly record = new Collector("record", MAX_RECORD_BYTES);
  private readonly subnegotiation = new Collector("subnegotiation", MAX_SUBNEGOTIATION_BYTES);
  private target = this.record;
  /** IAC, or the verb that waits for its option. */
  private after: number | undefined;

  /** Lazy, so that what one unit does is in force before the next is read. Throws TelnetError. */
  *read(chunk: Uint8Array): Generator<Unit> {
    for (let at = 0; at < chunk.length; ) {
      const after = this.after;
      if (after === undefined) {
        const found = chunk.indexOf(IAC, at);
        const end = found < 0 ? chunk.length : found;
        if (end > at) this.target.add(chunk.subarray(at, end));
        if (found >= 0) this.after = IAC;
        at = end + 1;
        continue;
      }
      const byte = chunk[at++] ?? 0;
      this.after = undefined;
      const unit: Unit | undefined = after === IAC ? this.command(byte) : { kind: "option", verb: after, option: byte };
      if (unit) yield unit;
    }
  }

  /** Removes the data that no end of record has followed yet. Outside 3270 mode it is NVT text. */
  takeText(): Uint8Array {
    return this.record.take();
  }

  private command(byte: number): Unit | undefined {
    if (byte === IAC) this.target.add(Uint8Array.of(IAC));
    else if (byte >= WILL) this.after = byte;
    else if (this.target === this.subnegotiation && (byte === SB || byte === EOR)) {
      throw new TelnetError("a subnegotiation has no end");
    } else if (byte === SB) this.target = this.subnegotiation;
    else if (byte === EOR) return { kind: "record", bytes: this.record.take() };
    else if (byte === SE && this.target === this.subnegotiation) {
      this.target = this.record;
      return { kind: "subnegotiation", bytes: this.subnegotiation.take() };
    } else return { kind: "command", command: byte };
    return undefined;
  }
}

function frame(start: number[], parts: Uint8Array[], last: number): Uint8Array {
  let length = start.length + 2;
  for (const part of parts) {
    length += part.length;
    for (let at = part.indexOf(IAC); at >= 0; at = part.indexOf(IAC, at + 1)) length++;
  }
  const framed = new Uint8Array(length);
  framed.set(start);
  let at = start.length;
  for (const part of parts) {
    for (const byte of part) {
      framed[at++] = byte;
      if (byte === IAC) framed[at++] = IAC;
    }
  }
  framed.set([IAC, last], at);
  return framed;
}

export function frameRecord(...parts: Uint8Array[]): Uint8Array {
  return frame([], parts, EOR);
}

/** Strings go as ASCII. */
export function frameSubnegotiation(words: readonly (number | string)[]): Uint8Array {
  const parts = words.map((word) => (typeof word === "string" ? Buffer.from(word, "latin1") : Uint8Array.of(word)));
  return frame([IAC, SB], parts, SE);
}

/** A peer's ASCII, made safe for a message or a name. */
export function printable(bytes: Uint8Array): string {
  return Buffer.from(bytes)
    .toString("latin1")
    .replace(/[^!-~]+/g, " ")
    .trim();
}
