import { type SessionRecord, SessionRefused } from "../session.ts";
import {
  ABORT_OUTPUT,
  ASKS,
  BREAK,
  IAC,
  INTERRUPT_PROCESS,
  OPTION,
  PRINTER,
  REASON,
  REQUEST_FLAG,
  SENSE,
  TERMINAL_TYPE,
  WORD,
} from "./codes.ts";
import { Endpoint, type Event, type Header, type Sink } from "./endpoint.ts";
import { printable } from "./framing.ts";

export interface DeviceRequest {
  /** A model, or IBM-3287-1. */
  readonly deviceType: string;
  /** An LU, or a pool from which the host picks one. */
  readonly luName?: string;
  /** The LU of the terminal whose printer this is. */
  readonly associate?: string;
}

export interface ClientSink extends Sink {
  record(record: SessionRecord): void;
}

const REJECTIONS: Record<number, readonly [SessionRefused["step"], string]> = {
  [REASON.connPartner]: ["lu", "it is a terminal's partner printer, and must be associated (CONN-PARTNER)"],
  [REASON.deviceInUse]: ["lu-in-use", "it is in use (DEVICE-IN-USE)"],
  [REASON.invAssociate]: ["lu", "there is no printer to associate (INV-ASSOCIATE)"],
  [REASON.invName]: ["lu", "the name is not known (INV-NAME)"],
  [REASON.invDeviceType]: ["device", "the device type is not supported (INV-DEVICE-TYPE)"],
  [REASON.typeNameError]: ["lu", "the LU is of another device type (TYPE-NAME-ERROR)"],
  [REASON.unknownError]: ["device", "it gave no cause (UNKNOWN-ERROR)"],
  [REASON.unsupportedReq]: ["device", "it does not support such a request (UNSUPPORTED-REQ)"],
};
const NAME = /^[!-~]{1,64}$/;
const MAX_QUOTED_BYTES = 200;

/** The terminal's or printer's end. */
export class ClientEnd extends Endpoint<ClientSink> {
  private readonly request: DeviceRequest;
  /** Why TN3270E was given up, in case plain TN3270 fails too. */
  private rejection: SessionRefused | undefined;

  constructor(request: DeviceRequest, sink: ClientSink) {
    super("client", sink);
    const { deviceType, luName, associate } = request;
    this.request = { deviceType, luName, associate };
    const rule = "must be 1 to 64 ASCII characters with no blank";
    if (!NAME.test(deviceType)) throw new SessionRefused("device", `a device type ${rule}`);
    if (this.name !== undefined && !NAME.test(this.name)) throw new SessionRefused("lu", `an LU name ${rule}`);
    if (luName !== undefined && associate !== undefined) {
      throw new SessionRefused("lu", "a printer is named or associated, not both");
    }
  }

  send(type: "3270" | "sscp-lu", data: Uint8Array): void {
    this.sendRecord(type, data);
  }

  attention(): void {
    if (this.in3270Mode) this.sink.write(Uint8Array.of(IAC, this.state === "tn3270e" ? INTERRUPT_PROCESS : BREAK));
  }

  systemRequest(): boolean {
    const possible = this.state === "tn3270" || (this.state === "tn3270e" && this.has("sysreq"));
    if (possible) this.sink.write(Uint8Array.of(IAC, this.state === "tn3270e" ? ABORT_OUTPUT : INTERRUPT_PROCESS));
    return possible;
  }

  /** Explains a negotiation that `cause` cut short, with whatever the host has said. */
  refusal(cause: string): SessionRefused {
    if (this.rejection) return this.rejection;
    const text = printable(this.deframer.takeText().subarray(-MAX_QUOTED_BYTES));
    const said = text && `; the host wrote ${JSON.stringify(text)}`;
    return new SessionRefused(
      "negotiation",
      `3270 mode was not reached as ${this.request.deviceType}: ${cause}${said}`,
    );
  }

  protected onOption(option: number, on: boolean): void {
    if (option !== OPTION.tn3270e || on) return;
    this.luName = undefined;
    this.deviceType = this.request.deviceType;
    this.checkPlainWillDo("withdrew");
  }

