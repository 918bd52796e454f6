import { EMPTY } from "../format/fields.ts";
import { encodeRecord, encodeVariable, GdsId, MAX_RECORD_DATA } from "../format/gds.ts";
import { Rh } from "../format/rh.ts";
import { FormatError, Sense } from "../format/sense.ts";
import { MAX_LOG_TEXT, MAX_MAPPED_RECORD, UNREAD_HIGH_WATER } from "../limits.ts";
import type { BracketUser, DataFlowControl, ErrorReport } from "../session/data-flow-control.ts";
import type { HalfSession } from "../session/half-session.ts";
import type { Status } from "../session/rh-rules.ts";
import { SnaError } from "../sna-error.ts";
import { Inbox, isRecoverable, type Received } from "./inbox.ts";
import { type ConversationState, stateAfter, stateAfterReceiving, stateCheck, type Verb } from "./states.ts";

export interface AttachValues {
  readonly tpName: string;
  readonly type: "mapped" | "basic";
  readonly syncLevel: "none" | "confirm";
  readonly userId?: string;
  readonly password?: string;
}

/** The verbs of CPI-C. Each fails with SnaError, and only one may wait at a time. */
export interface Conversation {
  readonly attach: AttachValues;
  readonly partnerLu: string;
  readonly state: ConversationState;
  /** Buffers a copy of one record. On a basic conversation that is all that follows LL. */
  send(record: Uint8Array): void;
  flush(): void;
  prepareToReceive(): void;
  /**
   * Gives the turn first, if we have it. A status that came with the last record is returned with it.
   * Records that the partner sent before an abend are returned before its error.
   */
  receive(): Promise<Received>;
  confirm(): Promise<void>;
  confirmed(): void;
  sendError(): Promise<void>;
  /** Sends what is buffered and ends the conversation, with no confirmation. */
  deallocate(): void;
  /** Allowed in any state, and never throws. */
  abend(logText?: string): void;
  /** Refuses the partner's Attach, before anything has been sent to it. */
  reject(sense: number): void;
  /** Hears of a lost session or a partner's abend, even while no verb waits. */
  onBroken(listener: (error: SnaError) => void): void;
}

interface Waiter {
  readonly verb: Verb;
  resolve(received: Received): void;
  reject(error: SnaError): void;
}

const DONE: Received = { status: "none" };
/** LL and the id of application data. It is copied as soon as it is filled in, so one serves all. */
const dataHeader = encodeVariable(GdsId.APPLICATION_DATA, EMPTY);
const MAX_SINGLE_PIECE = MAX_RECORD_DATA - 2;

/** Presentation services: one end of a conversation, between its program and its session. */
export class ConversationEnd implements Conversation, BracketUser {
  readonly attach: AttachValues;
  readonly partnerLu: string;
  state: ConversationState;
  private readonly session: HalfSession;
  /** Gone once the bracket is over, when the session may already serve another conversation. */
  private flow: DataFlowControl | undefined;
  private readonly inbox: Inbox;
  private waiter: Waiter | undefined;
  private broken: SnaError | undefined;
  private listeners: ((error: SnaError) => void)[] | undefined;
  private rejectable: boolean;

  constructor(session: HalfSession, attach: AttachValues, state: "send" | "receive") {
    this.session = session;
    this.flow = session.flow;
    this.attach = attach;
    this.partnerLu = session.parameters.partnerLu;
    this.state = state;
    this.rejectable = state === "receive";
    this.inbox = new Inbox(attach.type, state === "receive");
  }

  send(record: Uint8Array): void {
    const mapped = this.attach.type === "mapped";
    const limit = mapped ? MAX_MAPPED_RECORD : MAX_RECORD_DATA;
    if (record.length > limit) throw parameterCheck(`a record of ${record.length} bytes is over the limit of ${limit}`);
    this.begin("send");
    if (mapped && record.length <= MAX_SINGLE_PIECE) {
      const length = dataHeader.length + record.length;
      dataHeader[0] = length >> 8;
      dataHeader[1] = length;
      this.flow?.write(dataHeader);
      this.flow?.write(record);
    } else {
      this.flow?.write(mapped ? encodeVariable(GdsId.APPLICATION_DATA, record) : encodeRecord(record));
    }
  }

  flush(): void {
    this.begin("flush");
    this.flow?.flush();
  }

  prepareToReceive(): void {
    this.begin("prepareToReceive");
    this.flow?.giveTurn();
  }

  receive(): Promise<Received> {
    return new Promise((resolve, reject) => {
      const hadTurn = this.state !== "receive";
      if (hadTurn || this.waiter) this.begin("receive");
      this.waiter = { verb: "receive", resolve, reject };
      if (hadTurn) this.flow?.giveTurn();
      this.settle();
      this.flow?.grant();
    });
  }

  async confirm(): Promise<void> {
    if (this.attach.syncLevel === "none") throw parameterCheck("confirm needs a conversation at sync level confirm");
    this.begin("confirm");
    await this.wait("confirm", () => this.flow?.askConfirmation());
  }

  confirmed(): void {
    this.begin("confirmed");
    (this.state === "reset" ? this.detach() : this.flow)?.confirmed();
  }

