import type { Link } from "../link.ts";
import type { XidIdentity } from "../xid/negotiation.ts";
import { ACCEPTED, type Capabilities, decodeCapabilities, encodeCapabilities } from "./capabilities.ts";
import { Circuit } from "./circuit.ts";
import { encodeHalt, HaltReason } from "./halt.ts";
import { ANSWER_MS, Liveness } from "./liveness.ts";
import {
  type CircuitEnd,
  type Control,
  controlMessage,
  DlswError,
  infoMessage,
  type Message,
  type MessageName,
  MessageType,
  messageName,
  NO_DATA,
  NO_END,
  type Station,
  TO_ORIGIN,
  TO_TARGET,
} from "./message.ts";
import { MessageReader } from "./reader.ts";
import { MessageWriter } from "./writer.ts";

export interface PeerOptions {
  readonly local: Station & XidIdentity;
  /** 2 on the single connection of RFC 2166, 1 on the pair of RFC 1795. */
  readonly version: 1 | 2;
  /** Whether any station may start a circuit to us. */
  readonly accepts: boolean;
  /** How long the connection may be without a link, and a circuit may stay in one step of its start. */
  readonly startMs: number;
}

export interface PeerEvents {
  /** `takeOutput` should be called soon. Not repeated until it has been. */
  wake(): void;
  /** Capabilities are agreed in both directions. */
  ready?(): void;
  /** A circuit has reached its station, and XIDs come next. */
  established?(): void;
  link(link: Link): void;
  /** A link, or an attempt at one, is over. May be repeated. */
  down?(reason: string): void;
  /** Send the last output and close TCP. Called once. */
  end(reason: string): void;
}

const RECEIVE_WINDOW = 1000;
const MAX_CIRCUITS = 16;
const KEEPALIVE_MS = 30_000;
const PORT_ID = 1;
const SNA_SAPS = [0x00, 0x04, 0x08, 0x0c];
const REQUEST = 1;
const RESPONSE = 2;
const NO_CIRCUIT: Control = { largestFrame: 0, explorer: false, direction: TO_TARGET, origin: NO_END, target: NO_END };

/** Our side of a transport connection to another switch. Bytes and time go in; bytes and events come out. */
export class DlswPeer {
  /** What the other switch asked for. */
  partner: Capabilities | undefined;
  readonly #options: PeerOptions;
  readonly #events: PeerEvents;
  readonly #reader: MessageReader = new MessageReader();
  readonly #writer: MessageWriter = new MessageWriter();
  readonly #liveness: Liveness = new Liveness();
  readonly #circuits: Map<number, Circuit> = new Map();
  #phase: "capabilities" | "open" | "ended" = "capabilities";
  #accepted = false;
  #closeReason: string | undefined;
  #awake = false;
  #lastCorrelator = 0;
  #now = 0;
  #wroteAt = 0;
  #linkedAt = 0;

  constructor(options: PeerOptions, events: PeerEvents) {
    this.#options = options;
    this.#events = events;
  }

  /** Call when TCP is up. */
  start(): void {
    const { version, local } = this.#options;
    const saps = [...SNA_SAPS, local.sap];
    this.#writeCapabilities(REQUEST, encodeCapabilities({ version, window: RECEIVE_WINDOW, saps, tcpConnections: 1 }));
  }

