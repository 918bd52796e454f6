import { decodeDfc, encodeDfc, RequestCode } from "../format/dfc.ts";
import { EMPTY } from "../format/fields.ts";
import { fmhType } from "../format/fmh5.ts";
import { decodeFmh7, encodeErrorLog, encodeFmh7 } from "../format/fmh7.ts";
import { decodeNegativeResponse } from "../format/response.ts";
import { Rh, wantsDefiniteResponse } from "../format/rh.ts";
import { FormatError, Sense, senseFamily, senseHex } from "../format/sense.ts";
import type { SnaError } from "../sna-error.ts";
import { ChainWriter, DFC_RH } from "./chain-writer.ts";
import type { SessionParameters } from "./negotiation.ts";
import { checkPhase, type Phase } from "./phases.ts";
import { checkRequestRh, type Status, statusOf } from "./rh-rules.ts";
import type { TransmissionControl } from "./transmission-control.ts";

/** The conversation that has the session's bracket. */
export interface BracketUser {
  /** It has so much unread data that the partner should wait. */
  readonly congested: boolean;
  /** An RU from the partner. After "deallocated" the user must `release` the session. */
  request(ru: Uint8Array, hasHeader: boolean, status: Status): void;
  positiveResponse(): void;
  /** The partner has taken the turn to report an error. */
  negativeResponse(): void;
  errorSent(): void;
  /** The bracket ended before our error could be sent. `sense` is that of a purged FMH-7. */
  errorOvertaken(sense: number | undefined): void;
  sessionEnded(error: SnaError): void;
}

/** An FMH-7 to send as soon as we have the turn. */
export interface ErrorReport {
  readonly sense: number;
  readonly logText?: string;
  /** The indicators that end its chain. Without them the conversation goes on. */
  readonly end?: number;
  /** It is about what we last received, so a negative response goes first even if we have the turn. */
  readonly refusesReceived: boolean;
}

const PRIMARY_BEGAN = 0x8000;
const REQUESTS_PER_DEFINITE_RESPONSE = 16_384;
const BIS_REPLY = encodeDfc({ type: "BIS" });

/** Chains, brackets, the turn and error recovery, for one half-session. */
export class DataFlowControl {
  user: BracketUser | undefined;
  private readonly transmission: TransmissionControl;
  private readonly parameters: SessionParameters;
  private readonly onAttach: (ru: Uint8Array, status: Status) => void;
  private readonly writer: ChainWriter;
  private phase: Phase;
  /** Responses carry this in place of a sequence number, so one for an ended bracket is known as such. */
  private bracketId = PRIMARY_BEGAN;
  private partnerInBracket: boolean;
  private inChain = false;
  /** The RH of the partner's latest request, while we may still answer its chain. */
  private unanswered: number | undefined;
  private discardingBid = false;
  /** CD or CEB on the chain whose confirmation is awaited. */
  private confirming = 0;
  private report: ErrorReport | undefined;
  private purgedSense: number | undefined;
  private lastDefiniteSnf = 0;
  private bis: "none" | "reply-owed" | "replied" = "none";

  constructor(
    transmission: TransmissionControl,
    parameters: SessionParameters,
    sendRuSize: number,
    onAttach: (ru: Uint8Array, status: Status) => void,
  ) {
    this.transmission = transmission;
    this.parameters = parameters;
    this.onAttach = onAttach;
    this.writer = new ChainWriter(transmission, sendRuSize);
    // A new session is in a bracket, and the primary has the turn.
    this.phase = parameters.primary ? "sending" : "awaiting-attach";
    this.partnerInBracket = !parameters.primary;
  }

  get free(): boolean {
    return !this.user && this.bis === "none" && (this.phase === "between-brackets" || this.phase === "sending");
  }

  beginBracket(user: BracketUser, attach: Uint8Array): void {
    const between = this.phase === "between-brackets";
    if (between) this.bracketId = bracketId(this.parameters.primary, this.transmission.nextSnf);
    this.user = user;
    this.phase = "sending";
    this.writer.writeHeader(attach, between);
  }

  // A program learns late that the partner took the turn. What it sends until then is purged here.

  write(bytes: Uint8Array): void {
    if (this.phase !== "sending") return;
    this.unanswered = undefined;
    this.writer.write(bytes);
  }

  flush(): void {
    if (this.phase === "sending") this.writer.flush();
  }

  giveTurn(): void {
    if (this.phase === "sending") this.endChain(Rh.RQE1 | Rh.CD, "receiving");
  }

  askConfirmation(): void {
    if (this.phase === "sending") this.endChain(Rh.RQD2, "awaiting-response");
  }