  async sendError(): Promise<void> {
    const refusesReceived = this.state !== "send";
    this.begin("sendError");
    this.inbox.clear();
    await this.wait("sendError", () => {
      if (this.flow) this.flow.reportError({ sense: Sense.PROGRAM_ERROR, refusesReceived });
      else this.errorOvertaken(undefined);
    });
  }

  deallocate(): void {
    this.begin("deallocate");
    this.detach()?.endBracket();
  }

  abend(logText?: string): void {
    // Code page 037 has exactly the characters of Latin-1.
    const text = logText?.slice(0, MAX_LOG_TEXT).replace(/[\u0100-\uffff]/g, "?");
    this.abandon({ sense: Sense.DEALLOCATE_ABEND_PROGRAM, logText: text, end: Rh.RQD1, refusesReceived: false });
  }

  reject(sense: number): void {
    // The partner takes a refusal to mean that the program never ran.
    if (!this.rejectable) throw stateCheck("only an Attach that has had no answer can be rejected");
    if (sense >>> 0 !== sense || sense === 0 || isRecoverable(sense)) throw parameterCheck("not a sense for a refusal");
    this.abandon({ sense, end: Rh.RQE1, refusesReceived: true });
  }

  onBroken(listener: (error: SnaError) => void): void {
    if (this.broken) listener(this.broken);
    else if (this.listeners) this.listeners.push(listener);
    else this.listeners = [listener];
  }

  get congested(): boolean {
    return this.inbox.unreadBytes > UNREAD_HIGH_WATER;
  }

  request(ru: Uint8Array, hasHeader: boolean, status: Status): void {
    if (this.attach.syncLevel === "none" && status.startsWith("confirm") && !hasHeader) {
      throw new FormatError(Sense.DEFINITE_RESPONSE_NOT_ALLOWED, "confirmation is asked at sync level none");
    }
    this.inbox.push(ru, hasHeader, status);
    const { fatal } = this.inbox;
    if (status === "deallocated") this.detach();
    if (fatal) {
      // If the partner has left the bracket open, we close it.
      this.detach()?.reportError({ sense: Sense.DEALLOCATE_ABEND_SERVICE, end: Rh.RQD1, refusesReceived: false });
      this.break(fatal);
    } else {
      this.settle();
    }
  }

  positiveResponse(): void {
    this.inbox.partnerRan = true;
    this.takeWaiter()?.resolve(DONE);
  }

  negativeResponse(): void {
    this.inbox.purging = true;
  }

  errorSent(): void {
    this.inbox.clear();
    this.takeWaiter()?.resolve(DONE);
  }

  errorOvertaken(sense: number | undefined): void {
    this.detach();
    if (sense !== undefined && !isRecoverable(sense)) {
      this.break(this.inbox.errorFor(sense));
    } else {
      this.state = "reset";
      this.takeWaiter()?.reject(new SnaError("the partner had deallocated", { returnCode: "CM_DEALLOCATED_NORMAL" }));
    }
  }

  sessionEnded(error: SnaError): void {
    this.flow = undefined;
    this.inbox.clear();
    this.break(error);
  }

  /** Checks that the verb may run, and moves to the state that it leads to. */
  private begin(verb: Verb): void {
    if (this.waiter) throw stateCheck(`${verb} is not allowed while ${this.waiter.verb} waits`);
    if (this.broken) throw this.broken;
    const next = stateAfter(this.state, verb);
    if (this.state !== "receive") {
      const error = this.inbox.peek();
      if (error instanceof SnaError) {
        this.inbox.take();
        this.state = "receive";
        throw error;
      }
    }
    this.rejectable = false;
    this.state = next;
  }

  private wait(verb: Verb, start: () => void): Promise<Received> {
    return new Promise((resolve, reject) => {
      this.waiter = { verb, resolve, reject };
      start();
    });
  }

  /** Gives a waiting verb the next thing in the inbox. */
  private settle(): void {
    const { waiter } = this;
    if (!waiter) return;
    const entry = this.inbox.take() ?? this.broken;
    if (!entry) return;
    this.waiter = undefined;
    if (entry instanceof SnaError) {
      this.state = entry === this.broken ? "reset" : "receive";
      waiter.reject(entry);
    } else {
      this.state = stateAfterReceiving(entry.status, entry.record !== undefined);
      waiter.resolve(entry);
    }
  }

  private break(error: SnaError): void {
    this.broken = error;
    this.settle();
    if (this.state !== "receive" || !this.inbox.peek()) this.state = "reset";
    for (const listener of this.listeners?.splice(0) ?? []) this.session.owner.notify(() => listener(error));
  }

  private abandon(report: ErrorReport): void {
    this.state = "reset";
    this.rejectable = false;
    this.inbox.clear();
    this.takeWaiter()?.reject(new SnaError("this side ended the conversation", { returnCode: "CM_DEALLOCATED_ABEND" }));
    this.detach()?.reportError(report);
  }

  private detach(): DataFlowControl | undefined {
    const { flow } = this;
    this.flow = undefined;
    flow?.release();
    return flow;
  }

  private takeWaiter(): Waiter | undefined {
    const { waiter } = this;
    this.waiter = undefined;
    return waiter;
  }
}

export function parameterCheck(reason: string): SnaError {
  return new SnaError(reason, { returnCode: "CM_PROGRAM_PARAMETER_CHECK" });
}
