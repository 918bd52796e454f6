import type { Commarea } from "../../agent/link-data.ts";
import type { Credentials } from "../../catalog/catalog.ts";
import type { CodePage } from "../../ebcdic/index.ts";

// ELM Link, as Microsoft's sample server MSCMTICS reads and writes it. Numbers are big-endian.

const REQUEST_HEADER = 35;
const TEXT_FIELD = 8;
const AT = { userId: 0, password: 8, program: 16, length: 24, sent: 26, version: 30, mode: 32, form: 34 } as const;
const VERSION_2 = 0x01;
const SINGLE_CALL = 0x01;
const MICROSOFT_FORM = 0x01;

/** Before the reply header, and before each of its fields. */
export const LENGTH_BYTES = 4;
/** The sample server's longest is 64 bytes. */
export const MAX_REPLY_HEADER = 1024;

export interface ReplyField {
  readonly code: number;
  readonly data: Uint8Array;
}

/** A version 2 single call. The host fills the COMMAREA with zeros after the bytes sent. */
export function encodeRequest(page: CodePage, program: string, data: Commarea, credentials?: Credentials): Buffer {
  const header = Buffer.alloc(REQUEST_HEADER).fill(page.space, 0, AT.length);
  const texts = { userId: credentials?.userId ?? "", password: credentials?.password ?? "", program };
  for (const name of ["userId", "password", "program"] as const) {
    if (page.write(texts[name], header, AT[name], AT[name] + TEXT_FIELD) < 0) {
      throw new RangeError(`ELM Link takes a ${name} of at most ${TEXT_FIELD} characters of code page ${page.name}.`);
    }
  }
  header.writeUInt16BE(data.length, AT.length);
  header.writeUInt32BE(data.commarea.length, AT.sent);
  header[AT.version] = VERSION_2;
  header[AT.mode] = SINGLE_CALL;
  header[AT.form] = MICROSOFT_FORM;
  return Buffer.concat([header, data.commarea]);
}

export function withoutPassword(page: CodePage, request: Buffer): Buffer {
  return Buffer.from(request).fill(page.space, AT.password, AT.password + TEXT_FIELD);
}

/** The fields of a reply header, or undefined unless there are some and they fill it exactly. */
export function decodeFields(header: Buffer): ReplyField[] | undefined {
  const fields: ReplyField[] = [];
  for (let at = 0; at < header.length; ) {
    const start = at + LENGTH_BYTES;
    if (start >= header.length) return undefined;
    at = start + header.readUInt32BE(at);
    if (at === start || at > header.length) return undefined;
    fields.push({ code: header.readUInt8(start), data: header.subarray(start + 1, at) });
  }
  return fields.length > 0 ? fields : undefined;
}