  /** Ends the conversation normally if we still have the turn, and abnormally if not. */
  endBracket(): void {
    this.user = undefined;
    if (this.phase === "sending") this.sendEndBracket(Rh.RQE1);
    else this.reportError({ sense: Sense.DEALLOCATE_ABEND_PROGRAM, end: Rh.RQD1, refusesReceived: false });
  }

  confirmed(): void {
    const rh = this.unanswered;
    if (rh !== undefined && wantsDefiniteResponse(rh)) this.respond(rh);
    this.unanswered = undefined;
    if (this.confirming & Rh.CEB) this.bracketEnded();
    else this.phase = this.confirming & Rh.CD ? "sending" : "receiving";
  }

  reportError(report: ErrorReport): void {
    this.report = report;
    const { phase, unanswered } = this;
    if (unanswered !== undefined && (phase !== "sending" || report.refusesReceived)) {
      this.respond(unanswered, Sense.ERROR_MESSAGE_FOLLOWS);
      this.phase = this.inChain ? "purging" : "sending";
    }
    if (this.phase === "sending") this.sendReport(report);
    this.grant();
  }

  /** The user hears nothing more. */
  release(): void {
    this.user = undefined;
  }

  grant(): void {
    if (!this.user?.congested) this.transmission.grant();
  }

  receiveResponse(snf: number, rh: number, ru: Uint8Array): void {
    if (this.phase === "between-brackets" || snf !== this.bracketId) return;
    checkPhase(this.phase, rh & Rh.RTI ? "negative-response" : "positive-response");
    if (!this.writer.refusable) throw new FormatError(Sense.UNEXPECTED_RESPONSE, "a response answers no chain");
    if (rh & Rh.RTI) {
      const { sense } = decodeNegativeResponse(ru);
      if (senseFamily(sense) !== Sense.ERROR_MESSAGE_FOLLOWS) {
        throw new FormatError(Sense.UNEXPECTED_SENSE, `the partner refused a request with ${senseHex(sense)}`);
      }
      this.phase = "awaiting-error";
      this.unanswered = undefined;
      this.writer.cancel();
      this.user?.negativeResponse();
    } else {
      if (!(rh & Rh.DR2)) throw new FormatError(Sense.UNEXPECTED_RESPONSE, "a confirmation lacks DR2");
      this.phase = "sending";
      this.writer.refusable = false;
      if (this.report) this.sendReport(this.report);
      else this.user?.positiveResponse();
    }
  }

  receiveRequest(snf: number, rh: number, ru: Uint8Array): void {
    checkRequestRh(rh, this.inChain);
    const dfc = (rh & Rh.CATEGORY) === Rh.DFC ? decodeDfc(ru).type : undefined;
    if (dfc === "BIS") this.receiveBis(rh);
    else if (dfc === "RTR") this.receiveRtr(snf, rh);
    else if (dfc === "SIGNAL") throw new FormatError(Sense.FUNCTION_NOT_SUPPORTED, "a SIGNAL is not expedited");
    else {
      this.inChain = (rh & Rh.EC) === 0;
      if (rh & Rh.BB) this.receiveBeginBracket(snf, rh);
      if (this.discardingBid) this.discardingBid = this.inChain;
      else this.receiveInBracket(rh, dfc ? EMPTY : ru, !dfc && (rh & Rh.FI) !== 0);
    }
    this.grant();
  }

  private receiveBeginBracket(snf: number, rh: number): void {
    if (this.bis !== "none") throw new FormatError(Sense.BIS_ERROR, "the partner began a bracket after its BIS");
    const id = bracketId(!this.parameters.primary, snf);
    if (this.parameters.contentionWinner && this.phase !== "between-brackets" && !this.partnerInBracket) {
      // The loser's bid crossed our own bracket.
      this.transmission.respond(id, rh, requestCode(rh), Sense.BID_REJECT_NO_RTR);
      this.discardingBid = true;
      return;
    }
    checkPhase(this.phase, "begin-bracket");
    this.bracketId = id;
    this.phase = "awaiting-attach";
  }

  private receiveInBracket(rh: number, ru: Uint8Array, hasHeader: boolean): void {
    checkPhase(this.phase, "request");
    const { phase, report } = this;
    const status = statusOf(rh);
    if (status.startsWith("confirm") && rh & Rh.ERI && !(rh & Rh.CD)) {
      throw new FormatError(Sense.EXCEPTION_RESPONSE_NOT_ALLOWED, "a request for confirmation allows no answer");
    }
    if (phase === "awaiting-error" && !(hasHeader && fmhType(ru) === 7)) {
      throw new FormatError(Sense.INVALID_FMH, "no FMH-7 follows the response 0846");
    }
    this.partnerInBracket = true;
    this.writer.refusable = false;
    if (report) {
      this.purge(report, rh, status, hasHeader ? ru : undefined);
    } else if (phase !== "awaiting-attach") {
      this.advance(rh, status);
      this.user?.request(ru, hasHeader, status);
    } else if (hasHeader) {
      this.advance(rh, status);
      this.onAttach(ru, status);
    } else if (ru.length > 0) {
      throw new FormatError(Sense.INVALID_FMH, "a bracket starts with data and no Attach");
    } else {
      // A yield or a bid. There is no program to ask, so the LU answers.
      if (wantsDefiniteResponse(rh)) this.respond(rh);
      if (rh & Rh.CEB) this.bracketEnded();
      else if (rh & Rh.CD) this.sendEndBracket(Rh.RQE1);
    }
  }

