import type { SessionDetails } from "../session.ts";
import {
  ASKS,
  DATA_TYPES,
  type DataType,
  DO,
  DONT,
  FUNCTIONS,
  type FunctionName,
  HEADER_BYTES,
  IAC,
  OPTION,
  PRINTER,
  RESPONSE,
  WILL,
  WORD,
} from "./codes.ts";
import { Deframer, frameRecord, frameSubnegotiation, TelnetError, type Unit } from "./framing.ts";
import { Options, OURS, THEIRS } from "./options.ts";

export interface Sink {
  write(bytes: Uint8Array): void;
  /** 3270 mode is reached. Called once. */
  ready(): void;
}

export interface Header {
  /** Undefined for a type that we do not know. */
  readonly type: DataType | undefined;
  readonly requestFlag: number;
  readonly responseFlag: number;
  readonly sequence: number;
}

type State = "options" | "device" | "functions" | "tn3270e" | "tn3270" | "closed";
export type Event = "offered" | "deviceAgreed" | "functionsAgreed" | "withdrawn" | "binaryRecords" | "lineMode";

/** Both ends pass through the same states. An event that a state does not list is ignored. */
const NEXT: Record<State, Partial<Record<Event, State>>> = {
  options: { offered: "device", binaryRecords: "tn3270" },
  device: { deviceAgreed: "functions", withdrawn: "options" },
  functions: { functionsAgreed: "tn3270e", withdrawn: "options" },
  tn3270e: { functionsAgreed: "tn3270e", withdrawn: "options" },
  tn3270: { lineMode: "options" },
  closed: {},
};

export const RECORD_OPTIONS: readonly number[] = [OPTION.endOfRecord, OPTION.binary];
const CLIENT_OPTIONS = [...RECORD_OPTIONS, OPTION.terminalType, OPTION.tn3270e];
const DISPLAY_FUNCTIONS: FunctionName[] = ["bind-image", "responses", "sysreq", "contention-resolution"];
const PRINTER_FUNCTIONS: FunctionName[] = ["bind-image", "data-stream-ctl", "responses", "scs-ctl-codes"];
const PLAIN: Header = { type: "3270", requestFlag: 0, responseFlag: ASKS.never, sequence: 0 };
const MAX_COUNTER_OFFERS = 8;
const SEQUENCE_NUMBERS = 0x8000;

/** What the two ends of TN3270E (RFC 2355) and TN3270 (RFC 1576) have in common. */
export abstract class Endpoint<Events extends Sink> {
  protected readonly sink: Events;
  protected readonly deframer = new Deframer();
  protected readonly ours: Options;
  protected readonly theirs: Options;
  /** Whichever of those two is the client's. */
  protected readonly clients: Options;
  protected state: State = "options";
  /** Empty until the client has said it. */
  protected deviceType = "";
  protected luName: string | undefined;
  private functions: readonly FunctionName[] = [];
  private counterOffers = 0;
  private sequence = 0;
  protected wasReady = false;

  constructor(role: "client" | "host", sink: Events) {
    this.sink = sink;
    this.ours = new Options(OURS, role === "client" ? CLIENT_OPTIONS : RECORD_OPTIONS);
    this.theirs = new Options(THEIRS, role === "client" ? RECORD_OPTIONS : CLIENT_OPTIONS);
    this.clients = role === "client" ? this.ours : this.theirs;
  }

  get details(): SessionDetails {
    const { deviceType, luName, functions } = this;
    const protocol = this.clients.state(OPTION.tn3270e) === "on" ? "tn3270e" : "tn3270";
    return { protocol, deviceType, ...(luName ? { luName } : {}), functions };
  }

  /** Throws TelnetError or SessionRefused, after which the session is over. */
  receive(chunk: Uint8Array): void {
    if (this.isClosed) return;
    for (const unit of this.deframer.read(chunk)) {
      this.dispatch(unit);
      if (this.isClosed) return;
    }
  }

  /** No more events follow, even from the chunk being read. */
  close(): void {
    this.state = "closed";
  }

  protected abstract onOption(option: number, on: boolean): void;
  protected abstract onTerminalType(words: Uint8Array): void;
  protected abstract onDeviceType(words: Uint8Array): void;
  protected abstract onRecord(header: Header, data: Uint8Array): void;
  protected onCommand(_command: number): void {}

  protected get isClosed(): boolean {
    return this.state === "closed";
  }

  protected get in3270Mode(): boolean {
    return this.state === "tn3270e" || this.state === "tn3270";
  }

  protected has(name: FunctionName): boolean {
    return this.functions.includes(name);
  }

  protected move(event: Event): void {
    const next = NEXT[this.state][event];
    if (!next || next === this.state) return;
    this.state = next;
    if (event === "withdrawn") this.functions = [];
    if (!this.in3270Mode) return;
    this.deframer.takeText();
    if (this.wasReady) return;
    this.wasReady = true;
    this.sink.ready();
  }

  protected sendOption(verb: number | undefined, option: number): void {
    if (verb) this.sink.write(Uint8Array.of(IAC, verb, option));
  }

  protected sendWords(...words: (number | string)[]): void {
    this.sink.write(frameSubnegotiation(words));
  }

