import type { RecordType } from "../session.ts";
import type { DeviceRequest } from "./client.ts";
import {
  ABORT_OUTPUT,
  ASKS,
  BREAK,
  type FunctionName,
  INTERRUPT_PROCESS,
  OPTION,
  PRINTER,
  REASON,
  REQUEST_FLAG,
  RESPONSE,
  TERMINAL_TYPE,
  WORD,
} from "./codes.ts";
import { Endpoint, type Header, RECORD_OPTIONS, type Sink } from "./endpoint.ts";
import { printable, TelnetError } from "./framing.ts";

const REFUSALS = {
  "in-use": [REASON.deviceInUse, "The LU is in use"],
  "unknown-name": [REASON.invName, "The LU name is not known"],
  "bad-associate": [REASON.invAssociate, "There is no printer to associate"],
  "bad-device": [REASON.invDeviceType, "The terminal type is not supported"],
} as const;

export type Assignment = { luName: string } | { refuse: keyof typeof REFUSALS };

export interface HostSink extends Sink {
  assign(request: DeviceRequest): Assignment;
  release(luName: string): void;
  record(type: "3270" | "sscp-lu", data: Uint8Array): void;
  attention(): void;
  systemRequest(): void;
}

/** A type may be sent if any of its functions was agreed. */
const NEEDS: Record<Exclude<RecordType, "3270">, FunctionName[]> = {
  scs: ["scs-ctl-codes"],
  "sscp-lu": ["bind-image"],
  bind: ["bind-image"],
  unbind: ["bind-image"],
  bid: ["contention-resolution"],
  "print-eoj": ["scs-ctl-codes", "data-stream-ctl"],
};
const NO_DATA = new Uint8Array(0);
const NORMAL_UNBIND = Uint8Array.of(1);
/** SOH % / STX, which is how x3270 sends SYSREQ in plain TN3270. */
const TEST_REQUEST = [0x01, 0x6c, 0x61, 0x02];

/** The host's end. It offers TN3270E, and plain TN3270 to a client that declines. */
export class HostEnd extends Endpoint<HostSink> {
  private openBid: { sequence: number; waiting: ((accepted: boolean) => void)[] } | undefined;

  constructor(sink: HostSink) {
    super("host", sink);
  }

  start(): void {
    this.sendOption(this.theirs.ask(OPTION.tn3270e), OPTION.tn3270e);
  }

  send(type: RecordType, data?: Uint8Array, flags: { sendData?: boolean; keyboardRestore?: boolean } = {}): void {
    if (type !== "3270" && !NEEDS[type].some((name) => this.has(name))) return;
    const asked =
      (flags.sendData ? REQUEST_FLAG.sendData : 0) | (flags.keyboardRestore ? REQUEST_FLAG.keyboardRestore : 0);
    const requestFlag = this.has("contention-resolution") ? asked : 0;
    // Such a record only carries flags.
    if (type === "3270" && !data?.length && !requestFlag) return;
    const responseFlag = this.has("responses") && (type === "3270" || type === "scs") ? ASKS.onError : ASKS.never;
    this.sendRecord(type, data ?? (type === "unbind" ? NORMAL_UNBIND : NO_DATA), requestFlag, responseFlag);
  }

  /** Bids made while one is open share its answer. */
  bid(answered: (accepted: boolean) => void): void {
    if (!this.in3270Mode) answered(false);
    else if (!this.has("contention-resolution") || !this.has("responses")) answered(true);
    else if (this.openBid) this.openBid.waiting.push(answered);
    else {
      const bid = { sequence: 0, waiting: [answered] };
      this.openBid = bid;
      bid.sequence = this.sendRecord("bid", NO_DATA, 0, ASKS.always);
    }
  }

  override close(): void {
    if (this.isClosed) return;
    super.close();
    this.settleBid(false);
    this.release();
  }

