import { UserError } from "../base/user-error.ts";

const BYTES_SHOWN = 32;

/** Bytes that do not fit their copybook. */
export class DataError extends UserError {
  override name = "DataError";
  /** The COBOL name. */
  readonly field: string;
  /** From the start of the record, counting from 0. */
  readonly offset: number;
  /** The cause, without the bytes. */
  readonly reason: string;

  constructor(field: string, offset: number, bytes: Uint8Array, reason: string) {
    const hex = Buffer.from(bytes.subarray(0, BYTES_SHOWN)).toString("hex").toUpperCase();
    const shown = hex && ` (X'${hex}${bytes.length > BYTES_SHOWN ? "..." : ""}')`;
    super(`${field} at offset ${offset}${shown}: ${reason}`);
    this.field = field;
    this.offset = offset;
    this.reason = reason;
  }
}

export interface InputMistake {
  /** An RFC 6901 JSON pointer. */
  readonly pointer: string;
  /** Never repeats the value, which may be a secret. */
  readonly reason: string;
}

/** A value that does not fit its copybook. */
export class InputError extends UserError {
  override name = "InputError";
  readonly errors: InputMistake[];

  constructor(errors: InputMistake[]) {
    super(errors.map(({ pointer, reason }) => `${pointer || "the record"} ${reason}`).join("; "));
    this.errors = errors;
  }
}
