import type { Link } from "../link.ts";
import { NULL_XID, type XidIdentity, XidNegotiation } from "../xid/negotiation.ts";
import { CircuitLink } from "./circuit-link.ts";
import { type CircuitAction, type CircuitState, TRANSITIONS } from "./circuit-states.ts";
import { FlowControl } from "./flow-control.ts";
import { describeHalt, encodeHalt, HaltReason } from "./halt.ts";
import { largestFrameFor, piuLimitOf } from "./largest-frame.ts";
import {
  type CircuitEnd,
  controlMessage,
  DlswError,
  infoMessage,
  type Message,
  type MessageName,
  MessageType,
  NO_DATA,
  TO_ORIGIN,
  TO_TARGET,
} from "./message.ts";
import { PiuQueue } from "./piu-queue.ts";

/** What a circuit needs of the connection that carries it. */
export interface CircuitHost {
  readonly identity: XidIdentity;
  /** The lower of the two peers' DLSw versions. */
  readonly version: number;
  readonly sendWindow: number;
  readonly receiveWindow: number;
  readonly startMs: number;
  now(): number;
  write(message: Message): void;
  /** Asks for a call of `flush`. */
  wake(): void;
  established(): void;
  up(link: Link): void;
  /** The link, or the attempt at one, is over. */
  down(reason: string): void;
}

const DRAIN_MS = 5_000;
const HALT_MS = 2_000;

/** One circuit between our station and a remote one, as its origin or its target. */
export class Circuit {
  state: CircuitState = "DISCONNECTED";
  readonly local: CircuitEnd;
  remote: CircuitEnd;
  readonly #host: CircuitHost;
  readonly #flow: FlowControl;
  #isOrigin = false;
  #largestFrame: number;
  /** The longest PIU that the partner's side of the path carries. */
  #pathLimit: number = Number.POSITIVE_INFINITY;
  #xid: XidNegotiation;
  #link: CircuitLink | undefined;
  #queue: PiuQueue = new PiuQueue();
  #enteredAt = 0;

  constructor(host: CircuitHost, local: CircuitEnd, remote: CircuitEnd) {
    this.#host = host;
    this.local = local;
    this.remote = remote;
    this.#flow = new FlowControl(host.sendWindow, host.receiveWindow);
    this.#largestFrame = largestFrameFor(host.identity.maxPiu);
    this.#xid = new XidNegotiation(host.identity, false);
  }

  /** Starts the circuit as its origin. */
  start(): void {
    this.#isOrigin = true;
    this.#enter("CIRCUIT_START");
    this.#write("CANUREACH", NO_DATA, 0);
  }

