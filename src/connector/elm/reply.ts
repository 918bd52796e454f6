import type { Stream } from "../../agent/stream.ts";
import { Failure } from "../../base/failure.ts";
import type { CodePage } from "../../ebcdic/index.ts";
import { socketReason } from "../sockets/connect.ts";
import { readRefusal } from "../sockets/refusal.ts";
import { decodeFields, LENGTH_BYTES, MAX_REPLY_HEADER, type ReplyField } from "./format.ts";

/** The server's version, user data, and "ran OK". */
const HARMLESS: ReadonlySet<number> = new Set([0x01, 0x02, 0x07]);
const BAD_PROGRAM = 0x03;
const INQUIRE_FAILED = 0x05;
const PROGRAM_STATUS = 0x06;
const ABEND = 0x08;
const OTHER_ERRORS: Readonly<Record<number, string>> = {
  4: "a bad transaction id",
  9: "that the run failed",
  10: "a bad request",
  11: "an exception of its own",
};
const PGMIDERR = "027";

/** Gives the COMMAREA, if no error was reported and all `length` bytes came. Otherwise it rejects with a Failure. */
export async function readReply(stream: Stream, page: CodePage, program: string, length: number): Promise<Uint8Array> {
  async function read(count: number, what: string): Promise<Buffer> {
    if (await stream.fill(count)) return stream.take(count);
    const why = stream.error ? `: ${socketReason(stream.error)}` : "";
    const detail = `The connection to the host ended after ${stream.unread.length} of the ${count} bytes of ${what}${why}.`;
    throw new Failure("CICS_DIED", "unknown", detail);
  }

  const prefix = await read(LENGTH_BYTES, "the reply's length");
  const refusal = await readRefusal(stream, prefix);
  if (refusal) throw new Failure("SYSTEM_ERROR", "unknown", `The listener did not start the ELM server: ${refusal}.`);
  const size = prefix.readUInt32BE();
  const fields = size <= MAX_REPLY_HEADER && decodeFields(await read(size, "the reply header"));
  if (!fields) throw new Failure("SYSTEM_ERROR", "unknown", "The host's answer is not an ELM reply header.");
  const error = fields.find(({ code }) => !HARMLESS.has(code));
  if (error) throw failureOf(error, page, program);
  return await read(length, "the COMMAREA");
}

/** The server never backs out. Only its look at the program is known to come before the link. */
function failureOf({ code, data }: ReplyField, page: CodePage, program: string): Failure {
  const text = String.fromCharCode(...[...data].map((byte) => page.units[byte] ?? 0))
    .replace(/[^!-~]+/g, " ")
    .trim();
  switch (code) {
    case INQUIRE_FAILED:
      return text === PGMIDERR
        ? new Failure("UNKNOWN_PROGRAM", "not-run", `The host has no program ${program}.`)
        : new Failure("SYSTEM_ERROR", "not-run", `The ELM server could not inquire about ${program}: RESP ${text}.`);
    case PROGRAM_STATUS:
      return new Failure("UNKNOWN_PROGRAM", "not-run", `Program ${program} cannot be used: its status is ${text}.`);
    case BAD_PROGRAM:
      return new Failure("UNKNOWN_PROGRAM", "unknown", `The ELM server could not link to program ${program}.`);
    case ABEND: {
      const detail = `Program ${program} abended. The ELM server gives no abend code, and may commit what was done.`;
      return new Failure("TRANSACTION_ABEND", "unknown", detail);
    }
    default: {
      const what = OTHER_ERRORS[code] ?? `code X'${code.toString(16).toUpperCase().padStart(2, "0")}'`;
      return new Failure("SYSTEM_ERROR", "unknown", `The ELM server reported ${what}.`);
    }
  }
}
