import { spawn } from "node:child_process";
import type { Socket } from "node:net";

// The other end of runner.c, which has the layouts. Both assume a little-endian machine.
const HEADER = 12;
const ARGUMENT = 24;
const SPARES = 2;

export interface Argument {
  readonly index: number;
  readonly size: number;
  readonly binary: boolean;
  readonly value: number;
  /** Its bytes, if it is short. */
  readonly inline: Buffer;
}

export type Event =
  | { kind: "command" | "socket call"; args: Argument[] }
  | { kind: "return" | "data"; data: Buffer }
  | { kind: "death"; signal: string | null; output: string };

function decode(kind: string, data: Buffer): Event {
  if (kind === "D" || kind === "E") return { kind: kind === "D" ? "data" : "return", data };
  const args: Argument[] = [];
  for (let at = 0; at < data.length; ) {
    const inline = data.subarray(at + ARGUMENT, at + ARGUMENT + data.readUInt32LE(at + 16));
    const [size, binary] = [data.readUInt32LE(at + 8), data.readUInt32LE(at + 12) === 1];
    args.push({ index: args.length, value: data.readDoubleLE(at), size, binary, inline });
    at += ARGUMENT + inline.length;
  }
  return { kind: kind === "C" ? "command" : "socket call", args };
}

/** A process that runs one program once, so its working storage is always fresh. */
export class LinkLevel {
  readonly ended: Promise<void>;
  readonly kill: () => void;
  private readonly line: Socket;
  private readonly events: Event[] = [];
  private death?: Event;
  private wake = () => {};
  private orders: Uint8Array[] = [];
  private chunks: Buffer[] = [];
  private buffered = 0;
  private needed = HEADER;

  constructor(runner: string) {
    const child = spawn(runner, { stdio: ["ignore", "ignore", "pipe", "pipe"], env: { LC_ALL: "C" } });
    let output = "";
    child.stderr?.on("data", (text) => (output += text));
    child.on("error", (error) => (output += error.message));
    this.line = child.stdio[3] as Socket;
    this.line.on("data", (chunk) => this.take(chunk)).on("error", () => {});
    this.kill = () => child.kill("SIGKILL");
    this.ended = new Promise((resolve) => {
      child.on("close", (_, signal) => {
        this.death = { kind: "death", signal, output };
        this.wake();
        resolve();
      });
    });
  }

  start(module: string, eib: Buffer, commarea: Buffer) {
    for (const data of [Buffer.from(`${module}\0`), eib, commarea]) this.order("W", 0, data.length, data);
  }

  /** Sends the orders so far, and waits for what the program does next. */
  async next(): Promise<Event> {
    if (this.orders.length > 0) this.line.write(Buffer.concat(this.orders.splice(0)));
    for (;;) {
      const event = this.events.shift() ?? this.death;
      if (event) return event;
      await new Promise<void>((resolve) => (this.wake = resolve));
    }
  }

  /** Like CICS, it trusts the length over the field's size. Undefined if that was fatal. */
  async read({ index, inline }: Argument, length: number) {
    if (length <= inline.length) return inline.subarray(0, length);
    this.order("R", index, length);
    const event = await this.next();
    return event.kind === "data" ? event.data : undefined;
  }

  write({ index }: Argument, data: Uint8Array) {
    this.order("W", index, data.length, data);
  }

  setNumber({ index }: Argument, value: number) {
    this.order("N", index, 8, new Uint8Array(Float64Array.of(value).buffer));
  }

  getmain({ index }: Argument, length: number) {
    this.order("G", index, length);
  }

  freemain({ index }: Argument) {
    this.order("F", index, 0);
  }

  resume(eib: Buffer) {
    this.order("E", 0, eib.length, eib);
  }

  private order(kind: string, index: number, length: number, data?: Uint8Array) {
    this.orders.push(new Uint8Array(Uint32Array.of(kind.charCodeAt(0), index, length).buffer));
    if (data) this.orders.push(data);
  }

  /** The runner waits after each message, so a chunk never holds two. */
  private take(chunk: Buffer) {
    this.chunks.push(chunk);
    this.buffered += chunk.length;
    if (this.buffered < this.needed) return;
    const message = Buffer.concat(this.chunks);
    this.needed = HEADER + message.readUInt32LE(8);
    if (this.buffered < this.needed) return;
    [this.chunks, this.buffered, this.needed] = [[], 0, HEADER];
    this.events.push(decode(String.fromCharCode(message[0]), message.subarray(HEADER)));
    this.wake();
  }
}

/** Keeps a few processes loaded ahead of need. */
export class LinkLevels {
  private readonly live = new Set<LinkLevel>();
  private readonly spares: LinkLevel[] = [];
  private closed = false;

  constructor(private readonly runner: string) {
    this.refill();
  }

  take() {
    if (this.closed) return undefined;
    setImmediate(() => this.refill());
    return this.spares.shift() ?? this.spawn();
  }

  async close() {
    this.closed = true;
    for (const level of this.live) level.kill();
    await Promise.all([...this.live].map((level) => level.ended));
  }

  private refill() {
    while (!this.closed && this.spares.length < SPARES) this.spares.push(this.spawn());
  }

  private spawn() {
    const level = new LinkLevel(this.runner);
    this.live.add(level);
    void level.ended.then(() => this.live.delete(level));
    return level;
  }
}