  receive(name: MessageName, message: Message): void {
    try {
      const transition = TRANSITIONS[this.state][name];
      const ending = this.state === "DISCONNECT_PENDING" || transition?.[1] === "DISCONNECTED";
      if (!ending) this.#flow.receive(message.flow, name === "INFOFRAME" || name === "DGRMFRAME");
      if (this.#flow.owesResetAcknowledgment && !ending) this.#writeInfo(MessageType.IFCM, NO_DATA);
      const { control } = message;
      if (control && transition) {
        const sender = this.#isOrigin && name !== "CANUREACH" ? control.target : control.origin;
        this.remote = { ...sender, mac: this.remote.mac, sap: this.remote.sap };
      }
      if (transition?.[1]) this.#enter(transition[1]);
      if (transition) this.#act(transition[0], message);
      if (!this.#queue.empty) this.#sendGranted();
      if (this.#flow.needsIfcm) this.#host.wake();
    } catch (error) {
      if (!(error instanceof DlswError)) throw error;
      this.halt(error.message, HaltReason.protocolError);
    }
  }

  /** Called just before output leaves. Sends the flow control that found no frame to ride on. */
  flush(): void {
    if (this.#queue.overfull) this.halt("the partner does not take what we send", HaltReason.linkError);
    const paced = this.state !== "CIRCUIT_START" && this.state !== "CIRCUIT_PENDING" && !this.#halted;
    if (paced && this.#flow.needsIfcm) this.#writeInfo(MessageType.IFCM, NO_DATA);
  }

  tick(now: number): void {
    const waited = now - this.#enteredAt;
    if (this.state === "DISCONNECT_PENDING") {
      if (waited >= HALT_MS) this.#enter("DISCONNECTED");
    } else if (this.state === "DRAINING") {
      if (waited >= DRAIN_MS) this.halt("the last PIUs were never granted", HaltReason.linkError);
    } else if (this.state !== "CONNECTED" && waited >= this.#host.startMs) {
      this.halt("the partner did not finish starting the circuit", HaltReason.linkError);
    }
  }

  test(): void {
    this.#writePaced("TEST_CIRCUIT_REQ");
  }

  /** Sends what is queued, then halts. */
  close(reason: string): void {
    if (this.#queue.empty) {
      this.halt(reason, HaltReason.disconnect);
    } else if (this.state === "CONNECTED") {
      this.#enter("DRAINING");
      this.#down(reason);
    }
  }

  halt(reason: string, code: number): void {
    if (this.#halted) return;
    // Until the target answers, there is no circuit id to send a halt to.
    const known = this.state !== "CIRCUIT_START";
    if (known) this.#write("HALT_DL", encodeHalt(code, this.#host.version), 0);
    this.#enter(known ? "DISCONNECT_PENDING" : "DISCONNECTED");
    this.#drop(reason);
  }

  /** Ends the circuit without a word to the partner. */
  abandon(reason: string): void {
    if (this.state === "DISCONNECTED") return;
    this.#enter("DISCONNECTED");
    this.#drop(reason);
  }

  get #halted(): boolean {
    return this.state === "DISCONNECT_PENDING" || this.state === "DISCONNECTED";
  }

  #act(action: CircuitAction, message: Message): void {
    switch (action) {
      case "deliver":
        this.#link?.deliver(message.data);
        break;
      case "answerReach":
        this.#reached(message, false);
        this.#writePaced("ICANREACH");
        break;
      case "acknowledgeReach":
        this.#reached(message, true);
        this.#writePaced("REACH_ACK");
        this.#writePaced("XIDFRAME", NULL_XID);
        break;
      case "negotiate":
        this.#negotiate(message.data);
        break;
      case "answerXid": {
        const answer = this.#xid.answerWhileActive(message.data);
        if (answer) this.#writePaced("XIDFRAME", answer);
        break;
      }
      case "acceptContact":
      case "activate":
        this.#activate(action === "acceptContact");
        break;
      case "confirmContact":
        this.#writePaced("CONTACTED");
        break;
      case "restart":
        this.#writePaced("DL_RESTARTED");
        if (this.#link) this.#drop("the partner restarted the link");
        break;
      case "answerTest":
        this.#writePaced("TEST_CIRCUIT_RSP");
        break;
      case "confirmHalt":
      case "acceptHalt":
        if (action === "confirmHalt") this.#write("DL_HALTED", NO_DATA, 0);
        this.#drop(describeHalt(message.data));
        break;
      case "refuse":
        throw new DlswError("the partner sent a PIU before the link was connected");
      case "none":
        break;
    }
  }

  #reached({ control }: Message, isOrigin: boolean): void {
    this.#isOrigin = isOrigin;
    this.#xid = new XidNegotiation(this.#host.identity, isOrigin);
    const offered = control?.largestFrame ?? 0;
    this.#pathLimit = piuLimitOf(offered);
    // An echo never lowers the size, which an origin may forbid. Our own limit travels in the XID.
    this.#largestFrame = offered;
    this.#host.established();
  }

  #negotiate(xid: Uint8Array): void {
    const { send, setMode, failure } = this.#xid.receive(xid);
    if (send) this.#writePaced("XIDFRAME", send);
    if (failure) throw new DlswError(failure);
    if (!setMode) return;
    this.#writePaced("CONTACT");
    this.#enter("CONNECT_PENDING");
  }

  #activate(confirm: boolean): void {
    const { agreement } = this.#xid;
    if (!agreement) throw new DlswError("the partner sent CONTACT before the link roles were agreed");
    if (confirm) this.#writePaced("CONTACTED");
    // Learns whether this partner answers tests at all.
    this.test();
    this.#link = new CircuitLink(
      { ...agreement, maxSendPiu: Math.min(agreement.maxSendPiu, this.#pathLimit) },
      { send: (piu: Uint8Array): void => this.#send(piu), close: (reason: string): void => this.close(reason) },
    );
    this.#host.up(this.#link);
  }

  #send(piu: Uint8Array): void {
    if (this.#queue.empty && this.#flow.granted > 0) {
      this.#writePiu(piu);
      return;
    }
    this.#queue.push(piu);
    // The flush ends the link, so that the sender never hears `down` from inside `send`.
    if (this.#queue.overfull) this.#host.wake();
  }

  #sendGranted(): void {
    while (this.#flow.granted > 0) {
      const piu = this.#queue.shift();
      if (!piu) break;
      this.#writePiu(piu);
    }
    if (this.state === "DRAINING") this.close("the link was closed");
  }

  #drop(reason: string): void {
    this.#queue = new PiuQueue();
    this.#down(reason);
  }

  #down(reason: string): void {
    const link = this.#link;
    this.#link = undefined;
    link?.down(reason);
    this.#host.down(reason);
  }

  #enter(state: CircuitState): void {
    this.state = state;
    this.#enteredAt = this.#host.now();
    if (state === "DISCONNECTED") this.#host.wake();
  }

  #writePiu(piu: Uint8Array): void {
    this.#flow.granted--;
    this.#writeInfo(MessageType.INFOFRAME, piu);
  }

  #writeInfo(type: number, data: Uint8Array): void {
    this.#host.write(infoMessage(type, this.remote, data, this.#flow.nextByte()));
  }

  #writePaced(name: MessageName, data: Uint8Array = NO_DATA): void {
    this.#write(name, data, this.#flow.nextByte());
  }

  #write(name: MessageName, data: Uint8Array, flow: number): void {
    const ends = this.#isOrigin
      ? { direction: TO_TARGET, origin: this.local, target: this.remote }
      : { direction: TO_ORIGIN, origin: this.remote, target: this.local };
    this.#host.write(controlMessage(name, { ...ends, largestFrame: this.#largestFrame, explorer: false }, data, flow));
  }
}
