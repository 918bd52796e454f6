import { concat, EMPTY, inRange } from "./fields.ts";
import { FormatError, Sense } from "./sense.ts";

export const GdsId = {
  CNOS: 0x1210,
  EXCHANGE_LOG_NAMES: 0x1211,
  COMPARE_STATES: 0x1213,
  SIGN_ON: 0x1221,
  ERROR_LOG: 0x12e1,
  PIP_PARAMETER: 0x12e2,
  NULL_DATA: 0x12f1,
  USER_CONTROL_DATA: 0x12f2,
  MAP_NAME: 0x12f3,
  ERROR_DATA: 0x12f4,
  PIP: 0x12f5,
  APPLICATION_DATA: 0x12ff,
} as const;

const LL_LENGTH = 2;
const ID_LENGTH = 2;
const MAX_LL = 0x7fff;
const CONTINUED = 0x8000;
const PS_HEADER_LL = 0x0001;

export const MAX_RECORD_DATA = MAX_LL - LL_LENGTH;

/** A general data stream variable, with its pieces joined. */
export interface GdsVariable {
  readonly id: number;
  readonly data: Uint8Array;
}

export type StreamItem =
  /** On a basic conversation. `data` is all that follows LL, and `continued` is the high bit of LL. */
  | { readonly type: "record"; readonly data: Uint8Array; readonly continued: boolean }
  /** On a mapped conversation. */
  | ({ readonly type: "variable" } & GdsVariable)
  /** A sync point message. `data` follows the header's length byte. */
  | { readonly type: "ps-header"; readonly data: Uint8Array };

/** One logical record of a basic conversation. */
export function encodeRecord(data: Uint8Array, continued = false): Uint8Array {
  const length = LL_LENGTH + inRange("the length of a logical record's data", data.length, 0, MAX_RECORD_DATA);
  const record = new Uint8Array(length);
  writeU16(record, 0, continued ? length | CONTINUED : length);
  record.set(data, LL_LENGTH);
  return record;
}

/** A variable of any size, as one logical record or several. Only the first has the id. */
export function encodeVariable(id: number, data: Uint8Array): Uint8Array {
  const pieces = Math.ceil((ID_LENGTH + data.length) / MAX_RECORD_DATA);
  const bytes = new Uint8Array(pieces * LL_LENGTH + ID_LENGTH + data.length);
  writeU16(bytes, LL_LENGTH, id);
  for (let start = 0, taken = 0; start < bytes.length; start += MAX_LL) {
    const length = Math.min(MAX_LL, bytes.length - start);
    const header = start === 0 ? LL_LENGTH + ID_LENGTH : LL_LENGTH;
    writeU16(bytes, start, start + length < bytes.length ? length | CONTINUED : length);
    bytes.set(data.subarray(taken, taken + length - header), start + header);
    taken += length - header;
  }
  return bytes;
}

export function encodePsHeader(data: Uint8Array): Uint8Array {
  return concat([0, PS_HEADER_LL, 1 + inRange("the length of a PS header's data", data.length, 1, 254)], data);
}

/** Splits the id from a record's data. CNOS, PIP and error logs reach a basic conversation as such records. */
export function decodeVariable(recordData: Uint8Array): GdsVariable {
  if (recordData.length < ID_LENGTH) throw new FormatError(Sense.RU_DATA_ERROR, "a GDS variable has no id");
  return { id: ((recordData[0] ?? 0) << 8) | (recordData[1] ?? 0), data: recordData.subarray(ID_LENGTH) };
}

function writeU16(target: Uint8Array, offset: number, value: number): void {
  target[offset] = value >> 8;
  target[offset + 1] = value;
}

/**
 * Finds the records in a conversation's RUs, wherever those are cut. An item that lies within one RU is a view of
 * it, so an RU must not be changed once pushed. After a FormatError the reader needs `reset`.
 */
