import type { JsonObject } from "../base/json.ts";
import { DataError } from "../copybook/errors.ts";
import { type CodePage, codePage as pageNamed } from "../ebcdic/index.ts";
import { type BodyFormat, bodyFormat } from "./body.ts";
import { EnvelopeError, envelopeRecord } from "./envelope-record.ts";
import { MAX_BODY } from "./limits.ts";
import type { BodyForm } from "./link-data.ts";

export const ENVELOPE_VERSION = 1;

/** HL-REQUEST, less the fields that frame it. An omitted field is blank or zero. */
export interface RequestHeader extends BodyForm {
  readonly requestId: string;
  readonly verb: "LINK" | "COMT" | "BACK" | "INQR" | "PROB" | "SIGN" | "PURG";
  readonly afterLink?: "COMT" | "EXTD";
  readonly programName?: string;
  readonly idleSeconds?: number;
  readonly ledgerKey?: string;
  readonly requestHash?: string;
  readonly attempt?: number;
  readonly retainSeconds?: number;
}

/** HL-REPLY, likewise. */
export interface ReplyHeader {
  readonly requestId: string;
  readonly result:
    | "OKAY"
    | "HELO"
    | "SIGN"
    | "RPLY"
    | "FENC"
    | "BUSY"
    | "DIFF"
    | "LEDG"
    | "ABND"
    | "PGID"
    | "AUTH"
    | "ROLL"
    | "SPLT"
    | "LONG"
    | "BADQ"
    | "BADV";
  readonly uow: "NONE" | "OPEN" | "COMT" | "BACK" | "UNKN";
  readonly taskNumber: number;
  readonly abendCode?: string;
  readonly abendProgram?: string;
  readonly cicsResp?: number;
  readonly cicsResp2?: number;
  readonly fencedAttempt?: number;
}

export interface Message<Header> {
  readonly header: Header;
  readonly body: Uint8Array;
}

export interface MessageFormat<Header> {
  encode(header: Header, body?: Uint8Array): Uint8Array;
  decode(bytes: Uint8Array): Message<Header>;
}

export interface Envelope {
  readonly request: MessageFormat<RequestHeader>;
  readonly reply: MessageFormat<ReplyHeader>;
  readonly body: BodyFormat;
  /** For the little text that a body may hold. */
  readonly page: CodePage;
}

export function createEnvelope(codePage: string): Envelope {
  return {
    request: messageFormat("HL-REQUEST", "HLRQ", codePage),
    reply: messageFormat("HL-REPLY", "HLRP", codePage),
    body: bodyFormat(codePage),
    page: pageNamed(codePage),
  };
}

const VERSION_AT = 4;
const PREFIX_LENGTH = 12;
const EMPTY = new Uint8Array(0);

function messageFormat<Header>(record: string, eyecatcher: string, codePage: string): MessageFormat<Header> {
  const codec = envelopeRecord(record, codePage);
  const mark = [...codec.encode({ eyecatcher }).subarray(0, VERSION_AT)];

  function checkPrefix(bytes: Uint8Array): void {
    if (bytes.length < PREFIX_LENGTH || mark.some((byte, at) => bytes[at] !== byte)) {
      throw new EnvelopeError(`it does not start with ${eyecatcher} in code page ${codePage}`);
    }
    const version = uint32At(bytes, VERSION_AT);
    if (version !== ENVELOPE_VERSION) {
      throw new EnvelopeError(`its envelope has version ${version}, and ours has ${ENVELOPE_VERSION}`, version);
    }
  }

  function decodeHeader(bytes: Uint8Array): JsonObject {
    if (bytes.length < codec.length) throw new EnvelopeError(`it ends after ${bytes.length} bytes, inside its header`);
    try {
      return codec.decode(bytes.subarray(0, codec.length));
    } catch (error) {
      throw error instanceof DataError ? new EnvelopeError(`its ${error.field} is not valid`) : error;
    }
  }

  return {
    encode(header: Header, body: Uint8Array = EMPTY): Uint8Array {
      const bytes = Buffer.allocUnsafe(codec.length + body.length);
      bytes.set(codec.encode({ eyecatcher, envelopeVersion: ENVELOPE_VERSION, bodyLength: body.length, ...header }));
      bytes.set(body, codec.length);
      return bytes;
    },

    decode(bytes: Uint8Array): Message<Header> {
      checkPrefix(bytes);
      const header = decodeHeader(bytes);
      const body = bytes.subarray(codec.length);
      if (header.bodyLength !== body.length || body.length > MAX_BODY) {
        throw new EnvelopeError(`its header announces ${header.bodyLength} bytes of body, and ${body.length} came`);
      }
      // The readers of a header treat a code that they do not know as an error.
      return { header: header as Header, body };
    },
  };
}

function uint32At(bytes: Uint8Array, at: number): number {
  return Buffer.prototype.readUInt32BE.call(bytes, at);
}
