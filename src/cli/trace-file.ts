import { randomInt } from "node:crypto";
import { closeSync, ftruncateSync, lstatSync, openSync, readSync, unlinkSync, writeFileSync } from "node:fs";
import type { Log } from "../base/log.ts";
import type { Endpoint, Tap, Tracer } from "../base/tracer.ts";
import { messageOf, UserError } from "../base/user-error.ts";
import { pcapHeader, pcapRecord, RAW_IP, tcpPackets } from "./trace-packets.ts";

const MAX_BYTES = 256 * 1024 * 1024;
const HEADER = pcapHeader(RAW_IP);

/** A pcap file. Each packet is written at once, so the file is usable however the process ends. */
export class TraceFile implements Tracer {
  readonly #path: string;
  readonly #log: Log;
  readonly #maxBytes: number;
  /** Absent once the trace has stopped. */
  #file: number | undefined;
  #length: number = HEADER.length;

  constructor(path: string, log: Log, maxBytes: number = MAX_BYTES) {
    this.#path = path;
    this.#log = log;
    this.#maxBytes = maxBytes;
    try {
      removeOldTrace(path);
      // Always a new file, because an old one could have other readers.
      this.#file = openSync(path, "wx", 0o600);
      writeFileSync(this.#file, HEADER);
    } catch (error) {
      throw new UserError(`Cannot write a trace to ${path}: ${messageOf(error)}`);
    }
  }

  connection(local: Endpoint, remote: Endpoint, opener: "local" | "remote"): Tap {
    // By its first sequence number, Wireshark tells a connection from an earlier one on the same ports.
    const tap = tcpPackets({ local, remote, opener, firstSequence: randomInt(2 ** 32) }, (each) => this.#write(each));
    return {
      sent: (bytes: Uint8Array): void => {
        if (this.#file !== undefined) tap.sent(bytes);
      },
      received: (bytes: Uint8Array): void => {
        if (this.#file !== undefined) tap.received(bytes);
      },
      close: tap.close,
    };
  }

  #write(packet: Buffer): void {
    const file = this.#file;
    if (file === undefined) return;
    const record = pcapRecord(packet, performance.timeOrigin + performance.now());
    try {
      if (this.#length + record.length > this.#maxBytes) throw new Error(`it may hold ${this.#maxBytes} bytes`);
      writeFileSync(file, record);
      this.#length += record.length;
    } catch (error) {
      this.#stop(file, messageOf(error));
    }
  }

  #stop(file: number, reason: string): void {
    this.#file = undefined;
    this.#log.warn({ file: this.#path, reason }, "the trace has stopped");
    try {
      ftruncateSync(file, this.#length);
      closeSync(file);
    } catch {
      // Wireshark still reads the packets before one that is cut.
    }
  }
}

function removeOldTrace(path: string): void {
  const old = lstatSync(path, { throwIfNoEntry: false });
  if (!old) return;
  if (!old.isFile() || (old.size > 0 && !startsLikeTrace(path))) {
    throw new Error("it exists, and is not an earlier trace");
  }
  unlinkSync(path);
}

function startsLikeTrace(path: string): boolean {
  const start = Buffer.alloc(HEADER.length);
  const file = openSync(path, "r");
  try {
    readSync(file, start);
  } finally {
    closeSync(file);
  }
  return start.equals(HEADER);
}
