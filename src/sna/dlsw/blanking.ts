import { BLANK, PiuBlanker } from "../path/blanking.ts";
import { DlswError, MessageType, messageLength } from "./message.ts";

const PREFIX = 4;
const TYPE_AT = 14;
const CORRELATOR_AT = 4;
/** The messages whose data is known to hold no secret. */
const OPEN_TYPES: ReadonlySet<number> = new Set([
  MessageType.CAP_EXCHANGE,
  MessageType.XIDFRAME,
  MessageType.HALT_DL,
  MessageType.HALT_DL_NOACK,
]);

/** Copies one direction of a DLSw connection for a trace, with passwords blanked. No length changes. */
export class DlswBlanker {
  readonly #pius: PiuBlanker = new PiuBlanker();
  #held: Uint8Array[] = [];
  #heldLength = 0;
  #needed: number = PREFIX;
  /** After bytes that are not DLSw, nothing shows where a password might be. */
  #lost = false;

  /** Gives the messages that are now whole. It keeps `bytes`, and does not change them. */
  push(bytes: Uint8Array): Buffer[] {
    this.#held.push(bytes);
    this.#heldLength += bytes.length;
    const whole: Buffer[] = [];
    if (this.#heldLength < this.#needed) return whole;
    let rest = this.#take();
    while (this.#holdsMessage(rest)) {
      whole.push(this.#blank(rest.subarray(0, this.#needed)));
      rest = rest.subarray(this.#needed);
    }
    if (this.#lost) return [...whole, rest.fill(BLANK)];
    this.#held = [rest];
    this.#heldLength = rest.length;
    return whole;
  }

  /** Gives the start of a message that never ended. */
  end(): Buffer {
    const rest = this.#take();
    return rest.fill(BLANK, Math.min(rest.length, this.#needed > PREFIX ? rest.readUInt8(1) : 0));
  }

  #take(): Buffer {
    this.#heldLength = 0;
    return Buffer.concat(this.#held.splice(0));
  }

  #holdsMessage(bytes: Buffer): boolean {
    this.#needed = PREFIX;
    if (this.#lost || bytes.length < PREFIX) return false;
    try {
      this.#needed = messageLength(bytes, 0);
    } catch (error) {
      if (!(error instanceof DlswError)) throw error;
      this.#lost = true;
    }
    return !this.#lost && bytes.length >= this.#needed;
  }

  #blank(message: Buffer): Buffer {
    const type = message.readUInt8(TYPE_AT);
    const data = message.subarray(message.readUInt8(1));
    if (type === MessageType.INFOFRAME) this.#pius.blank(message.readUInt32BE(CORRELATOR_AT), data);
    else if (!OPEN_TYPES.has(type)) data.fill(BLANK);
    return message;
  }
}
