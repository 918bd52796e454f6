import { UserError } from "../../base/user-error.ts";
import type { FileDefinition } from "./keyed-file.ts";

const RDW = 4;

/** A record on its way into a file, and where it was found. */
export interface SourceRecord {
  readonly bytes: Uint8Array;
  readonly place: string;
}

/** Splits a data set that was transferred in binary. */
export function splitDataSet(data: Buffer, definition: FileDefinition): Iterable<SourceRecord> {
  return definition.format === "rdw" ? splitVariable(data) : splitFixed(data, definition.recordLength);
}

function* splitFixed(data: Buffer, recordLength: number): Generator<SourceRecord> {
  const whole = Math.floor(data.length / recordLength);
  const rest = data.length % recordLength;
  if (rest !== 0) {
    throw new UserError(
      `${placeOf(whole + 1, data.length - rest)} has only ${rest} bytes: ` +
        `${data.length} bytes do not divide into records of ${recordLength}.${fixedHint(data, recordLength)}`,
    );
  }
  // Lines and their ends can add up to a multiple of the record length by chance.
  const drifting = [1, 2].some((extra) => hasLineEnds(data, recordLength + extra));
  if (drifting && whole > 1) throw new UserError(`it does not hold records of ${recordLength} bytes.${TEXT_HINT}`);
  for (let index = 0; index < whole; index++) {
    const at = index * recordLength;
    yield { bytes: data.subarray(at, at + recordLength), place: placeOf(index + 1, at) };
  }
}

function* splitVariable(data: Buffer): Generator<SourceRecord> {
  for (let at = 0, number = 1; at < data.length; number++) {
    const place = placeOf(number, at);
    const length = rdwLength(data, at);
    if (length === undefined) {
      const found = data.toString("hex", at, at + RDW).toUpperCase();
      const hint = looksLikeText(data) ? TEXT_HINT : " Transfer it with its RDWs, or use format: fixed.";
      throw new UserError(`${place} starts with X'${found}', which is no record descriptor word.${hint}`);
    }
    if (at + length > data.length) {
      throw new UserError(`${place} is cut short: its RDW says ${length} bytes, and ${data.length - at} are left`);
    }
    yield { bytes: data.subarray(at + RDW, at + length), place };
    at += length;
  }
}

/** An RDW is a halfword length that counts the RDW too, then two zero bytes. */
function rdwLength(data: Buffer, at: number): number | undefined {
  if (at + RDW > data.length || data.readUInt16BE(at + 2) !== 0) return undefined;
  const length = data.readUInt16BE(at);
  return length >= RDW ? length : undefined;
}

function placeOf(number: number, offset: number): string {
  return `record ${number} at offset ${offset}`;
}

const TEXT_HINT = " It looks like text with line ends. Transfer the data set in binary, so that it stays EBCDIC.";

function fixedHint(data: Buffer, recordLength: number): string {
  if (looksLikeText(data) || hasLineEnds(data, recordLength + 1)) return TEXT_HINT;
  let at = 0;
  for (let length = rdwLength(data, at); length !== undefined; length = rdwLength(data, at)) at += length;
  return at === data.length ? " It looks like records with RDWs: try format: rdw." : " Check recordLength.";
}

function looksLikeText(data: Buffer): boolean {
  const sample = data.toString("latin1", 0, 2 ** 16).replace(/^\xef\xbb\xbf/, "");
  return sample.includes("\n") && /^[\t\r\n -~]*$/.test(sample);
}

/** Whether every line of this length ends in ASCII LF, or in EBCDIC NL or LF. */
function hasLineEnds(data: Buffer, lineLength: number): boolean {
  const end = data[lineLength - 1];
  if (data.length % lineLength !== 0 || (end !== 0x0a && end !== 0x15 && end !== 0x25)) return false;
  for (let at = lineLength - 1; at < data.length; at += lineLength) if (data[at] !== end) return false;
  return true;
}
