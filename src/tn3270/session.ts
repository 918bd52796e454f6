export type RecordType = "3270" | "scs" | "sscp-lu" | "bind" | "unbind" | "bid" | "print-eoj";

/** Why a record is refused. `busy` declines a BID. */
export type Refusal = "command-reject" | "operation-check" | "intervention-required" | "busy";

export interface SessionRecord {
  readonly type: RecordType;
  /** Without telnet framing or TN3270E header. It may be empty. */
  readonly data: Uint8Array;
  /** With contention resolution: the host gives up its turn; and it restores the keyboard. */
  readonly sendData: boolean;
  readonly keyboardRestore: boolean;
  /** Each sends a response if the record asked for one of that kind and has had none, and says whether it did. */
  accept(): boolean;
  refuse(refusal: Refusal): boolean;
}

/** What was negotiated. */
export interface SessionDetails {
  readonly protocol: "tn3270e" | "tn3270";
  readonly deviceType: string;
  /** The LU that the host gave. Plain TN3270 does not tell. */
  readonly luName?: string;
  readonly functions: readonly (
    | "bind-image"
    | "data-stream-ctl"
    | "responses"
    | "scs-ctl-codes"
    | "sysreq"
    | "contention-resolution"
  )[];
}

export interface SessionListener {
  record(record: SessionRecord): void;
  /** Called once, unless we closed it ourselves. */
  closed(reason: string): void;
}

/** The terminal's or printer's end of a session that has reached 3270 mode. */
export interface ClientSession {
  readonly details: SessionDetails;
  /** Call once. Records that came before the call are delivered during it. */
  listen(listener: SessionListener): void;
  send(type: "3270" | "sscp-lu", data: Uint8Array): void;
  attention(): void;
  /** False if the session has no form of SYSREQ. */
  systemRequest(): boolean;
  close(): void;
}

/** The host's end. */
export interface HostSession {
  readonly details: SessionDetails;
  /** Call once. */
  listen(listener: {
    record(type: "3270" | "sscp-lu", data: Uint8Array): void;
    attention(): void;
    systemRequest(): void;
    closed(reason: string): void;
  }): void;
  /** A type or flag that was not negotiated is left out. */
  send(type: RecordType, data?: Uint8Array, flags?: { sendData?: boolean; keyboardRestore?: boolean }): void;
  /** Asks to start a transaction. True at once without contention resolution; false if declined or closed. */
  bid(): Promise<boolean>;
  close(): void;
}

/** A session that did not reach 3270 mode. With `lu` and `device`, the message has the host's reason. */
export class SessionRefused extends Error {
  override name = "SessionRefused";
  readonly step: "tcp" | "tls" | "negotiation" | "device" | "lu" | "lu-in-use";

  constructor(step: SessionRefused["step"], message: string) {
    super(message);
    this.step = step;
  }
}
