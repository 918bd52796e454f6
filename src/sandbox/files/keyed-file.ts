import type { FileSpec } from "../../catalog/sandbox-spec.ts";
import { OrderedMap } from "./ordered-map.ts";

/** Keys and records are held as latin1 strings: they cannot change under us, and they sort by byte. */
export type ByteString = string;

export function toByteString(bytes: Uint8Array): ByteString {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString("latin1");
}

export function toBytes(text: ByteString): Buffer {
  return Buffer.from(text, "latin1");
}

export function showKey(key: ByteString): string {
  return `X'${toBytes(key).toString("hex").toUpperCase()}'`;
}

export interface FileDefinition extends Pick<FileSpec, "format" | "recordLength" | "key"> {
  readonly name: string;
  /** The SHA-256 of the data set or seed module that the file was loaded from. */
  readonly sourceHash?: string;
}

/** How much all files may hold together, as `weightOf` counts it. They live in memory. */
export const MAX_REGION_BYTES = 512 * 2 ** 20;
const RECORD_OVERHEAD = 64;

export function weightOf(key: ByteString, record: ByteString): number {
  return RECORD_OVERHEAD + key.length + record.length;
}

/** The committed records of one file, like a VSAM KSDS. */
export class KeyedFile {
  readonly definition: FileDefinition;
  readonly records = new OrderedMap<ByteString>();
  weight = 0;

  constructor(definition: FileDefinition) {
    this.definition = definition;
  }

  keyOf(record: ByteString): ByteString {
    const { offset, length } = this.definition.key;
    return record.slice(offset, offset + length);
  }

  /** Why a record of this length does not belong in the file, if it does not. */
  lengthProblem(length: number): string | undefined {
    const { format, recordLength, key } = this.definition;
    const least = format === "fixed" ? recordLength : key.offset + key.length;
    if (length >= least && length <= recordLength) return undefined;
    const range = least === recordLength ? `${least}` : `${least} to ${recordLength}`;
    return `has ${length} bytes, but the file's records have ${range}`;
  }

  /** Stores a record, or with null removes it. */
  apply(key: ByteString, record: ByteString | null): void {
    const old = this.records.get(key);
    if (old !== undefined) this.weight -= weightOf(key, old);
    if (record === null) {
      this.records.delete(key);
    } else {
      this.records.set(key, record);
      this.weight += weightOf(key, record);
    }
  }
}

export interface Update {
  readonly file: KeyedFile;
  readonly key: ByteString;
  /** Null for a delete. */
  readonly record: ByteString | null;
}
