import { encodedLength, encodeMessage, type Message } from "./message.ts";

const SLAB = 64 * 1024;

/** Gathers messages into one run of bytes. Many runs share a slab, and no byte of it is written twice. */
export class MessageWriter {
  #slab: Buffer = Buffer.alloc(0);
  #start = 0;
  #end = 0;

  write(message: Message): void {
    const length = encodedLength(message);
    if (this.#end + length > this.#slab.length) {
      const waiting = this.#slab.subarray(this.#start, this.#end);
      this.#slab = Buffer.alloc(Math.max(SLAB, 2 * (waiting.length + length)));
      this.#start = 0;
      this.#end = waiting.copy(this.#slab);
    }
    encodeMessage(message, this.#slab, this.#end);
    this.#end += length;
  }

  /** Everything written since the last call. */
  take(): Uint8Array | undefined {
    if (this.#start === this.#end) return undefined;
    const bytes = this.#slab.subarray(this.#start, this.#end);
    this.#start = this.#end;
    return bytes;
  }
}