  protected onTerminalType([word]: Uint8Array): void {
    if (word !== TERMINAL_TYPE.send) return;
    if (this.state === "options") this.deviceType = this.request.deviceType;
    this.sendWords(OPTION.terminalType, TERMINAL_TYPE.is, this.request.deviceType);
  }

  protected override move(event: Event): void {
    // Not sooner: a host may ask for the terminal type first and offer TN3270E afterwards.
    if (event === "binaryRecords" && this.state === "options") this.checkPlainWillDo("does not offer");
    super.move(event);
  }

  protected onDeviceType(words: Uint8Array): void {
    const [first, second] = words;
    if (first === WORD.send && second === WORD.deviceType) {
      const how = this.request.associate === undefined ? WORD.connect : WORD.associate;
      const name = this.name === undefined ? [] : [how, this.name];
      this.sendWords(OPTION.tn3270e, WORD.deviceType, WORD.request, this.extendedType, ...name);
    } else if (first === WORD.deviceType && second === WORD.is) {
      const connect = words.indexOf(WORD.connect);
      this.deviceType = this.extendedType;
      this.luName = connect < 0 ? undefined : printable(words.subarray(connect + 1));
      this.move("deviceAgreed");
      this.sendFunctions(WORD.request, this.supportedFunctions());
    } else if (first === WORD.deviceType && second === WORD.reject) this.rejected(words[3] ?? REASON.unknownError);
  }

  protected onRecord({ type, requestFlag, responseFlag, sequence }: Header, data: Uint8Array): void {
    if (type === "response" || type === "request") return;
    let asks = responseFlag;
    // The host cannot go on until it knows how its BID ended.
    if (type === "bid" && asks === ASKS.onError) asks = ASKS.always;
    const answer = (sense?: number): boolean => {
      const wanted = asks === ASKS.always || (asks === ASKS.onError && sense !== undefined);
      // A record that asks for a response only on error can still be refused after it is accepted.
      if (wanted) asks = ASKS.never;
      return wanted && this.respond(sequence, sense);
    };
    if (type === undefined) answer(SENSE["command-reject"]);
    else if (type === "nvt") answer();
    else {
      const flags = this.has("contention-resolution") ? requestFlag : 0;
      this.sink.record({
        type,
        data,
        sendData: (flags & REQUEST_FLAG.sendData) !== 0,
        keyboardRestore: (flags & REQUEST_FLAG.keyboardRestore) !== 0,
        accept: () => answer(),
        refuse: (refusal) => answer(SENSE[refusal]),
      });
    }
  }

  private get name(): string | undefined {
    return this.request.luName ?? this.request.associate;
  }

  /** RFC 2355 lists no 3279: colour is learnt from the query reply. */
  private get extendedType(): string {
    return this.request.deviceType.replace("IBM-3279", "IBM-3278");
  }

  private get wanted(): string {
    const { deviceType, luName, associate } = this.request;
    if (associate !== undefined) return `the printer of LU ${associate}`;
    return luName === undefined ? deviceType : `LU ${luName}`;
  }

  private get needsExtended(): boolean {
    return this.name !== undefined || this.request.deviceType === PRINTER;
  }

  private checkPlainWillDo(how: string): void {
    if (!this.needsExtended) return;
    const step = this.name === undefined ? "device" : "lu";
    throw new SessionRefused(step, `${this.wanted} cannot be asked for, because the host ${how} TN3270E`);
  }

  private rejected(reason: number): void {
    const [usual, why] = REJECTIONS[reason] ?? ["device", `reason ${reason}`];
    const step = usual === "device" && reason !== REASON.invDeviceType && this.name !== undefined ? "lu" : usual;
    this.rejection = new SessionRefused(step, `the host refused ${this.wanted}: ${why}`);
    if (this.needsExtended || step !== "device") throw this.rejection;
    // Any LU will do, and the host may know this model in plain TN3270.
    this.sendOption(this.ours.forbid(OPTION.tn3270e), OPTION.tn3270e);
    this.move("withdrawn");
  }
}