export class RecordReader {
  private readonly mapped: boolean;
  private readonly maxBytes: number;
  private expecting: "ll" | "ll-low" | "record" | "ps-length" | "ps-header" = "ll";
  private llHigh = 0;
  /** The bytes of the current record or PS header that are still to come. */
  private missing = 0;
  private continued = false;
  /** Copies, not views: a partner that sends one byte at a time must not pin a buffer with each. */
  private held = EMPTY;
  private heldLength = 0;

  /** `maxBytes` limits the data of one record or, on a mapped conversation, of one whole variable. */
  constructor(conversationType: "basic" | "mapped", maxBytes: number) {
    this.mapped = conversationType === "mapped";
    this.maxBytes = maxBytes;
  }

  /** Whether part of an item has been read. A chain may end there only before an FMH-7. */
  get midRecord(): boolean {
    return this.expecting !== "ll" || (this.mapped && this.continued);
  }

  /** Drops the part of an item that has been read. */
  reset(): void {
    this.expecting = "ll";
    this.continued = false;
    this.held = EMPTY;
    this.heldLength = 0;
  }

  /** Takes the next RU, without any FM header, and returns the items that it completes. */
  push(ru: Uint8Array): StreamItem[] {
    const items: StreamItem[] = [];
    let offset = 0;
    while (offset < ru.length) {
      if (!this.inBody) this.readLengthByte(ru[offset++] ?? 0);
      if (!this.inBody) continue;
      const part = ru.subarray(offset, offset + this.missing);
      offset += part.length;
      this.missing -= part.length;
      if (this.missing > 0) {
        this.hold(part);
      } else if (this.mapped && this.continued) {
        this.hold(part);
        this.expecting = "ll";
      } else {
        items.push(this.finish(part));
      }
    }
    return items;
  }

  private get inBody(): boolean {
    return this.expecting === "record" || this.expecting === "ps-header";
  }

  private readLengthByte(byte: number): void {
    if (this.expecting === "ll") {
      this.llHigh = byte;
      this.expecting = "ll-low";
    } else if (this.expecting === "ll-low") {
      this.begin((this.llHigh << 8) | byte);
    } else {
      if (byte < 2) throw new FormatError(Sense.RU_DATA_ERROR, "a PS header is empty");
      this.missing = byte - 1;
      this.expecting = "ps-header";
    }
  }

  private begin(ll: number): void {
    if (ll === PS_HEADER_LL) {
      if (this.mapped && this.continued) throw new FormatError(Sense.RU_DATA_ERROR, "a PS header splits a variable");
      this.expecting = "ps-length";
      return;
    }
    this.missing = (ll & MAX_LL) - LL_LENGTH;
    if (this.missing < 0) throw new FormatError(Sense.RU_DATA_ERROR, `a logical record has length ${ll & MAX_LL}`);
    if (this.heldLength + this.missing - (this.mapped ? ID_LENGTH : 0) > this.maxBytes) {
      throw new FormatError(Sense.INSUFFICIENT_RESOURCE, `a record is over the limit of ${this.maxBytes} bytes`);
    }
    this.continued = (ll & CONTINUED) !== 0;
    this.expecting = "record";
  }

  private hold(part: Uint8Array): void {
    const length = this.heldLength + part.length;
    if (length > this.held.length) {
      // Doubling keeps the copying linear however small the pieces of a variable are.
      const grown = new Uint8Array(Math.max(length + this.missing, 2 * this.held.length));
      grown.set(this.held.subarray(0, this.heldLength));
      this.held = grown;
    }
    this.held.set(part, this.heldLength);
    this.heldLength = length;
  }

  private finish(last: Uint8Array): StreamItem {
    let data = last;
    if (this.heldLength > 0) {
      this.hold(last);
      data = this.held.subarray(0, this.heldLength);
    }
    const { expecting, continued } = this;
    this.reset();
    if (expecting === "ps-header") return { type: "ps-header", data };
    if (!this.mapped) return { type: "record", data, continued };
    const variable = decodeVariable(data);
    return { type: "variable", id: variable.id, data: variable.data };
  }
}