  protected onOption(option: number, on: boolean): void {
    if (option === OPTION.tn3270e && on) {
      this.sendWords(OPTION.tn3270e, WORD.send, WORD.deviceType);
    } else if (this.wasReady) {
      const needed = this.state === "tn3270" ? RECORD_OPTIONS : [OPTION.tn3270e];
      if (needed.includes(option)) throw new TelnetError("the client left 3270 mode");
    } else if (option === OPTION.tn3270e) {
      this.release();
      this.luName = undefined;
      this.deviceType = "";
      this.theirs.forbid(option);
      if (this.theirs.state(OPTION.terminalType) === "on") this.sendWords(OPTION.terminalType, TERMINAL_TYPE.send);
      else this.sendOption(this.theirs.ask(OPTION.terminalType), OPTION.terminalType);
    } else if (this.theirs.state(OPTION.tn3270e) !== "off") return;
    else if (!on) this.turnAway("A 3270 terminal is needed");
    else if (option === OPTION.terminalType) this.sendWords(OPTION.terminalType, TERMINAL_TYPE.send);
  }

  protected onTerminalType(words: Uint8Array): void {
    if (words[0] !== TERMINAL_TYPE.is || this.deviceType || this.theirs.state(OPTION.tn3270e) !== "off") return;
    // RFC 1646 puts an LU name after the type.
    const [type = "", luName] = printable(words.subarray(1)).split("@");
    const deviceType = type.toUpperCase();
    const assignment: Assignment =
      deviceType === PRINTER ? { refuse: "bad-device" } : this.assign({ deviceType, ...(luName ? { luName } : {}) });
    if ("refuse" in assignment) this.turnAway(REFUSALS[assignment.refuse][1]);
    for (const option of RECORD_OPTIONS) {
      this.sendOption(this.theirs.ask(option), option);
      this.sendOption(this.ours.ask(option), option);
    }
  }

  protected onDeviceType(words: Uint8Array): void {
    if (words[0] !== WORD.deviceType || words[1] !== WORD.request) return;
    const how = words.findIndex((word) => word === WORD.connect || word === WORD.associate);
    const deviceType = printable(words.subarray(2, how < 0 ? undefined : how)).toUpperCase();
    const key = words[how] === WORD.connect ? "luName" : "associate";
    const assignment = this.assign({ deviceType, ...(how < 0 ? {} : { [key]: printable(words.subarray(how + 1)) }) });
    if ("refuse" in assignment) {
      this.sendWords(OPTION.tn3270e, WORD.deviceType, WORD.reject, WORD.reason, REFUSALS[assignment.refuse][0]);
      return;
    }
    this.move("deviceAgreed");
    this.sendWords(OPTION.tn3270e, WORD.deviceType, WORD.is, deviceType, WORD.connect, assignment.luName);
  }

  protected override onCommand(command: number): void {
    const extended = this.state === "tn3270e";
    if (command === BREAK || (extended && command === INTERRUPT_PROCESS)) this.sink.attention();
    else if (extended ? command === ABORT_OUTPUT && this.has("sysreq") : command === INTERRUPT_PROCESS) {
      this.sink.systemRequest();
    }
  }

  protected onRecord({ type, responseFlag, sequence }: Header, data: Uint8Array): void {
    if (type === "response") {
      if (sequence === this.openBid?.sequence) this.settleBid(responseFlag === RESPONSE.positive);
      return;
    }
    if (responseFlag === ASKS.always) this.respond(sequence);
    if (type === "3270" && TEST_REQUEST.every((byte, at) => data[at] === byte)) this.sink.systemRequest();
    else if (type === "3270" || type === "sscp-lu") this.sink.record(type, data);
  }

  private assign(request: DeviceRequest): Assignment {
    const assignment: Assignment = request.deviceType ? this.sink.assign(request) : { refuse: "bad-device" };
    if ("luName" in assignment) {
      this.deviceType = request.deviceType;
      this.luName = assignment.luName;
    }
    return assignment;
  }

  private release(): void {
    if (this.luName !== undefined) this.sink.release(this.luName);
  }

  private settleBid(accepted: boolean): void {
    const waiting = this.openBid?.waiting ?? [];
    this.openBid = undefined;
    for (const answered of waiting) answered(accepted);
  }

  /** Plain TN3270 has only text to give a reason with. */
  private turnAway(reason: string): never {
    this.sink.write(Buffer.from(`${reason}\r\n`));
    throw new TelnetError(reason);
  }
}
