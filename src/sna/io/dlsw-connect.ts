import { type AddressInfo, connect, createServer, type Server, type Socket } from "node:net";
import type { Tracer } from "../../base/tracer.ts";
import { messageOf } from "../../base/user-error.ts";
import type { Station } from "../dlsw/message.ts";
import type { PeerOptions } from "../dlsw/peer.ts";
import type { Link } from "../link.ts";
import { checkedLocal, checkedStation, type NodeIdentity } from "./node-identity.ts";
import { Transport } from "./transport.ts";

type Step = "tcp" | "capabilities" | "circuit" | "xid";

/** A link that did not start, and the step at which it stopped. */
export class LinkError extends Error {
  override name = "LinkError";
  readonly step: Step;

  constructor(step: Step, message: string) {
    super(message);
    this.step = step;
  }
}

interface ConnectOptions {
  host: string;
  port: number;
  /** Where an RFC 1795 router opens its own connection to us. Without it, ours carries both directions. */
  listen?: { host: string; port: number };
  local: NodeIdentity;
  partner: { mac: string; sap: number };
  maxPiu?: number;
  /** For the whole start-up. */
  timeoutMs?: number;
  /** Ends the start-up. It has no effect on a link that is up. */
  signal?: AbortSignal;
  tracer?: Tracer;
}

const DEFAULT_TIMEOUT_MS = 10_000;
const MAX_CALLERS = 8;

/** Starts a link to one station behind a DLSw peer. The TCP connections live as long as that link. */
export function connectDlsw(options: ConnectOptions): Promise<Link> {
  return new Promise((resolve, reject) => new Attempt(options, resolve, reject).start());
}

class Attempt {
  readonly #options: ConnectOptions;
  readonly #local: PeerOptions["local"];
  readonly #partner: Station;
  readonly #resolve: (link: Link) => void;
  readonly #reject: (error: LinkError) => void;
  /** Connections to our listener that are not yet known to be the router's. */
  readonly #callers: Set<Socket> = new Set();
  #step: Step = "tcp";
  #settled = false;
  #timer: NodeJS.Timeout | undefined;
  #server: Server | undefined;
  #socket: Socket | undefined;
  #transport: Transport | undefined;

  constructor(options: ConnectOptions, resolve: (link: Link) => void, reject: (error: LinkError) => void) {
    this.#options = options;
    this.#local = checkedLocal(options.local, options.maxPiu);
    this.#partner = checkedStation(options.partner);
    this.#resolve = resolve;
    this.#reject = reject;
  }

  start(): void {
    const { listen, signal, timeoutMs = DEFAULT_TIMEOUT_MS } = this.#options;
    this.#timer = setTimeout(() => this.#fail(`${this.#awaited()} within ${timeoutMs} ms`), timeoutMs);
    signal?.addEventListener("abort", this.#abort);
    try {
      if (signal?.aborted) this.#abort();
      else if (listen) this.#listen(listen.host, listen.port);
      else this.#dial();
    } catch (error) {
      this.#fail(messageOf(error));
    }
  }

  #listen(host: string, port: number): void {
    const server = createServer((caller) => {
      this.#callers.add(caller.on("error", () => caller.destroy()));
      this.#pickCaller();
    });
    this.#server = server;
    server.maxConnections = MAX_CALLERS;
    server.on("error", (error) => this.#fail(`cannot listen for the router's connection: ${error.message}`));
    server.listen(port, host, () => {
      if (this.#settled) {
        server.close();
        return;
      }
      // The router calls back the address that we call from.
      const { address, family } = server.address() as AddressInfo;
      const wildcard = address === "0.0.0.0" || address === "::";
      this.#dial(wildcard ? {} : { localAddress: address, family: family === "IPv6" ? 6 : 4 });
    });
  }

  #dial(from: { localAddress?: string; family?: number } = {}): void {
    const { host, port } = this.#options;
    try {
      const socket = connect({ host, port, ...from }, () => this.#connected(socket));
      this.#socket = socket.on("error", (error: NodeJS.ErrnoException) => {
        // When every address of a name fails, the error has a code and no message.
        if (!this.#transport) this.#fail(error.message || `connect ${error.code}`);
      });
    } catch (error) {
      this.#fail(messageOf(error));
    }
  }

  #connected(socket: Socket): void {
    const paired = this.#server !== undefined;
    const transport: Transport = new Transport(
      socket,
      { local: this.#local, version: paired ? 1 : 2, accepts: false, startMs: Number.POSITIVE_INFINITY },
      {
        ready: () => {
          this.#step = "circuit";
          transport.peer.call(this.#partner);
        },
        established: () => {
          this.#step = "xid";
        },
        link: (link) => {
          this.#settle();
          this.#resolve(link);
        },
        down: (reason) => (this.#settled ? transport.peer.close(reason) : this.#fail(reason)),
        end: (reason) => this.#fail(reason),
      },
      this.#options.tracer,
    );
    this.#transport = transport;
    if (paired) this.#pickCaller();
    else this.#readFrom(socket);
  }

  #pickCaller(): void {
    if (!this.#transport) return;
    const bare = (address = ""): string => address.replace(/^::ffff:/, "");
    for (const caller of this.#callers) {
      const isRouter = !caller.destroyed && bare(caller.remoteAddress) === bare(this.#socket?.remoteAddress);
      if (isRouter && this.#step === "tcp") this.#readFrom(caller);
      else caller.destroy();
    }
    this.#callers.clear();
  }

  #readFrom(socket: Socket): void {
    this.#step = "capabilities";
    this.#server?.close();
    this.#transport?.readFrom(socket);
  }

  #awaited(): string {
    const { mac, sap } = this.#partner;
    return {
      tcp: this.#transport ? "the router opened no connection back to us" : "no TCP connection",
      capabilities: "no capabilities exchange",
      circuit: `no answer from MAC ${mac}, SAP ${sap.toString(16).toUpperCase().padStart(2, "0")}`,
      xid: "no end to the XID exchange",
    }[this.#step];
  }

  readonly #abort = (): void => this.#fail("the attempt was cancelled");

  #fail(reason: string): void {
    if (this.#settled) return;
    this.#settle();
    if (this.#transport) this.#transport.peer.end(reason);
    else this.#socket?.destroy();
    this.#reject(new LinkError(this.#step, `DLSw peer ${this.#options.host}:${this.#options.port}: ${reason}`));
  }

  #settle(): void {
    this.#settled = true;
    clearTimeout(this.#timer);
    this.#options.signal?.removeEventListener("abort", this.#abort);
    this.#server?.close();
    for (const caller of this.#callers) caller.destroy();
  }
}