  protected sendFunctions(word: number, names: readonly FunctionName[]): void {
    this.sendWords(OPTION.tn3270e, WORD.functions, word, ...names.map((name) => FUNCTIONS.indexOf(name)));
  }

  protected supportedFunctions(): readonly FunctionName[] {
    return this.deviceType === PRINTER ? PRINTER_FUNCTIONS : DISPLAY_FUNCTIONS;
  }

  /** Gives the record's sequence number. Throws TelnetError if the peer has left 3270 mode. */
  protected sendRecord(type: DataType, data: Uint8Array, requestFlag = 0, responseFlag: number = ASKS.never): number {
    if (this.isClosed) return 0;
    if (!this.in3270Mode) throw new TelnetError("the peer has left 3270 mode");
    const sequence = this.has("responses") ? this.sequence : 0;
    this.sequence = (sequence + 1) % SEQUENCE_NUMBERS;
    if (this.state === "tn3270") this.sink.write(frameRecord(data));
    else this.sink.write(frameRecord(encodeHeader(type, requestFlag, responseFlag, sequence), data));
    return sequence;
  }

  /** Positive without a sense code. Says whether it was sent. */
  protected respond(sequence: number, sense?: number): boolean {
    if (this.state !== "tn3270e") return false;
    const flag = sense === undefined ? RESPONSE.positive : RESPONSE.negative;
    this.sink.write(frameRecord(encodeHeader("response", 0, flag, sequence), Uint8Array.of(sense ?? 0)));
    return true;
  }

  private dispatch(unit: Unit): void {
    if (unit.kind === "option") this.hearOption(unit.verb, unit.option);
    else if (unit.kind === "subnegotiation") this.hearSubnegotiation(unit.bytes);
    else if (!this.in3270Mode) return;
    else if (unit.kind === "command") this.onCommand(unit.command);
    else if (unit.bytes.length > 0) this.hearRecord(unit.bytes);
  }

  private hearOption(verb: number, option: number): void {
    const side = verb === DO || verb === DONT ? this.ours : this.theirs;
    const was = side.state(option);
    // Headers cannot begin in the middle of a plain session.
    if (this.state === "tn3270" && option === OPTION.tn3270e) side.forbid(option);
    this.sendOption(side.hear(option, verb === DO || verb === WILL), option);
    if (side.state(option) === was) return;
    const on = side.state(option) === "on";
    if (option === OPTION.tn3270e) this.move(on ? "offered" : "withdrawn");
    this.onOption(option, on);
    this.checkPlainMode();
  }

  private checkPlainMode(): void {
    const agreed = RECORD_OPTIONS.every((each) => this.ours.state(each) === "on" && this.theirs.state(each) === "on");
    const typed = this.deviceType !== "" && this.clients.state(OPTION.terminalType) === "on";
    if (!agreed) this.move("lineMode");
    else if (typed) this.move("binaryRecords");
  }

  private hearSubnegotiation(bytes: Uint8Array): void {
    const [option = -1, subject, word] = bytes;
    if (this.clients.state(option) !== "on") return;
    if (option === OPTION.terminalType) {
      this.onTerminalType(bytes.subarray(1));
      this.checkPlainMode();
    } else if (option !== OPTION.tn3270e) return;
    else if (subject === WORD.functions) this.hearFunctions(word, bytes.subarray(3));
    else if (this.state === "device") this.onDeviceType(bytes.subarray(1));
  }

  /** Either end agrees to a list, or answers with the part of it that it can do. */
  private hearFunctions(word: number | undefined, codes: Uint8Array): void {
    if (!NEXT[this.state].functionsAgreed || (word !== WORD.request && word !== WORD.is)) return;
    const supported = this.supportedFunctions();
    const listed = [...new Set(codes)].map((code) => FUNCTIONS[code]);
    const common = listed.filter((name): name is FunctionName => name !== undefined && supported.includes(name));
    if (common.length === listed.length) {
      if (word === WORD.request) this.sendFunctions(WORD.is, common);
      this.functions = common;
      this.move("functionsAgreed");
    } else if (word === WORD.is) throw new TelnetError("the peer confirmed a TN3270E function that was not asked for");
    else if (++this.counterOffers > MAX_COUNTER_OFFERS) throw new TelnetError("no TN3270E functions could be agreed");
    else this.sendFunctions(WORD.request, common);
  }

  private hearRecord(bytes: Uint8Array): void {
    if (this.state === "tn3270") {
      this.onRecord(PLAIN, bytes);
      return;
    }
    if (bytes.length < HEADER_BYTES) throw new TelnetError("a record is shorter than its TN3270E header");
    const [code = 0, requestFlag = 0, responseFlag = 0, high = 0, low = 0] = bytes;
    const header = { type: DATA_TYPES[code], requestFlag, responseFlag, sequence: (high << 8) | low };
    this.onRecord(header, bytes.subarray(HEADER_BYTES));
  }
}

function encodeHeader(type: DataType, requestFlag: number, responseFlag: number, sequence: number): Uint8Array {
  return Uint8Array.of(DATA_TYPES.indexOf(type), requestFlag, responseFlag, sequence >> 8, sequence & 0xff);
}
