import { decodeMessage, type Message, messageLength } from "./message.ts";

const PREFIX = 4;

/** Cuts a TCP stream into messages. Only a message that spans chunks is copied, and only once. */
export class MessageReader {
  readonly #prefix: Buffer = Buffer.alloc(PREFIX);
  /** The prefix until the length is known, then room for the whole message. */
  #partial: Buffer = this.#prefix;
  #filled = 0;

  /** Messages keep views of `bytes`, which must not change afterwards. Throws DlswError on garbage. */
  read(bytes: Uint8Array, deliver: (message: Message) => void): void {
    const chunk = Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    let at = 0;
    while (at < chunk.length) {
      if (this.#filled === 0 && at + PREFIX <= chunk.length) {
        const end = at + messageLength(chunk, at);
        if (end <= chunk.length) {
          deliver(decodeMessage(chunk, at));
          at = end;
          continue;
        }
      }
      const copied = chunk.copy(this.#partial, this.#filled, at);
      at += copied;
      this.#filled += copied;
      if (this.#filled === this.#partial.length) this.#advance(deliver);
    }
  }

  #advance(deliver: (message: Message) => void): void {
    const full = this.#partial;
    if (full === this.#prefix) {
      this.#partial = Buffer.allocUnsafe(messageLength(full, 0));
      full.copy(this.#partial);
      return;
    }
    this.#partial = this.#prefix;
    this.#filled = 0;
    deliver(decodeMessage(full, 0));
  }
}
