import type { Socket } from "node:net";
import type { Tap } from "../base/tracer.ts";
import { MAX_BODY } from "./limits.ts";

const MAX_UNREAD = MAX_BODY + 1024;
const EMPTY = Buffer.alloc(0);

/** A TCP or TLS connection, read by byte count. It has one reader at a time, and the end of either half ends it. */
export class Stream {
  /** Set once it has ended. Bytes that came before can still be read. */
  closed = false;
  /** What broke it, if anything did. */
  error: NodeJS.ErrnoException | undefined;
  /** Hears of the end, and of bytes that no `fill` waits for. */
  onChange: (() => void) | undefined;
  readonly #socket: Socket;
  readonly #tap: Tap | undefined;
  /** The unread bytes, and then room for more. */
  #buffer: Buffer = EMPTY;
  #length = 0;
  #reader: { readonly count: number; readonly resolve: (filled: boolean) => void } | undefined;

  constructor(socket: Socket, tap?: Tap) {
    this.#socket = socket;
    this.#tap = tap;
    socket.setNoDelay(true);
    socket.on("data", (chunk: Buffer) => this.#receive(chunk));
    socket.on("error", (error) => this.destroy(error));
    socket.on("end", () => this.destroy());
    socket.on("close", () => this.destroy());
  }

  get unread(): Buffer {
    return this.#buffer.subarray(0, this.#length);
  }

  /** Waits until `count` bytes are unread. False if the connection ends first. */
  fill(count: number): boolean | Promise<boolean> {
    if (this.#length >= count || this.closed) return this.#length >= count;
    return new Promise((resolve) => {
      this.#reader = { count, resolve };
    });
  }

  take(count: number): Buffer {
    const bytes = this.unread.subarray(0, count);
    this.#length -= bytes.length;
    this.#buffer = this.#length > 0 ? this.#buffer.subarray(bytes.length) : EMPTY;
    return bytes;
  }

  /** A trace shows `traced`, which is `bytes` without its password. */
  write(bytes: Uint8Array, traced: Uint8Array = bytes): void {
    if (this.closed) return;
    this.#tap?.sent(traced);
    this.#socket.write(bytes);
  }

  /** Closes once all that was written has left. */
  end(): void {
    this.#socket.destroySoon();
  }

  destroy(error?: Error): void {
    if (this.closed) return;
    this.closed = true;
    this.error = error;
    this.#socket.destroy();
    this.#tap?.close();
    this.#wake(false);
    this.onChange?.();
  }

  #receive(chunk: Buffer): void {
    if (this.closed) return;
    this.#tap?.received(chunk);
    const length = this.#length + chunk.length;
    if (length > MAX_UNREAD) {
      this.destroy(new Error(`more than ${MAX_UNREAD} bytes came at once`));
      return;
    }
    if (this.#length === 0) {
      this.#buffer = chunk;
    } else {
      // Doubling keeps the copying linear, however small the chunks are.
      if (length > this.#buffer.length) this.#buffer = Buffer.concat([this.unread], Math.min(2 * length, MAX_UNREAD));
      this.#buffer.set(chunk, this.#length);
    }
    this.#length = length;
    if (!this.#reader) this.onChange?.();
    else if (length >= this.#reader.count) this.#wake(true);
  }

  #wake(filled: boolean): void {
    this.#reader?.resolve(filled);
    this.#reader = undefined;
  }
}