  /** Starts a circuit. Call after `ready`. */
  call(station: Station): void {
    if (this.#phase !== "open") return;
    if (this.partner?.saps.includes(station.sap)) this.#addCircuit({ ...NO_END, ...station })?.start();
    else this.#events.down?.(`the peer does not carry SAP ${station.sap.toString(16).toUpperCase().padStart(2, "0")}`);
  }

  /** PIUs are views of `bytes`, which must not change afterwards. */
  receive(bytes: Uint8Array): void {
    if (this.#phase === "ended") return;
    try {
      this.#liveness.heard(this.#now, false);
      this.#reader.read(bytes, this.#dispatch);
    } catch (error) {
      if (!(error instanceof DlswError)) throw error;
      this.end(error.message);
    }
  }

  /** All that is to be sent now, for one TCP write. */
  takeOutput(): Uint8Array | undefined {
    for (const [correlator, circuit] of this.#circuits) {
      circuit.flush();
      if (circuit.state === "DISCONNECTED") this.#circuits.delete(correlator);
    }
    if (this.#closeReason !== undefined && this.#circuits.size === 0) this.end(this.#closeReason);
    this.#awake = false;
    return this.#writer.take();
  }

  /** `now` counts milliseconds from `start`. About one call a second is enough. */
  tick(now: number): void {
    if (this.#phase === "ended") return;
    this.#now = now;
    for (const circuit of this.#circuits.values()) circuit.tick(now);
    const connected = [...this.#circuits.values()].find((circuit) => circuit.state === "CONNECTED");
    if (connected) {
      this.#linkedAt = now;
      const verdict = this.#liveness.check(now);
      if (verdict === "ask") connected.test();
      if (verdict === "dead") this.end(`the peer left a circuit test unanswered for ${ANSWER_MS / 1000} s`);
    } else if (now - this.#linkedAt >= this.#options.startMs) {
      this.end("the peer started no link in time");
    }
    if (this.#phase === "open" && now - this.#wroteAt >= KEEPALIVE_MS) {
      this.#write(infoMessage(MessageType.KEEPALIVE, NO_END, NO_DATA, 0));
    }
  }

  /** Closes every link, and ends when their circuits have halted. */
  close(reason: string): void {
    if (this.#closeReason !== undefined) return;
    this.#closeReason = reason;
    for (const circuit of this.#circuits.values()) circuit.close(reason);
    this.#wake();
  }

  /** Ends every circuit at once, as when TCP is lost. */
  end(reason: string): void {
    if (this.#phase === "ended") return;
    this.#phase = "ended";
    this.#events.end(reason);
    for (const circuit of this.#circuits.values()) circuit.abandon(reason);
  }

  readonly #dispatch = (message: Message): void => {
    const name = messageName(message.type);
    if (name === undefined || name === "KEEPALIVE" || this.#phase === "ended") return;
    const { control } = message;
    if (!control && name !== "INFOFRAME" && name !== "IFCM") {
      throw new DlswError(`the peer sent ${name} without a control header`);
    }
    if (name === "CAP_EXCHANGE") this.#exchangeCapabilities(message.data);
    else if (this.#phase !== "open") throw new DlswError(`the peer sent ${name} before capabilities were agreed`);
    else if (control && name === "CANUREACH") this.#canUReach(message, control);
    else if (!(name === "ICANREACH" && control?.explorer)) this.#toCircuit(name, message);
  };

  #exchangeCapabilities(data: Uint8Array): void {
    const message = decodeCapabilities(data, this.partner);
    switch (message.kind) {
      case "invalid":
        this.#writeCapabilities(RESPONSE, message.refusal);
        throw new DlswError(`we refused the peer's capabilities: ${message.reason}`);
      case "refused":
        throw new DlswError(`the peer refused our capabilities: ${message.reason}`);
      case "request":
        this.partner = message.capabilities;
        this.#writeCapabilities(RESPONSE, ACCEPTED);
        break;
      case "accepted":
        this.#accepted = true;
    }
    if (this.#phase === "capabilities" && this.#accepted && this.partner) {
      this.#phase = "open";
      this.#events.ready?.();
    }
  }

  #canUReach(message: Message, control: Control): void {
    const { local, accepts } = this.#options;
    const { origin, target, explorer } = control;
    // An explorer to the null SAP asks only after the MAC address.
    const ours = target.mac === local.mac && (target.sap === local.sap || (explorer && target.sap === 0));
    if (!ours || this.#closeReason !== undefined) return;
    if (explorer) {
      this.#write(controlMessage("ICANREACH", { ...control, direction: TO_ORIGIN }));
      return;
    }
    const existing = [...this.#circuits.values()].find(
      ({ remote, state }) => remote.mac === origin.mac && remote.sap === origin.sap && state !== "DISCONNECTED",
    );
    if (existing?.state === "CIRCUIT_START") {
      // Of two starts that cross, the one from the greater address survives.
      const theirsWins = origin.mac === local.mac ? origin.sap > local.sap : origin.mac > local.mac;
      if (theirsWins) existing.receive("CANUREACH", message);
      return;
    }
    existing?.abandon("the partner started the circuit again");
    if (accepts) this.#addCircuit(origin)?.receive("CANUREACH", message);
  }

  #toCircuit(name: MessageName, message: Message): void {
    const circuit = message.portId === PORT_ID ? this.#circuits.get(message.correlator) : undefined;
    if (circuit && circuit.state !== "DISCONNECTED") {
      if (name === "TEST_CIRCUIT_RSP") this.#liveness.heard(this.#now, true);
      circuit.receive(name, message);
    } else if (name !== "HALT_DL_NOACK") {
      this.#write(controlMessage("HALT_DL_NOACK", replyTo(message), encodeHalt(HaltReason.unknown, this.#version)));
    }
  }

  #addCircuit(remote: CircuitEnd): Circuit | undefined {
    if (!this.partner || this.#circuits.size >= MAX_CIRCUITS) return undefined;
    const { local, startMs } = this.#options;
    const correlator = ++this.#lastCorrelator;
    const circuit = new Circuit(
      {
        identity: local,
        version: this.#version,
        sendWindow: this.partner.window,
        receiveWindow: RECEIVE_WINDOW,
        startMs,
        now: (): number => this.#now,
        write: (message: Message): void => this.#write(message),
        wake: (): void => this.#wake(),
        established: (): void => this.#events.established?.(),
        up: (link: Link): void => this.#events.link(link),
        down: (reason: string): void => this.#events.down?.(reason),
      },
      { mac: local.mac, sap: local.sap, portId: PORT_ID, correlator, transportId: 0 },
      remote,
    );
    this.#circuits.set(correlator, circuit);
    return circuit;
  }

  get #version(): number {
    return Math.min(this.#options.version, this.partner?.version ?? 1);
  }

  #writeCapabilities(direction: number, data: Uint8Array): void {
    this.#write(controlMessage("CAP_EXCHANGE", { ...NO_CIRCUIT, direction }, data));
  }

  #write(message: Message): void {
    this.#writer.write(message);
    this.#wroteAt = this.#now;
    this.#wake();
  }

  #wake(): void {
    if (this.#awake) return;
    this.#awake = true;
    this.#events.wake();
  }
}

/** The header of an answer to a message for no circuit. An information header names only our end. */
function replyTo({ control, correlator, portId }: Message): Control {
  if (!control) return { ...NO_CIRCUIT, origin: { ...NO_END, correlator, portId } };
  return { ...control, direction: control.direction === TO_TARGET ? TO_ORIGIN : TO_TARGET };
}
