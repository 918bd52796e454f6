import { EMPTY } from "../format/fields.ts";
import { decodeIpm, encodeIpm, PACING_RH } from "../format/pacing.ts";
import { encodeNegativeResponse } from "../format/response.ts";
import { negativeResponseRh, positiveResponseRh, Rh } from "../format/rh.ts";
import { FormatError, Sense } from "../format/sense.ts";
import { piuFor, type Route } from "../path/route.ts";
import type { SessionParameters } from "./negotiation.ts";

interface Waiting {
  readonly snf: number;
  readonly rh: number;
  readonly piu: Uint8Array;
  next?: Waiting;
}

/** Sequence numbers and pacing of a session's normal flow, in both directions. */
export class TransmissionControl {
  /** The sequence number that our next request will have. */
  nextSnf = 1;
  private expectedSnf = 1;
  private readonly route: Route;
  private readonly parameters: SessionParameters;

  /** Requests that we may still send in this window, and the size of the next one if it is granted. */
  private residual: number;
  private nextWindow: number;
  private first: Waiting | undefined;
  private last: Waiting | undefined;

  /** Requests that the partner may still send, and what each grant adds. */
  private credit: number;
  private readonly grantSize: number;
  private grantOwed = false;

  constructor(route: Route, parameters: SessionParameters, adaptiveWindow: number) {
    const { adaptivePacing, sendWindow, receiveWindow } = parameters;
    this.route = route;
    this.parameters = parameters;
    this.residual = adaptivePacing || sendWindow > 0 ? 0 : Number.POSITIVE_INFINITY;
    this.nextWindow = adaptivePacing ? 1 : sendWindow;
    this.grantSize = adaptivePacing ? adaptiveWindow : receiveWindow || Number.POSITIVE_INFINITY;
    this.credit = adaptivePacing ? Math.max(1, receiveWindow) : this.grantSize;
  }

  sendRequest(rh: number, ru: Uint8Array): void {
    const snf = this.nextSnf;
    this.nextSnf = (snf + 1) & 0xffff;
    this.enqueue({ snf, rh, piu: piuFor(ru), next: undefined });
  }

  /** Answers a normal-flow request: negatively if there is a sense code. `code` is that of a DFC request. */
  respond(snf: number, request: number, code: number | undefined, sense?: number): void {
    const rh = sense === undefined ? positiveResponseRh(request) : negativeResponseRh(request);
    const positive = code === undefined ? EMPTY : Uint8Array.of(code);
    const piu = piuFor(sense === undefined ? positive : encodeNegativeResponse({ sense, requestCode: code }));
    // QRI keeps a response behind our waiting requests. Any other passes them.
    if (rh & Rh.QRI) this.enqueue({ snf, rh, piu, next: undefined });
    else this.route.send(false, snf, rh, piu);
  }

  /** Checks and counts a normal-flow request from the partner. */
  admit(snf: number, rh: number, ruLength: number): void {
    if (snf !== this.expectedSnf) {
      throw new FormatError(Sense.SEQUENCE_ERROR, `request ${snf} came in place of ${this.expectedSnf}`);
    }
    if (ruLength > this.parameters.maxReceiveRu) {
      throw new FormatError(Sense.RU_LENGTH_ERROR, `an RU of ${ruLength} bytes is above the agreed size`);
    }
    if (--this.credit < 0) throw new FormatError(Sense.PACING_OVERRUN, "the partner overran its pacing window");
    this.expectedSnf = (snf + 1) & 0xffff;
    if (rh & Rh.PI) this.grantOwed = true;
  }

  /** Grants the next window, if the partner has asked for it. */
  grant(): void {
    if (!this.grantOwed) return;
    this.grantOwed = false;
    // A partner that asks too often must not save windows up.
    this.credit = Math.min(this.credit, Math.max(this.grantSize, this.parameters.receiveWindow)) + this.grantSize;
    if (this.parameters.adaptivePacing) {
      const ipm = encodeIpm({ type: "solicited", resetWindow: false, nextWindow: this.grantSize });
      this.route.sendExpedited(0, PACING_RH, ipm);
    } else {
      this.route.send(false, 0, PACING_RH, piuFor(EMPTY));
    }
  }

  /** Takes a response that has PI. `isolated` is the RU of an IPR or IPM. */
  granted(isolated: Uint8Array | undefined): void {
    if (!this.parameters.adaptivePacing) {
      if (isolated?.length) throw new FormatError(Sense.RU_LENGTH_ERROR, "an IPM came on a session with fixed pacing");
      this.nextWindow = this.parameters.sendWindow;
    } else {
      const ipm = isolated && decodeIpm(isolated);
      if (!ipm || ipm.type === "reset-acknowledgment") {
        throw new FormatError(Sense.UNEXPECTED_PACING_RESPONSE, "a pacing response is no grant");
      }
      this.nextWindow = ipm.nextWindow;
      if (ipm.type === "unsolicited" && ipm.resetWindow) {
        this.residual = 0;
        const ru = encodeIpm({ type: "reset-acknowledgment", resetWindow: false, nextWindow: ipm.nextWindow });
        // On the normal flow, so that it marks the end of the old window.
        this.route.send(false, 0, PACING_RH, piuFor(ru));
      }
    }
    this.drain();
  }

  /** Drops what waits for a window. */
  stop(): void {
    this.first = this.last = undefined;
    this.grantOwed = false;
  }

  private enqueue(waiting: Waiting): void {
    if (this.last) this.last.next = waiting;
    else this.first = waiting;
    this.last = waiting;
    this.drain();
  }

  private drain(): void {
    while (this.first) {
      const { snf, piu, next } = this.first;
      let { rh } = this.first;
      if (!(rh & Rh.RESPONSE)) {
        if (this.residual === 0) {
          if (this.nextWindow === 0) return;
          this.residual = this.nextWindow;
          this.nextWindow = 0;
          rh |= Rh.PI;
        }
        this.residual--;
      }
      this.first = next;
      if (!next) this.last = undefined;
      this.route.send(false, snf, rh, piu);
    }
  }
}
