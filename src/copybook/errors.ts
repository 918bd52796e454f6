import { UserError } from "../base/user-error.ts";

const BYTES_SHOWN = 32;
const HEX = Array.from({ length: 256 }, (_, byte) => byte.toString(16).toUpperCase().padStart(2, "0"));

/** Bytes that do not fit their copybook. */
export class DataError extends UserError {
  override name = "DataError";
  /** The COBOL name. */
  readonly field: string;
  /** From the start of the record, counting from 0. */
  readonly offset: number;
  /** The cause, without the bytes. */
  readonly reason: string;
  readonly #bytes: Uint8Array;

  constructor(field: string, offset: number, bytes: Uint8Array, reason: string) {
    // The fault is in the data, so a stack trace tells nothing. It would be most of the cost of trying a REDEFINES.
    const { stackTraceLimit } = Error;
    Reflect.set(Error, "stackTraceLimit", 0);
    super(`${field} at offset ${offset}${showBytes(bytes)}: ${reason}`);
    Reflect.set(Error, "stackTraceLimit", stackTraceLimit);
    this.field = field;
    this.offset = offset;
    this.reason = reason;
    this.#bytes = bytes;
  }

  movedTo(offset: number): DataError {
    return new DataError(this.field, offset, this.#bytes, this.reason);
  }

  withoutBytes(): DataError {
    return new DataError(this.field, this.offset, new Uint8Array(), this.reason);
  }
}

function showBytes(bytes: Uint8Array): string {
  let hex = "";
  for (let i = 0; i < bytes.length && i < BYTES_SHOWN; i++) hex += HEX[bytes[i] as number];
  return hex && ` (X'${hex}${bytes.length > BYTES_SHOWN ? "..." : ""}')`;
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
