import type { Socket } from "node:net";
import type { Tap, Tracer } from "../../base/tracer.ts";
import { messageOf } from "../../base/user-error.ts";
import { DlswPeer, type PeerEvents, type PeerOptions } from "../dlsw/peer.ts";
import { MAX_BACKLOG } from "../dlsw/piu-queue.ts";
import { tapDlsw } from "./dlsw-tap.ts";

const TICK_MS = 1_000;
const TCP_KEEPALIVE_MS = 10_000;
const LINGER_MS = 2_000;
/** How long a router gets to close the spare connection before we go on. */
const SPARE_MS = 1_000;

/** Runs a DlswPeer on its one or two TCP connections. */
export class Transport {
  readonly peer: DlswPeer;
  readonly #events: Omit<PeerEvents, "wake">;
  readonly #clock: NodeJS.Timeout;
  readonly #tracer: Tracer | undefined;
  readonly #taps: Map<Socket, Omit<Tap, "close">> = new Map();
  #writeOn: Socket;
  #readOn: Socket | undefined;
  #phase: "starting" | "dropping spare" | "running" | "ended" = "starting";
  #spareTimer: NodeJS.Timeout | undefined;

  /** Nothing is read until `readFrom` names a socket, which may be this one. */
  constructor(socket: Socket, options: PeerOptions, events: Omit<PeerEvents, "wake">, tracer?: Tracer) {
    this.#events = events;
    this.#tracer = tracer;
    this.#writeOn = socket;
    this.#watch(socket, options.accepts ? "remote" : "local");
    this.peer = new DlswPeer(options, {
      ...events,
      // An immediate runs after all the I/O callbacks of this turn, so their writes leave together.
      wake: (): void => void setImmediate(() => this.#guard(() => this.#flush())),
      ready: (): void => this.#ready(),
      end: (reason: string): void => this.#end(reason),
    });
    // Counting ticks leaves out time in which this process stood still, which is no fault of the peer.
    let now = 0;
    this.#clock = setInterval(() => {
      now += TICK_MS;
      this.#guard(() => this.peer.tick(now));
    }, TICK_MS).unref();
    this.peer.start();
  }

  readFrom(socket: Socket): void {
    if (socket !== this.#writeOn) this.#watch(socket, "remote");
    this.#readOn = socket;
    const tap = this.#taps.get(socket);
    if (tap) socket.on("data", tap.received);
    socket.on("data", (bytes: Buffer) => this.#guard(() => this.peer.receive(bytes)));
  }

  #watch(socket: Socket, opener: "local" | "remote"): void {
    if (this.#tracer) this.#taps.set(socket, tapDlsw(this.#tracer, socket, opener));
    let reason = "the peer closed the TCP connection";
    socket.setNoDelay(true).setKeepAlive(true, TCP_KEEPALIVE_MS);
    socket.on("error", (error) => {
      reason = `the TCP connection failed: ${error.message}`;
    });
    socket.on("close", () => this.#guard(() => this.#closed(socket, reason)));
  }

  /** A fault in one connection, or in what listens to it, must not end the process. */
  #guard(work: () => void): void {
    try {
      work();
    } catch (error) {
      this.peer.end(`internal error: ${messageOf(error)}`);
    }
  }

  #flush(): void {
    if (this.#phase === "dropping spare") return;
    const bytes = this.peer.takeOutput();
    if (!bytes || !this.#writeOn.writable) return;
    if (this.#writeOn.writableLength > MAX_BACKLOG) {
      this.peer.end("the peer does not read what we send");
      return;
    }
    this.#taps.get(this.#writeOn)?.sent(bytes);
    this.#writeOn.write(bytes);
  }

  get #hasSpare(): boolean {
    return this.#readOn !== undefined && this.#readOn !== this.#writeOn && this.peer.partner?.tcpConnections === 1;
  }

  /** When both ask for one connection, the higher address closes the one that it accepted (RFC 1795). */
  #ready(): void {
    const accepted = this.#readOn;
    if (!accepted || !this.#hasSpare) {
      this.#run();
      return;
    }
    this.#flush();
    // Output waits, because bytes written on a connection that is about to close could be lost.
    this.#phase = "dropping spare";
    const weClose = isHigher(accepted.localAddress, accepted.remoteAddress);
    if (weClose) accepted.end();
    this.#spareTimer = setTimeout(() => (weClose ? accepted.destroy() : this.#guard(() => this.#run())), SPARE_MS);
  }

  #run(): void {
    const held = this.#phase === "dropping spare";
    clearTimeout(this.#spareTimer);
    this.#phase = "running";
    this.#events.ready?.();
    if (held) this.#flush();
  }

  #closed(socket: Socket, reason: string): void {
    if (this.#phase === "ended") return;
    if (this.#phase === "running" || !this.#readOn || !this.#hasSpare) {
      this.peer.end(reason);
      return;
    }
    if (socket === this.#writeOn) this.#writeOn = this.#readOn;
    else this.readFrom(this.#writeOn);
    if (this.#phase === "dropping spare") this.#run();
  }

  #end(reason: string): void {
    this.#phase = "ended";
    clearInterval(this.#clock);
    clearTimeout(this.#spareTimer);
    // Later, so that the last output is complete and has been written.
    setImmediate(() => {
      this.#flush();
      for (const socket of new Set([this.#writeOn, this.#readOn])) if (socket) release(socket);
    });
    this.#events.end(reason);
  }
}

function release(socket: Socket): void {
  if (socket.destroyed) return;
  const linger = setTimeout(() => socket.destroy(), LINGER_MS).unref();
  socket.once("close", () => clearTimeout(linger));
  socket.destroySoon();
}

/** DLSw orders peers by IPv4 address. Under any other kind of address we leave the closing to the router. */
function isHigher(ours: string | undefined, theirs: string | undefined): boolean {
  const value = (address = ""): number =>
    /(\d+)\.(\d+)\.(\d+)\.(\d+)$/
      .exec(address)
      ?.slice(1)
      .reduce((sum, part) => sum * 256 + Number(part), 0) ?? Number.NaN;
  return value(ours) > value(theirs);
}
