/** The switch-to-switch messages of RFC 1795 that SNA uses. */
export const MessageType = {
  CANUREACH: 0x03,
  ICANREACH: 0x04,
  REACH_ACK: 0x05,
  DGRMFRAME: 0x06,
  XIDFRAME: 0x07,
  CONTACT: 0x08,
  CONTACTED: 0x09,
  INFOFRAME: 0x0a,
  HALT_DL: 0x0e,
  DL_HALTED: 0x0f,
  RESTART_DL: 0x10,
  DL_RESTARTED: 0x11,
  HALT_DL_NOACK: 0x19,
  KEEPALIVE: 0x1d,
  CAP_EXCHANGE: 0x20,
  IFCM: 0x21,
  TEST_CIRCUIT_REQ: 0x7a,
  TEST_CIRCUIT_RSP: 0x7b,
} as const;

export type MessageName = keyof typeof MessageType;

const NAMES = new Map<number, MessageName>(
  Object.entries(MessageType).map(([name, type]) => [type, name as MessageName]),
);

export function messageName(type: number): MessageName | undefined {
  return NAMES.get(type);
}

export const VERSION = 0x31;
export const INFO_HEADER = 16;
export const CONTROL_HEADER = 72;
export const TO_TARGET = 1;
export const TO_ORIGIN = 2;
export const NO_DATA: Uint8Array = new Uint8Array(0);

/** One end of a circuit: a station, and the ids that its switch chose. */
export interface CircuitEnd {
  /** 12 upper-case hex digits in token-ring order. */
  readonly mac: string;
  readonly sap: number;
  readonly portId: number;
  readonly correlator: number;
  readonly transportId: number;
}

export type Station = Pick<CircuitEnd, "mac" | "sap">;

export const NO_END: CircuitEnd = { mac: "000000000000", sap: 0, portId: 0, correlator: 0, transportId: 0 };

/** What a control header has beyond an information header. */
export interface Control {
  readonly largestFrame: number;
  readonly explorer: boolean;
  readonly direction: number;
  readonly origin: CircuitEnd;
  readonly target: CircuitEnd;
}

export interface Message {
  readonly type: number;
  readonly flow: number;
  /** The receiver's ids. */
  readonly correlator: number;
  readonly portId: number;
  readonly control: Control | undefined;
  readonly data: Uint8Array;
}

/** Bytes that break the protocol. The message is the reason for ending the circuit or connection. */
export class DlswError extends Error {
  override name = "DlswError";
}

/** The length of the message at `at`, of which four bytes must be there. Throws DlswError. */
export function messageLength(bytes: Buffer, at: number): number {
  const header = bytes[at + 1];
  if (bytes[at] !== VERSION || (header !== INFO_HEADER && header !== CONTROL_HEADER)) {
    throw new DlswError(
      `the peer sent ${bytes.toString("hex", at, at + 2).toUpperCase()}, which starts no DLSw message`,
    );
  }
  return header + bytes.readUInt16BE(at + 2);
}

/** Decodes the whole message at `at`. Its data is a view of `bytes`. */
export function decodeMessage(bytes: Buffer, at: number): Message {
  const header = bytes.readUInt8(at + 1);
  return {
    type: bytes.readUInt8(at + 14),
    flow: bytes.readUInt8(at + 15),
    correlator: bytes.readUInt32BE(at + 4),
    portId: bytes.readUInt32BE(at + 8),
    control: header === CONTROL_HEADER ? decodeControl(bytes.subarray(at)) : undefined,
    data: new Uint8Array(bytes.buffer, bytes.byteOffset + at + header, bytes.readUInt16BE(at + 2)),
  };
}

const ORIGIN = { mac: 30, sap: 36, ids: 44 };
const TARGET = { mac: 24, sap: 37, ids: 56 };

function decodeControl(header: Buffer): Control {
  const end = (at: typeof ORIGIN): CircuitEnd => ({
    mac: header.toString("hex", at.mac, at.mac + 6).toUpperCase(),
    sap: header.readUInt8(at.sap),
    portId: header.readUInt32BE(at.ids),
    correlator: header.readUInt32BE(at.ids + 4),
    transportId: header.readUInt32BE(at.ids + 8),
  });
  return {
    largestFrame: header.readUInt8(20),
    explorer: (header.readUInt8(21) & 0x80) !== 0,
    direction: header.readUInt8(38),
    origin: end(ORIGIN),
    target: end(TARGET),
  };
}

export function encodedLength(message: Message): number {
  return (message.control ? CONTROL_HEADER : INFO_HEADER) + message.data.length;
}

/** Writes the message over zeroed bytes. */
export function encodeMessage(message: Message, bytes: Buffer, at: number): void {
  const { control, data } = message;
  const header = control ? CONTROL_HEADER : INFO_HEADER;
  bytes[at] = VERSION;
  bytes[at + 1] = header;
  bytes.writeUInt16BE(data.length, at + 2);
  bytes.writeUInt32BE(message.correlator, at + 4);
  bytes.writeUInt32BE(message.portId, at + 8);
  bytes[at + 14] = message.type;
  bytes[at + 15] = message.flow;
  if (control) encodeControl(message.type, control, bytes.subarray(at));
  bytes.set(data, at + header);
}

function encodeControl(type: number, control: Control, header: Buffer): void {
  const end = (at: typeof ORIGIN, value: CircuitEnd): void => {
    header.write(value.mac, at.mac, 6, "hex");
    header[at.sap] = value.sap;
    header.writeUInt32BE(value.portId, at.ids);
    header.writeUInt32BE(value.correlator, at.ids + 4);
    header.writeUInt32BE(value.transportId, at.ids + 8);
  };
  header.writeUInt16BE(0x4201, 16);
  header[20] = control.largestFrame;
  header[21] = control.explorer ? 0x80 : 0;
  header[23] = type;
  header[38] = control.direction;
  end(ORIGIN, control.origin);
  end(TARGET, control.target);
}

/** A message with a control header, addressed to the end that its direction points at. */
export function controlMessage(name: MessageName, control: Control, data: Uint8Array = NO_DATA, flow = 0): Message {
  const { correlator, portId } = control.direction === TO_TARGET ? control.target : control.origin;
  return { type: MessageType[name], flow, correlator, portId, control, data };
}

/** A message with an information header. */
export function infoMessage(type: number, to: CircuitEnd, data: Uint8Array, flow: number): Message {
  return { type, flow, correlator: to.correlator, portId: to.portId, control: undefined, data };
}