  private advance(rh: number, status: Status): void {
    // Once a chain has ended and left the partner free to go on, an answer could meet its next one.
    this.unanswered = status === "none" && rh & Rh.EC ? undefined : rh;
    if ((rh & Rh.FORM) === Rh.RQD1) this.respond(rh);
    if (status === "deallocated") this.bracketEnded();
    else if (status === "none") this.phase = "receiving";
    else if (status === "send") this.phase = "sending";
    else {
      this.phase = "owing-response";
      this.confirming = rh & (Rh.CD | Rh.CEB);
    }
  }

  private purge(report: ErrorReport, rh: number, status: Status, header: Uint8Array | undefined): void {
    if (header) this.purgedSense = decodeFmh7(header).sense;
    if (status === "deallocated") {
      const { user, purgedSense } = this;
      if (this.phase !== "purging" && wantsDefiniteResponse(rh)) this.respond(rh);
      this.bracketEnded();
      user?.errorOvertaken(purgedSense);
      return;
    }
    if (this.phase !== "purging") this.respond(rh, Sense.ERROR_MESSAGE_FOLLOWS);
    this.phase = this.inChain ? "purging" : "sending";
    if (!this.inChain) this.sendReport(report);
  }

  private sendReport({ sense, logText, end }: ErrorReport): void {
    this.report = this.purgedSense = this.unanswered = undefined;
    this.writer.writeHeader(encodeFmh7({ sense, errorLogFollows: logText !== undefined }), false);
    if (logText !== undefined) this.writer.write(encodeErrorLog({ text: logText }));
    if (end !== undefined) {
      this.sendEndBracket(end);
    } else {
      this.writer.flush();
      this.user?.errorSent();
    }
  }

  private sendEndBracket(form: number): void {
    // Bracket ids have 15 bits. A definite response now and then drives out responses that carry old ones.
    const { nextSnf } = this.transmission;
    const definite = form === Rh.RQD1 || ((nextSnf - this.lastDefiniteSnf) & 0xffff) > REQUESTS_PER_DEFINITE_RESPONSE;
    if (definite) this.lastDefiniteSnf = nextSnf;
    this.writer.end((definite ? Rh.RQD1 : Rh.RQE1) | Rh.CEB);
    this.bracketEnded();
  }

  private endChain(indicators: number, next: Phase): void {
    this.phase = next;
    this.unanswered = undefined;
    this.writer.end(indicators);
  }

  private bracketEnded(): void {
    this.phase = "between-brackets";
    this.report = this.purgedSense = this.unanswered = undefined;
    this.partnerInBracket = this.writer.refusable = false;
    if (this.bis === "reply-owed") this.replyToBis();
  }

  private respond(request: number, sense?: number): void {
    this.unanswered = undefined;
    this.transmission.respond(this.bracketId, request, requestCode(request), sense);
  }

  private receiveBis(rh: number): void {
    if (this.bis !== "none" || rh & Rh.DR2) throw new FormatError(Sense.BIS_ERROR, "a second BIS, or a reply to none");
    this.bis = "reply-owed";
    if (this.phase === "between-brackets" || this.phase === "awaiting-attach") this.replyToBis();
  }

  private replyToBis(): void {
    this.bis = "replied";
    this.transmission.sendRequest(DFC_RH | Rh.RQE3, BIS_REPLY);
  }

  /** We never bid, so we decline every invitation. */
  private receiveRtr(snf: number, rh: number): void {
    if (this.parameters.contentionWinner) throw new FormatError(Sense.BRACKET_ERROR, "the contention loser sent RTR");
    this.transmission.respond(snf, rh, RequestCode.RTR, Sense.RTR_NOT_REQUIRED);
  }
}

function bracketId(primaryBegan: boolean, snf: number): number {
  return (primaryBegan ? PRIMARY_BEGAN : 0) | (snf & 0x7fff);
}

/** LUSTAT is the only DFC request that is part of a bracket. */
function requestCode(rh: number): number | undefined {
  return (rh & Rh.CATEGORY) === Rh.DFC ? RequestCode.LUSTAT : undefined;
}
