import type { Socket } from "node:net";
import { TelnetError } from "../telnet/framing.ts";

/** What may wait for a peer that does not read, or for an owner that has not begun to listen. */
const MAX_BACKLOG_BYTES = 4 * 1024 * 1024;
/** Charged for each held event, so that empty ones count too. */
const EVENT_BYTES = 256;
const KEEPALIVE_MS = 60_000;
const LINGER_MS = 2000;

interface Core {
  receive(chunk: Uint8Array): void;
  close(): void;
}

/** Joins a core to its socket and its listener. Whatever goes wrong ends this connection and no other. */
export class Connection<Listener extends { closed(reason: string): void }> {
  /** Set until 3270 mode is reached. It hears of a failure in place of the listener. */
  private opening: { timer: NodeJS.Timeout; failed(error: Error): void } | undefined;
  private readonly socket: Socket;
  private readonly core: Core;
  private listener: Listener | undefined;
  private held: ((listener: Listener) => void)[] = [];
  private heldBytes = 0;
  private ended = false;
  private closedByUs = false;

  constructor(socket: Socket, core: Core, peer: string, timeoutMs: number, failed: (error: Error) => void) {
    this.socket = socket;
    this.core = core;
    const timer = setTimeout(() => this.fail(new Error(`timed out after ${timeoutMs} ms`)), timeoutMs);
    this.opening = { timer, failed };
    const gone = (): void => this.fail(new Error(`the ${peer} closed the connection`));
    socket.setNoDelay(true).setKeepAlive(true, KEEPALIVE_MS);
    socket.on("data", (chunk: Buffer) => this.guard(() => core.receive(chunk)));
    socket.on("error", (error) => this.fail(error));
    socket.on("end", gone).on("close", gone);
  }

  opened(): void {
    clearTimeout(this.opening?.timer);
    this.opening = undefined;
  }

  write(bytes: Uint8Array): void {
    const { socket } = this;
    if (this.ended || socket.destroyed) return;
    if (socket.writableLength > MAX_BACKLOG_BYTES) {
      socket.destroy(new TelnetError(`the peer has left more than ${MAX_BACKLOG_BYTES} bytes unread`));
      return;
    }
    if (!socket.writableCorked) {
      socket.cork();
      process.nextTick(() => socket.uncork());
    }
    socket.write(bytes);
  }

  /** Runs a step of the core, and ends the session if it throws. */
  guard(step: () => void): void {
    try {
      step();
    } catch (error) {
      this.fail(error instanceof Error ? error : new Error(String(error)));
    }
  }

  deliver(event: (listener: Listener) => void, bytes = 0): void {
    if (this.listener) {
      event(this.listener);
      return;
    }
    this.heldBytes += bytes + EVENT_BYTES;
    if (this.heldBytes > MAX_BACKLOG_BYTES) throw new TelnetError("the peer sent too much before the session began");
    this.held.push(event);
  }

  listen(listener: Listener): void {
    for (const event of this.held) if (!this.closedByUs) this.guard(() => event(listener));
    this.held = [];
    this.listener = listener;
  }

  fail(error: Error): void {
    if (this.ended) return;
    const { opening, listener } = this;
    this.ended = true;
    try {
      if (opening) opening.failed(error);
      else if (listener) listener.closed(error.message);
      else this.held.push((late) => late.closed(error.message));
    } finally {
      this.shutDown();
    }
  }

  close(): void {
    this.closedByUs = true;
    if (this.ended) return;
    this.ended = true;
    this.shutDown();
  }

  /** What was written still goes out, unless the peer will not take it. */
  private shutDown(): void {
    const { socket } = this;
    this.opened();
    if (socket.connecting) socket.destroy();
    if (!socket.destroyed) {
      const timer = setTimeout(() => socket.destroy(), LINGER_MS).unref();
      socket.once("close", () => clearTimeout(timer));
      socket.end();
    }
    this.core.close();
  }
}
