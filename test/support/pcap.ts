import type { Chunk } from "./tcp-proxy.ts";

export const SERVER_PORT = 2067;
export const USER_LINK_TYPE = 147;

const RAW_IP = 101;
const MAX_SEGMENT = 60_000;

/** A pcap file with one packet for each frame. */
export function pcap(linkType: number, frames: Uint8Array[]) {
  const words = (...values: number[]) => {
    const bytes = Buffer.alloc(values.length * 4);
    for (const [index, value] of values.entries()) bytes.writeUInt32BE(value, index * 4);
    return bytes;
  };
  const packets = frames.flatMap((frame, index) => [words(index, 0, frame.length, frame.length), frame]);
  return Buffer.concat([words(0xa1b2c3d4, 0x00020004, 0, 0, 0x40000, linkType), ...packets]);
}

/** A proxy's recording as TCP segments between 127.0.0.1 and SERVER_PORT of 127.0.0.2. Checksums are zero. */
export function tcpPcap(chunks: Chunk[]) {
  const sent = new Map<string, number>();
  const frames: Buffer[] = [];
  for (const { connection, from, bytes } of chunks) {
    const client = { key: `client ${connection}`, address: 0x7f000001, port: 40_000 + connection };
    const server = { key: `server ${connection}`, address: 0x7f000002, port: SERVER_PORT };
    const [source, sink] = from === "client" ? [client, server] : [server, client];
    for (let at = 0; at < bytes.length; at += MAX_SEGMENT) {
      const payload = bytes.subarray(at, at + MAX_SEGMENT);
      const sequence = sent.get(source.key) ?? 1;
      sent.set(source.key, sequence + payload.length);
      const header = Buffer.alloc(40);
      header[0] = 0x45;
      header.writeUInt16BE(header.length + payload.length, 2);
      header[8] = 64;
      header[9] = 6;
      header.writeUInt32BE(source.address, 12);
      header.writeUInt32BE(sink.address, 16);
      header.writeUInt16BE(source.port, 20);
      header.writeUInt16BE(sink.port, 22);
      header.writeUInt32BE(sequence, 24);
      header.writeUInt32BE(sent.get(sink.key) ?? 1, 28);
      header.writeUInt16BE(0x5018, 32); // five words of header; PSH and ACK
      header.writeUInt16BE(0xffff, 34);
      frames.push(Buffer.concat([header, payload]));
    }
  }
  return pcap(RAW_IP, frames);
}
