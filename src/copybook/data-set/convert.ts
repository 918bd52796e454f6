import { findLoss } from "../../base/exact-json.ts";
import { UserError } from "../../base/user-error.ts";
import type { Codec } from "../codec/index.ts";
import { DataError, InputError } from "../errors.ts";
import { type Line, LineSplitter } from "./lines.ts";
import { MAX_DESCRIBED_LENGTH, RDW_LENGTH, withRdw } from "./rdw.ts";
import { type DataSetRecord, placeOf, type RecordFormat, type SettingNames, Splitter } from "./splitter.ts";

/** Turns a stream's chunks into one piece of output for each record. */
export interface Converter {
  push(chunk: Buffer): Iterable<Uint8Array>;
  end(): Iterable<Uint8Array>;
}

/** From a data set to JSON Lines. `blank` or low-values may pad a fixed-length record. */
export function dataSetDecoder(codec: Codec, format: RecordFormat, blank: number, names: SettingNames): Converter {
  const splitter = new Splitter(format, names);
  const padded = format.format === "fixed" && format.recordLength > codec.length;

  /** Anything but padding would be lost: with twice the true length, every other record. */
  function unpad(bytes: Buffer): Buffer {
    for (let at = codec.length; at < bytes.length; at++) {
      if (bytes[at] === blank || bytes[at] === 0) continue;
      const reason = `it is not blanks or low-values; check ${names.recordLength}, or cover it with a FILLER`;
      throw new DataError("the padding", at, bytes.subarray(at), reason);
    }
    return bytes.subarray(0, codec.length);
  }

  function decode(record: DataSetRecord): string {
    try {
      return JSON.stringify(codec.decode(padded ? unpad(record.bytes) : record.bytes));
    } catch (error) {
      if (!(error instanceof DataError)) throw error;
      const { advice } = splitter;
      throw new UserError(`${placeOf(record)}: ${error.message}${advice && `.${advice}`}`);
    }
  }

  return {
    *push(chunk: Buffer): Generator<Uint8Array> {
      for (const record of splitter.push(chunk)) yield Buffer.from(`${decode(record)}\n`);
    },
    end(): Uint8Array[] {
      splitter.end();
      return [];
    },
  };
}

/** From JSON Lines to a data set. `blank` pads a fixed-length record. */
export function dataSetEncoder(codec: Codec, format: RecordFormat, blank: number): Converter {
  const splitter = new LineSplitter();

  function* encode(lines: Iterable<Line>): Generator<Uint8Array> {
    for (const { text, number } of lines) {
      // Trimming also drops a byte order mark, which files joined end to end have on later lines too.
      const json = text.trim();
      if (json === "" || json === DOS_END_OF_FILE) continue;
      try {
        yield frame(codec.encode(parseExactly(json)), format, blank);
      } catch (error) {
        throw error instanceof UserError ? new UserError(`line ${number}: ${error.message}`) : error;
      }
    }
  }

  return { push: (chunk) => encode(splitter.push(chunk)), end: () => encode(splitter.end()) };
}

const DOS_END_OF_FILE = "\x1a";

function parseExactly(json: string): unknown {
  let value: unknown;
  try {
    value = JSON.parse(json);
  } catch (error) {
    // The parser's message can quote the data, which does not belong in a log.
    const position = /at position (\d+)/.exec(String(error))?.[1];
    const where = position === undefined ? "" : ` at character ${Number(position) + 1}`;
    throw new UserError(`it is not valid JSON${where}. ${ONE_A_LINE}`);
  }
  if (Array.isArray(value)) throw new UserError(`it is an array. ${ONE_A_LINE}`);
  const loss = findLoss(json, value);
  if (loss) throw new InputError([loss]);
  return value;
}

const ONE_A_LINE = "JSON Lines has one whole object on each line, with no commas or brackets between them.";

function frame(record: Uint8Array, format: RecordFormat, blank: number): Uint8Array {
  const room = format.format === "fixed" ? format.recordLength : MAX_DESCRIBED_LENGTH - RDW_LENGTH;
  if (record.length > room) {
    const limit = format.format === "fixed" ? "the record length is" : "an RDW allows";
    throw new UserError(`the record takes ${record.length} bytes, and ${limit} ${room}`);
  }
  if (format.format === "rdw") return withRdw(record);
  if (record.length === room) return record;
  const padded = Buffer.alloc(room, blank);
  padded.set(record);
  return padded;
}
