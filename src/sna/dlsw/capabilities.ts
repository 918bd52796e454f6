export interface Capabilities {
  readonly version: number;
  /** The sender's initial receive window. */
  readonly window: number;
  readonly saps: readonly number[];
  readonly tcpConnections: number;
}

export type CapabilitiesMessage =
  | { readonly kind: "request"; readonly capabilities: Capabilities }
  | { readonly kind: "accepted" }
  | { readonly kind: "refused"; readonly reason: string }
  /** The peer's message is wrong, and `refusal` tells it so. */
  | { readonly kind: "invalid"; readonly reason: string; readonly refusal: Uint8Array };

const REQUEST = 0x1520;
const ACCEPT = 0x1521;
const REFUSE = 0x1522;

const VENDOR = 0x81;
const VERSION = 0x82;
const WINDOW = 0x83;
const SAP_LIST = 0x86;
const TCP_CONNECTIONS = 0x87;
const MULTICAST = 0x8c;

const REASONS = {
  "wrong length": 0x1,
  "unknown GDS id": 0x2,
  "no vendor id": 0x3,
  "no version": 0x4,
  "no pacing window": 0x5,
  "vector lengths disagree with the whole": 0x6,
  "unknown vector": 0x7,
  "wrong vector length": 0x8,
  "wrong vector value": 0x9,
  "duplicate vector": 0xa,
  "vector out of order": 0xb,
  "no SAP list": 0xc,
  "version, multicast and TCP connections disagree": 0xd,
} as const;

type Reason = keyof typeof REASONS;

/** The vectors that we read, by type. The required ones come first in a request, in this order. */
const VECTORS = new Map<number, { length: number; missing?: Reason }>([
  [VENDOR, { length: 5, missing: "no vendor id" }],
  [VERSION, { length: 4, missing: "no version" }],
  [WINDOW, { length: 4, missing: "no pacing window" }],
  [SAP_LIST, { length: 18, missing: "no SAP list" }],
  [TCP_CONNECTIONS, { length: 3 }],
]);

export const ACCEPTED: Uint8Array = gds(ACCEPT, []);

export function encodeCapabilities({ version, window, saps, tcpConnections }: Capabilities): Uint8Array {
  const vector = (type: number, data: number[]): number[] => [data.length + 2, type, ...data];
  const map = new Array<number>(16).fill(0);
  for (const sap of saps) map[sap >> 4] = (map[sap >> 4] ?? 0) | sapMask(sap);
  return gds(REQUEST, [
    ...vector(VENDOR, [0, 0, 0]),
    ...vector(VERSION, [version, 0]),
    ...vector(WINDOW, [window >> 8, window & 0xff]),
    ...vector(SAP_LIST, map),
    ...vector(TCP_CONNECTIONS, [tcpConnections]),
    // RFC 2166 makes this vector part of claiming version 2.
    ...(version >= 2 ? vector(MULTICAST, [1]) : []),
  ]);
}

/** `earlier` is what the peer has asked for before: a later request need only hold what changes. */
export function decodeCapabilities(bytes: Uint8Array, earlier?: Capabilities): CapabilitiesMessage {
  const data = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  if (data.length < 4 || data.readUInt16BE(0) !== data.length) return invalid(0, "wrong length");
  switch (data.readUInt16BE(2)) {
    case REQUEST:
      return decodeRequest(data, earlier);
    case ACCEPT:
      return { kind: "accepted" };
    case REFUSE:
      return { kind: "refused", reason: describeRefusal(data) };
    default:
      return invalid(2, "unknown GDS id");
  }
}

function decodeRequest(data: Buffer, earlier: Capabilities | undefined): CapabilitiesMessage {
  const offsets = new Map<number, number>();
  for (let at = 4; at < data.length; at += data.readUInt8(at)) {
    const length = data.readUInt8(at);
    if (length < 2) return invalid(at, "wrong vector length");
    if (at + length > data.length) return invalid(at, "vector lengths disagree with the whole");
    const type = data.readUInt8(at + 1);
    const known = VECTORS.get(type);
    if (!known) continue;
    if (length !== known.length) return invalid(at, "wrong vector length");
    if (offsets.has(type)) return invalid(at, "duplicate vector");
    offsets.set(type, at);
  }
  const sapsAt = offsets.get(SAP_LIST);
  const saps = sapsAt === undefined ? (earlier?.saps ?? []) : decodeSaps(data.subarray(sapsAt + 2));
  if (earlier) return { kind: "request", capabilities: { ...earlier, saps } };

  let previous = 0;
  for (const [type, { missing }] of VECTORS) {
    if (!missing) continue;
    const at = offsets.get(type);
    if (at === undefined) return invalid(0, missing);
    if (at < previous) return invalid(at, "vector out of order");
    previous = at;
  }
  const offset = (type: number): number => offsets.get(type) ?? 0;
  const window = data.readUInt16BE(offset(WINDOW) + 2);
  if (window === 0) return invalid(offset(WINDOW), "wrong vector value");
  const tcpConnections = offsets.has(TCP_CONNECTIONS) ? data.readUInt8(offset(TCP_CONNECTIONS) + 2) : 2;
  if (tcpConnections !== 1 && tcpConnections !== 2) return invalid(offset(TCP_CONNECTIONS), "wrong vector value");
  const version = data.readUInt8(offset(VERSION) + 2);
  return { kind: "request", capabilities: { version, window, saps, tcpConnections } };
}

function sapMask(sap: number): number {
  return 0x80 >> ((sap & 0x0f) >> 1);
}

function decodeSaps(map: Buffer): number[] {
  return Array.from({ length: 128 }, (_, half) => half * 2).filter((sap) => map.readUInt8(sap >> 4) & sapMask(sap));
}

function describeRefusal(data: Buffer): string {
  if (data.length < 8) return "no reason given";
  const code = data.readUInt16BE(6);
  const reason = Object.entries(REASONS).find(([, value]) => value === code)?.[0] ?? `reason ${code}`;
  return `${reason} at offset ${data.readUInt16BE(4)}`;
}

function invalid(offset: number, reason: Reason): CapabilitiesMessage {
  const refusal = gds(REFUSE, [offset >> 8, offset & 0xff, 0, REASONS[reason]]);
  return { kind: "invalid", reason: `${reason} at offset ${offset}`, refusal };
}

function gds(id: number, body: number[]): Uint8Array {
  return Uint8Array.of(0, body.length + 4, id >> 8, id & 0xff, ...body);
}
