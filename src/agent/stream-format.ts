import { createEnvelope, ENVELOPE_VERSION, type Envelope } from "./envelope.ts";
import { envelopeRecord } from "./envelope-record.ts";
import { MAX_BODY } from "./limits.ts";
import { type SignOnFormat, signOnFormat } from "./sign-on.ts";
import type { Stream } from "./stream.ts";

/**
 * Gives the next message, or undefined if the connection ends before all of it has come.
 * It stops early at a wrong eyecatcher, version or length, and the envelope then refuses what it gives.
 */
export type MessageReader = (stream: Stream) => Promise<Uint8Array | undefined>;

/** The agent's messages on a socket, in one code page. */
export interface StreamFormat {
  readonly envelope: Envelope;
  readonly signOn: SignOnFormat;
  readonly readRequest: MessageReader;
  readonly readReply: MessageReader;
}

const BODY_LENGTH_AT = 8;
const PREFIX_LENGTH = 12;

const built = new Map<string, StreamFormat>();

export function streamFormat(codePage: string): StreamFormat {
  const format = built.get(codePage) ?? {
    envelope: createEnvelope(codePage),
    signOn: signOnFormat(codePage),
    readRequest: messageReader("HL-REQUEST", "HLRQ", codePage),
    readReply: messageReader("HL-REPLY", "HLRP", codePage),
  };
  built.set(codePage, format);
  return format;
}

function messageReader(record: string, eyecatcher: string, codePage: string): MessageReader {
  const header = envelopeRecord(record, codePage).encode({ eyecatcher, envelopeVersion: ENVELOPE_VERSION });
  return async (stream) => {
    if (!(await stream.fill(PREFIX_LENGTH))) return undefined;
    const { unread } = stream;
    if (unread.compare(header, 0, BODY_LENGTH_AT, 0, BODY_LENGTH_AT) !== 0) return stream.take(unread.length);
    const bodyLength = unread.readUInt32BE(BODY_LENGTH_AT);
    const length = header.length + (bodyLength > MAX_BODY ? 0 : bodyLength);
    return (await stream.fill(length)) ? stream.take(length) : undefined;
  };
}
