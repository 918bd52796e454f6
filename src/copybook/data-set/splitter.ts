import { UserError } from "../../base/user-error.ts";
import { RDW_LENGTH, rdwLength } from "./rdw.ts";
import { TransferCheck } from "./transfer-check.ts";

/** How a data set marks off its records. */
export type RecordFormat = { readonly format: "fixed"; readonly recordLength: number } | { readonly format: "rdw" };

/** What the user's command or config calls each setting, for the advice in an error. */
export interface SettingNames {
  readonly fixed: string;
  readonly rdw: string;
  readonly recordLength: string;
}

export interface DataSetRecord {
  /** Without its RDW. */
  readonly bytes: Buffer;
  /** Counts from 1. */
  readonly number: number;
  /** Where the record, or its RDW, starts in the data set. */
  readonly offset: number;
}

export function placeOf({ number, offset }: Omit<DataSetRecord, "bytes">): string {
  return `record ${number} at offset ${offset}`;
}

/** Splits a data set that was transferred in binary, however its bytes arrive. It holds one record at most. */
export class Splitter {
  readonly #recordLength: number | undefined;
  readonly #names: SettingNames;
  readonly #transfer: TransferCheck;
  #held: Buffer[] = [];
  #heldLength = 0;
  #number = 1;
  #offset = 0;

  constructor(format: RecordFormat, names: SettingNames) {
    this.#recordLength = format.format === "fixed" ? format.recordLength : undefined;
    this.#names = names;
    this.#transfer = new TransferCheck(this.#recordLength);
  }

  /** The records that this chunk completes. */
  *push(chunk: Buffer): Generator<DataSetRecord> {
    this.#transfer.see(chunk);
    this.#held.push(chunk);
    this.#heldLength += chunk.length;
    if (this.#heldLength < (this.#recordLength ?? RDW_LENGTH)) return;
    const data = this.#held.length === 1 ? chunk : Buffer.concat(this.#held);
    const skip = this.#recordLength === undefined ? RDW_LENGTH : 0;
    let at = 0;
    while (at + skip <= data.length) {
      const length = this.#recordLength ?? this.#describedLength(data, at);
      if (at + length > data.length) break;
      yield { bytes: data.subarray(at + skip, at + length), number: this.#number++, offset: this.#offset };
      this.#offset += length;
      at += length;
    }
    this.#held = at < data.length ? [data.subarray(at)] : [];
    this.#heldLength = data.length - at;
  }

  /** Throws unless the data set ended with a whole record. */
  end(): void {
    const left = this.#heldLength;
    if (left === 0) {
      if (this.#number <= 2 || !this.#transfer.hasLineEnds) return;
      throw new UserError(`it does not hold records of ${this.#recordLength} bytes.${this.advice}`);
    }
    if (this.#recordLength !== undefined) {
      throw new UserError(
        `${this.#place} has only ${left} byte${left === 1 ? "" : "s"}: ` +
          `${this.#offset + left} bytes do not divide into records of ${this.#recordLength}.` +
          (this.advice || ` Check ${this.#names.recordLength}.`),
      );
    }
    const length = rdwLength(Buffer.concat(this.#held), 0);
    const cause = length ? `its RDW says ${length} bytes, and ${left} are left` : "the data ends inside its RDW";
    throw new UserError(`${this.#place} is cut short: ${cause}`);
  }

  /** A sentence or two, after a space, when the bytes so far look like another format. Otherwise empty. */
  get advice(): string {
    if (this.#transfer.looksLikeText || this.#transfer.hasLineEnds) {
      return " It looks like text with line ends. Transfer the data set in binary, so that it stays EBCDIC.";
    }
    const described = this.#recordLength !== undefined && this.#transfer.looksDescribed;
    return described ? ` It looks like records with RDWs: try ${this.#names.rdw}.` : "";
  }

  get #place(): string {
    return placeOf({ number: this.#number, offset: this.#offset });
  }

  #describedLength(data: Buffer, at: number): number {
    const length = rdwLength(data, at);
    if (length !== undefined) return length;
    const found = data.toString("hex", at, at + RDW_LENGTH).toUpperCase();
    const advice = this.advice || ` Transfer it with its RDWs, or ${this.#names.fixed}.`;
    throw new UserError(`${this.#place} starts with X'${found}', which is no record descriptor word.${advice}`);
  }
}
