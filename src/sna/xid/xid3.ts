import { cp037 } from "../../ebcdic/index.ts";

// Both lists are in the order of their two-bit codes.
const EXCHANGE_STATES = ["not supported", "negotiation proceeding", "prenegotiation", "nonactivation"] as const;
const ROLES = ["secondary", "primary", "reserved", "negotiable"] as const;

export type ExchangeState = (typeof EXCHANGE_STATES)[number];
export type XidRole = (typeof ROLES)[number];

/** What control vector 22 carries: where the partner's XID is wrong, and why. */
export interface NegotiationError {
  readonly byte: number;
  readonly bit: number;
  readonly sense: number;
}

/** The fields that we set. The rest of our XID is fixed: a LEN node on a LAN. */
export interface OwnXid3 {
  readonly nodeId: number;
  readonly exchangeState: ExchangeState;
  readonly role: XidRole;
  readonly maxBtu: number;
  readonly cpName: string;
  readonly error?: NegotiationError;
}

export interface Xid3 extends Omit<OwnXid3, "cpName"> {
  readonly format: number;
  readonly nodeType: number;
  readonly length: number;
  readonly wholeBindRequired: boolean;
  readonly actpuSuppressed: boolean;
  readonly networkNode: boolean;
  readonly cpCpSessions: boolean;
  readonly adaptiveBindPacingSender: boolean;
  readonly parallelTgs: boolean;
  readonly tgNumber: number;
  readonly dlcType: number;
  readonly abm: boolean;
  readonly maxIFrames: number;
  readonly controlVectorKeys: readonly number[];
  readonly cpName?: string;
  readonly puName?: string;
}

/** An XID that we cannot accept. */
export class XidError extends Error implements NegotiationError {
  override name = "XidError";
  readonly byte: number;
  readonly bit: number = 0;
  readonly sense: number;

  constructor(message: string, byte: number, sense: number) {
    super(message);
    this.byte = byte;
    this.sense = sense;
  }
}

const FIXED_LENGTH = 29;
const NETWORK_NAME = 0x0e;
const PRODUCT_SET_ID = 0x10;
const NEGOTIATION_ERROR = 0x22;
const CP_NAME = 0xf4;
const PU_NAME = 0xf1;

const NOT_FORMAT_3 = 0x10160004;
const TOO_SHORT = 0x10150001;
const WRONG_LENGTH = 0x10150002;
const VECTOR_LENGTH = 0x086f0000;

/** Throws XidError. */
export function decodeXid3(bytes: Uint8Array): Xid3 {
  const xid = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const byte = (at: number): number => xid[at] ?? 0;
  const flag = (at: number, mask: number): boolean => (byte(at) & mask) !== 0;
  const format = byte(0) >> 4;
  if (format !== 3) throw new XidError(`the partner's XID has format ${format}, not 3`, 0, NOT_FORMAT_3);
  const length = byte(1);
  if (xid.length < FIXED_LENGTH) throw new XidError(`the partner's XID has only ${xid.length} bytes`, 1, TOO_SHORT);
  if (length < FIXED_LENGTH || length > xid.length) {
    throw new XidError(`the partner's XID claims ${length} bytes and has ${xid.length}`, 1, WRONG_LENGTH);
  }
  const vectorsStart = 18 + byte(18);
  if (vectorsStart < FIXED_LENGTH || vectorsStart > length) {
    throw new XidError(`the partner's XID has a DLC section of ${byte(18)} bytes`, 18, WRONG_LENGTH);
  }
  return {
    format,
    nodeType: byte(0) & 0x0f,
    length,
    nodeId: xid.readUInt32BE(2),
    wholeBindRequired: flag(8, 0x10),
    actpuSuppressed: flag(9, 0x80),
    networkNode: flag(9, 0x40),
    cpCpSessions: flag(9, 0x10),
    exchangeState: EXCHANGE_STATES[((byte(9) >> 2) & 3) as 0 | 1 | 2 | 3],
    adaptiveBindPacingSender: flag(10, 0x80),
    parallelTgs: flag(15, 0x80),
    tgNumber: byte(16),
    dlcType: byte(17),
    abm: flag(19, 0x40),
    role: ROLES[((byte(19) >> 4) & 3) as 0 | 1 | 2 | 3],
    maxBtu: xid.readUInt16BE(21) & 0x7fff,
    maxIFrames: byte(27) & 0x7f,
    ...decodeVectors(xid.subarray(0, length), vectorsStart),
  };
}

type Vectors = Pick<Xid3, "controlVectorKeys" | "cpName" | "puName" | "error">;

function decodeVectors(xid: Buffer, start: number): Vectors {
  const controlVectorKeys: number[] = [];
  let cpName: string | undefined;
  let puName: string | undefined;
  let error: NegotiationError | undefined;
  for (let at = start; at < xid.length; ) {
    const key = xid.readUInt8(at);
    const end = at + 2 + (xid[at + 1] ?? 0);
    if (end > xid.length) throw new XidError("a control vector runs past the partner's XID", at, VECTOR_LENGTH);
    const data = xid.subarray(at + 2, end);
    controlVectorKeys.push(key);
    if (key === NETWORK_NAME && data[0] === CP_NAME) cpName ??= cp037.decode(data.subarray(1)).trimEnd();
    if (key === NETWORK_NAME && data[0] === PU_NAME) puName ??= cp037.decode(data.subarray(1)).trimEnd();
    if (key === NEGOTIATION_ERROR) {
      // However short, this vector is a refusal. Missing parts read as zero.
      const whole = Buffer.concat([data], 7);
      error ??= { byte: whole.readUInt16BE(0), bit: whole.readUInt8(2), sense: whole.readUInt32BE(3) };
    }
    at = end;
  }
  return { controlVectorKeys, cpName, puName, error };
}

export function encodeXid3(xid: OwnXid3): Uint8Array {
  const fixed = Buffer.alloc(FIXED_LENGTH);
  fixed[0] = 0x32;
  fixed.writeUInt32BE(xid.nodeId, 2);
  fixed[9] = 0x80 | (EXCHANGE_STATES.indexOf(xid.exchangeState) << 2); // 80: send no ACTPU
  fixed[17] = 0x01;
  fixed[18] = FIXED_LENGTH - 18;
  fixed[19] = 0x41 | (ROLES.indexOf(xid.role) << 4); // 41: balanced mode, two-way simultaneous
  fixed.writeUInt16BE(xid.maxBtu, 21);
  fixed[27] = 7;
  const parts = [fixed, vector(NETWORK_NAME, [CP_NAME, ...cp037.encode(xid.cpName)]), productSetId()];
  if (xid.error) {
    const data = Buffer.alloc(7);
    data.writeUInt16BE(xid.error.byte, 0);
    data[2] = xid.error.bit;
    data.writeUInt32BE(xid.error.sense, 3);
    parts.push(vector(NEGOTIATION_ERROR, [...data]));
  }
  const bytes = Buffer.concat(parts);
  bytes.writeUInt8(bytes.length, 1);
  return bytes;
}

/** One product identifier (11) of non-IBM software (0C), holding its common name (06). */
function productSetId(): Buffer {
  const subfield = (key: number, data: number[]): number[] => [data.length + 2, key, ...data];
  return vector(PRODUCT_SET_ID, [0, ...subfield(0x11, [0x0c, ...subfield(0x06, [...cp037.encode("HOSTLINK")])])]);
}

function vector(key: number, data: number[]): Buffer {
  return Buffer.from([key, data.length, ...data]);
}
