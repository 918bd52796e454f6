import { isIPv4, isIPv6 } from "node:net";
import type { Endpoint, Tap } from "../base/tracer.ts";

const PCAP_MAGIC = 0xa1b2c3d4;
const PCAP_VERSION = 0x0002_0004;
const SNAP_LENGTH = 0x4_0000;
/** The link type whose packets start with an IPv4 or IPv6 header. */
export const RAW_IP = 101;

const TCP = 6;
const HOP_LIMIT = 64;
const MAX_SEGMENT = 60_000;
const Flag = { FIN: 0x01, SYN: 0x02, PSH: 0x08, ACK: 0x10 } as const;
/** The segment size, and the widest window scale, so that Wireshark never finds the window full. */
const SYN_OPTIONS = Uint8Array.of(2, 4, MAX_SEGMENT >> 8, MAX_SEGMENT & 0xff, 1, 3, 3, 14);
const EMPTY = new Uint8Array(0);
const IPV4_MAPPED = Buffer.from("00000000000000000000ffff", "hex");

export function pcapHeader(linkType: number): Buffer {
  return words(PCAP_MAGIC, PCAP_VERSION, 0, 0, SNAP_LENGTH, linkType);
}

export function pcapRecord(packet: Uint8Array, epochMs: number): Buffer {
  const time = [Math.floor(epochMs / 1000), Math.floor((epochMs % 1000) * 1000)];
  return Buffer.concat([words(...time, packet.length, packet.length), packet]);
}

interface Side {
  /** 16 bytes; an IPv4 address is mapped. */
  readonly address: Buffer;
  readonly port: number;
  sequence: number;
}

/** Makes up the IP packets that could have carried a connection's bytes, starting with its handshake. */
export function tcpPackets(
  ends: { local: Endpoint; remote: Endpoint; opener: "local" | "remote"; firstSequence: number },
  emit: (packet: Buffer) => void,
): Tap {
  const side = ({ host, port }: Endpoint): Side => ({ address: addressOf(host), port, sequence: ends.firstSequence });
  const local = side(ends.local);
  const remote = side(ends.remote);
  let open = true;

  function send(from: Side, flags: number, data: Uint8Array = EMPTY): void {
    emit(packet(from, from === local ? remote : local, flags, data));
    from.sequence = (from.sequence + data.length + (flags & (Flag.SYN | Flag.FIN) ? 1 : 0)) >>> 0;
  }

  function carry(from: Side, bytes: Uint8Array): void {
    for (let at = 0; open && at < bytes.length; at += MAX_SEGMENT) {
      send(from, Flag.PSH | Flag.ACK, bytes.subarray(at, at + MAX_SEGMENT));
    }
  }

  const [client, server] = ends.opener === "local" ? [local, remote] : [remote, local];
  send(client, Flag.SYN);
  send(server, Flag.SYN | Flag.ACK);
  send(client, Flag.ACK);
  return {
    sent: (bytes) => carry(local, bytes),
    received: (bytes) => carry(remote, bytes),
    close(): void {
      if (!open) return;
      open = false;
      send(local, Flag.FIN | Flag.ACK);
      send(remote, Flag.FIN | Flag.ACK);
      send(local, Flag.ACK);
    },
  };
}

function packet(from: Side, to: Side, flags: number, data: Uint8Array): Buffer {
  const options = flags & Flag.SYN ? SYN_OPTIONS : EMPTY;
  const header = words(
    (from.port << 16) | to.port,
    from.sequence,
    flags & Flag.ACK ? to.sequence : 0,
    ((5 + options.length / 4) << 28) | (flags << 16) | 0xffff,
    0,
  );
  const length = header.length + options.length + data.length;
  const isV4 = [from, to].every(({ address }) => IPV4_MAPPED.equals(address.subarray(0, IPV4_MAPPED.length)));
  const addresses = Buffer.concat([from, to].map(({ address }) => address.subarray(isV4 ? IPV4_MAPPED.length : 0)));
  header.writeUInt16BE(checksum(addresses, words(TCP, length), header, options, data), 16);
  const ip = isV4
    ? words(0x4500_0000 | (20 + length), 0x4000, (HOP_LIMIT << 24) | (TCP << 16))
    : words(0x6000_0000, (length << 16) | (TCP << 8) | HOP_LIMIT);
  if (isV4) ip.writeUInt16BE(checksum(ip, addresses), 10);
  return Buffer.concat([ip, addresses, header, options, data]);
}

/** RFC 1071. Only the last part may have an odd length. */
function checksum(...parts: Uint8Array[]): number {
  let sum = 0;
  for (const part of parts) {
    for (let at = 0; at < part.length; at += 2) sum += ((part[at] ?? 0) << 8) | (part[at + 1] ?? 0);
  }
  while (sum > 0xffff) sum = (sum % 0x1_0000) + Math.floor(sum / 0x1_0000);
  return sum ^ 0xffff;
}

/** What is no IP address becomes 0.0.0.0. */
function addressOf(host: string): Buffer {
  const bare = host.replace(/%.*/, "");
  const v6 = isIPv6(bare) ? bare : `::ffff:${isIPv4(bare) ? bare : "0.0.0.0"}`;
  // A URL spells every address in hexadecimal groups, with one gap at most.
  const [head = "", tail = ""] = new URL(`http://[${v6}]`).hostname.slice(1, -1).split("::");
  const hex = (groups: string): string => groups.replace(/(\w+):?/g, (_, group) => group.padStart(4, "0"));
  return Buffer.from(hex(head) + hex(tail).padStart(32 - hex(head).length, "0"), "hex");
}

function words(...values: number[]): Buffer {
  const bytes = Buffer.allocUnsafe(values.length * 4);
  for (const [index, value] of values.entries()) bytes.writeUInt32BE(value >>> 0, index * 4);
  return bytes;
}
