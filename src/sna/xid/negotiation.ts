import type { Link } from "../link.ts";
import { decodeXid3, type ExchangeState, encodeXid3, type Xid3, XidError } from "./xid3.ts";

export interface XidIdentity {
  readonly cpName: string;
  readonly nodeId: number;
  /** The longest PIU that we can receive. */
  readonly maxPiu: number;
  /** A random 32-bit number, to break a tie between equal node ids. */
  random(): number;
}

export type Agreement = Pick<Link, "role" | "maxSendPiu" | "partnerCpName">;

/** What the link must do next, in this order. */
export interface XidStep {
  readonly send?: Uint8Array;
  /** Send the mode-setting command. */
  readonly setMode?: boolean;
  /** The attempt is over, for this reason. */
  readonly failure?: string;
}

export const NULL_XID: Uint8Array = new Uint8Array(0);
export const MIN_BTU = 99;
export const MAX_BTU = 0x7fff;

const MAX_EXCHANGES = 32;
const PARAMETER_ERROR = 0x10160000;
const BTU_TOO_SMALL = 0x10160003;
const MODE_INCONSISTENCY = 0x08090000;

/** The XID3 exchange of one link station with a negotiable role, on any kind of link. */
export class XidNegotiation {
  /** Set once the roles are known. */
  agreement: Agreement | undefined;
  readonly #local: XidIdentity;
  readonly #calling: boolean;
  #nodeId: number;
  #announcedPrimary = false;
  #exchanges = 0;

  /** The calling station opens with a null XID. Its XIDs are commands, so each gets an answer. */
  constructor(local: XidIdentity, calling: boolean) {
    this.#local = local;
    this.#calling = calling;
    this.#nodeId = local.nodeId;
  }

  /** An XID that came before the mode was set. */
  receive(bytes: Uint8Array): XidStep {
    if (++this.#exchanges > MAX_EXCHANGES) return { failure: `no link roles agreed after ${MAX_EXCHANGES} XIDs` };
    try {
      return bytes.length === 0 ? this.#startOver("prenegotiation") : this.#negotiate(decodeXid3(bytes));
    } catch (error) {
      if (!(error instanceof XidError)) throw error;
      return { send: this.#own("negotiation proceeding", error), failure: error.message };
    }
  }

  /** The answer, if one is due, to an XID that came on the active link. No XID ends that link. */
  answerWhileActive(bytes: Uint8Array): Uint8Array | undefined {
    try {
      const due = bytes.length === 0 || decodeXid3(bytes).exchangeState === "nonactivation";
      return due ? this.#own("nonactivation") : undefined;
    } catch (error) {
      if (error instanceof XidError) return undefined;
      throw error;
    }
  }

  #negotiate(xid: Xid3): XidStep {
    if (xid.error) {
      const sense = xid.error.sense.toString(16).toUpperCase().padStart(8, "0");
      return { failure: `the partner refused our XID with sense ${sense} at byte ${xid.error.byte}` };
    }
    if (xid.exchangeState === "prenegotiation") return this.#startOver("negotiation proceeding");
    check(xid);
    const role = this.#roleAgainst(xid);
    if (!role) {
      this.#nodeId = this.#local.random();
      return this.#startOver("negotiation proceeding");
    }
    this.agreement = { role, maxSendPiu: xid.maxBtu, partnerCpName: xid.cpName };
    const mayContact = role === "primary" && xid.role === "secondary";
    if (mayContact && this.#announcedPrimary) return { setMode: true };
    this.#announcedPrimary = role === "primary";
    // A caller that has said "secondary" need not speak again, so the called primary does not wait for it.
    return { send: this.#own("negotiation proceeding"), setMode: mayContact && !this.#calling };
  }

  #roleAgainst(xid: Xid3): Link["role"] | undefined {
    if (xid.role !== "negotiable") return xid.role === "primary" ? "secondary" : "primary";
    if (xid.nodeId === this.#nodeId) return undefined;
    return this.#nodeId > xid.nodeId ? "primary" : "secondary";
  }

  #startOver(state: ExchangeState): XidStep {
    this.agreement = undefined;
    this.#announcedPrimary = false;
    return { send: this.#own(state) };
  }

  #own(exchangeState: ExchangeState, error?: XidError): Uint8Array {
    const { cpName, maxPiu: maxBtu } = this.#local;
    const role = this.agreement?.role ?? "negotiable";
    return encodeXid3({ nodeId: this.#nodeId, exchangeState, role, maxBtu, cpName, error });
  }
}

function check(xid: Xid3): void {
  if (xid.exchangeState === "nonactivation") {
    throw new XidError("the partner sent a nonactivation XID on a link that is not active", 9, MODE_INCONSISTENCY);
  }
  if (xid.role === "reserved") throw new XidError("the partner's XID names no link role", 19, PARAMETER_ERROR);
  if (xid.maxBtu < MIN_BTU) {
    throw new XidError(`the partner takes PIUs of only ${xid.maxBtu} bytes`, 21, BTU_TOO_SMALL);
  }
}
