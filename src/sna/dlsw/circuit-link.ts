import type { Link, LinkListener } from "../link.ts";
import type { Agreement } from "../xid/negotiation.ts";
import { DlswError } from "./message.ts";
import { PiuQueue } from "./piu-queue.ts";

interface Carrier {
  send(piu: Uint8Array): void;
  close(reason: string): void;
}

/** A connected circuit as path control sees it. A circuit that restarts gets a new one. */
export class CircuitLink implements Link {
  readonly role: Link["role"];
  readonly maxSendPiu: number;
  readonly partnerCpName: string | undefined;
  readonly #carrier: Carrier;
  readonly #early: PiuQueue = new PiuQueue();
  #listener: LinkListener | undefined;
  #downReason: string | undefined;

  constructor(agreement: Agreement, carrier: Carrier) {
    this.role = agreement.role;
    this.maxSendPiu = agreement.maxSendPiu;
    this.partnerCpName = agreement.partnerCpName;
    this.#carrier = carrier;
  }

  listen(listener: LinkListener): void {
    const wasUp = this.#downReason === undefined;
    for (let piu = this.#early.shift(); piu; piu = this.#early.shift()) {
      listener.piu(piu);
      if (wasUp && this.#downReason !== undefined) break;
    }
    if (this.#downReason === undefined) this.#listener = listener;
    else listener.down(this.#downReason);
  }

  send(piu: Uint8Array): void {
    if (this.#downReason !== undefined) return;
    if (piu.length > this.maxSendPiu) {
      throw new RangeError(`a PIU of ${piu.length} bytes is longer than the partner's ${this.maxSendPiu}`);
    }
    this.#carrier.send(piu);
  }

  close(reason: string): void {
    if (this.#downReason === undefined) this.#carrier.close(reason);
  }

  /** Throws DlswError. */
  deliver(piu: Uint8Array): void {
    if (this.#listener) {
      this.#listener.piu(piu);
      return;
    }
    this.#early.push(piu);
    if (this.#early.overfull) throw new DlswError("too many PIUs came before anything listened to the link");
  }

  down(reason: string): void {
    this.#downReason = reason;
    this.#listener?.down(reason);
  }
}
