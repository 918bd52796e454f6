import { DlswError } from "./message.ts";

const INDICATION = 0x80;
const ACKNOWLEDGMENT = 0x40;
const OPERATOR = 0x07;

const REPEAT = 0;
const INCREMENT = 1;
const DECREMENT = 2;
const RESET = 3;
const HALVE = 4;

const MAX_WINDOW = 0xffff;

/** Both directions of one circuit's pacing (RFC 1795, section 8). We obey every operator and send only repeat. */
export class FlowControl {
  /** The units that we may still send. */
  granted = 0;
  #sendWindow: number;
  #owed: "nothing" | "acknowledgment" | "reset acknowledgment" = "nothing";
  readonly #receiveWindow: number;
  /** The units that the partner may still send. */
  #offered = 0;
  #unacknowledged = false;

  constructor(sendWindow: number, receiveWindow: number) {
    this.#sendWindow = sendWindow;
    this.#receiveWindow = receiveWindow;
  }

  /** Takes the flow control byte of a received message. Throws DlswError. */
  receive(flow: number, usesUnit: boolean): void {
    if (flow & ACKNOWLEDGMENT) this.#unacknowledged = false;
    if (usesUnit && --this.#offered < 0) throw new DlswError("the partner sent more frames than we granted");
    if (!(flow & INDICATION)) return;
    const operator = flow & OPERATOR;
    this.#sendWindow = nextWindow(this.#sendWindow, operator);
    this.granted = operator === RESET ? 0 : this.granted + this.#sendWindow;
    if (!this.owesResetAcknowledgment) this.#owed = operator === RESET ? "reset acknowledgment" : "acknowledgment";
  }

  /** Only an IFCM may carry it. */
  get owesResetAcknowledgment(): boolean {
    return this.#owed === "reset acknowledgment";
  }

  /** Whether something is too urgent to wait for a frame that goes anyway. */
  get needsIfcm(): boolean {
    return this.#owed !== "nothing" || (!this.#unacknowledged && this.#offered <= this.#receiveWindow / 2);
  }

  /** The flow control byte of the next message. It grants a window ahead, so a busy partner never waits. */
  nextByte(): number {
    let flow = this.#owed === "nothing" ? 0 : ACKNOWLEDGMENT;
    this.#owed = "nothing";
    if (!this.#unacknowledged && this.#offered < this.#receiveWindow) {
      this.#unacknowledged = true;
      this.#offered += this.#receiveWindow;
      flow |= INDICATION | REPEAT;
    }
    return flow;
  }
}

function nextWindow(window: number, operator: number): number {
  if (window === 0 && operator !== INCREMENT && operator !== RESET) {
    throw new DlswError("the partner reset its window and did not increment it next");
  }
  switch (operator) {
    case REPEAT:
      return window;
    case INCREMENT:
      return Math.min(window + 1, MAX_WINDOW);
    case DECREMENT:
      return Math.max(window - 1, 1);
    case RESET:
      return 0;
    case HALVE:
      return Math.max(window >> 1, 1);
    default:
      throw new DlswError(`the partner sent the unknown flow control operator ${operator}`);
  }
}
