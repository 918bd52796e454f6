import { readFileSync } from "node:fs";
import type { Tap } from "../../src/base/tracer.ts";
import { pcapHeader, pcapRecord, RAW_IP, tcpPackets } from "../../src/cli/trace-packets.ts";
import type { Chunk } from "./tcp-proxy.ts";

export const SERVER_PORT = 2067;
export const USER_LINK_TYPE = 147;

/** A pcap file with one packet for each frame. */
export function pcap(linkType: number, frames: Uint8Array[]) {
  return Buffer.concat([pcapHeader(linkType), ...frames.map((frame, index) => pcapRecord(frame, index * 1000))]);
}

/** A proxy's recording as TCP segments between 127.0.0.1 and SERVER_PORT of 127.0.0.2. */
export function tcpPcap(chunks: Chunk[]) {
  const taps: Tap[] = [];
  const frames: Buffer[] = [];
  const remote = { host: "127.0.0.2", port: SERVER_PORT };
  for (const { connection, from, bytes } of chunks) {
    const local = { host: "127.0.0.1", port: 40_000 + connection };
    taps[connection] ??= tcpPackets({ local, remote, opener: "local", firstSequence: 0 }, (each) => frames.push(each));
    taps[connection][from === "client" ? "sent" : "received"](bytes);
  }
  return pcap(RAW_IP, frames);
}

/** The packets of a pcap file. It throws if the file ends inside one. */
export function packetsOf(file: string) {
  const bytes = readFileSync(file);
  const packets: Buffer[] = [];
  for (let at = 24; at < bytes.length; ) {
    const end = at + 16 + bytes.readUInt32BE(at + 8);
    if (end > bytes.length) throw new Error(`${file} ends inside a packet`);
    packets.push(bytes.subarray(at + 16, end));
    at = end;
  }
  return packets;
}
