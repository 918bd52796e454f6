import type { RecordType, Refusal, SessionDetails } from "../session.ts";

/** Telnet commands (RFC 854 and 885). */
export const IAC = 0xff;
export const DONT = 0xfe;
export const DO = 0xfd;
export const WONT = 0xfc;
export const WILL = 0xfb;
export const SB = 0xfa;
export const ABORT_OUTPUT = 0xf5;
export const INTERRUPT_PROCESS = 0xf4;
export const BREAK = 0xf3;
export const SE = 0xf0;
export const EOR = 0xef;

export const OPTION = { binary: 0, terminalType: 24, endOfRecord: 25, tn3270e: 40 } as const;
export const TERMINAL_TYPE = { is: 0, send: 1 } as const;

/** The words of a TN3270E subnegotiation (RFC 2355, section 3). */
export const WORD = {
  associate: 0,
  connect: 1,
  deviceType: 2,
  functions: 3,
  is: 4,
  reason: 5,
  reject: 6,
  request: 7,
  send: 8,
} as const;

export const REASON = {
  connPartner: 0,
  deviceInUse: 1,
  invAssociate: 2,
  invName: 3,
  invDeviceType: 4,
  typeNameError: 5,
  unknownError: 6,
  unsupportedReq: 7,
} as const;

export type FunctionName = SessionDetails["functions"][number];

/** In the order of their codes. */
export const FUNCTIONS: readonly FunctionName[] = [
  "bind-image",
  "data-stream-ctl",
  "responses",
  "scs-ctl-codes",
  "sysreq",
  "contention-resolution",
];

export type DataType = RecordType | "response" | "nvt" | "request";

/** In the order of their codes. */
export const DATA_TYPES: readonly DataType[] = [
  "3270",
  "scs",
  "response",
  "bind",
  "unbind",
  "nvt",
  "request",
  "sscp-lu",
  "print-eoj",
  "bid",
];

export const HEADER_BYTES = 5;
export const REQUEST_FLAG = { sendData: 1, keyboardRestore: 2 } as const;
/** The response flag of a request, and of a response. */
export const ASKS = { never: 0, onError: 1, always: 2 } as const;
export const RESPONSE = { positive: 0, negative: 1 } as const;

/** Without the SNA-SENSE function there is no code for a declined BID. x3270 sends command reject. */
export const SENSE: Record<Refusal, number> = {
  "command-reject": 0,
  "intervention-required": 1,
  "operation-check": 2,
  busy: 0,
};

export const PRINTER = "IBM-3287-1";
