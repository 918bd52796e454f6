import { type Conversion, compose, InvalidTextError, NO_ROOM } from "../../ebcdic/index.ts";
import type { NodeBase } from "../model/field.ts";
import { badData, type Reader, type Writer } from "./kind.ts";

/** No character decomposes into more. */
const MAX_PARTS = 4;

type Padded = NodeBase & { readonly justified?: true };

/** How one kind of text is stored. */
export interface TextStorage extends Conversion {
  /** The one or two bytes of the character that pads. */
  readonly blank: readonly [number] | readonly [number, number];
}

/** Why a writer refuses a string. */
export interface Refusals {
  readonly tooLong: string;
  readonly missing: string;
}

export function atMost(count: number, unit: "character" | "byte"): string {
  return `must be at most ${count} ${unit}${count === 1 ? "" : "s"} long`;
}

/** Drops blanks and low-values from the side that a writer pads. */
export function paddedReader(field: Padded, { read, blank }: TextStorage): Reader {
  const { length, justified } = field;
  const [first, last = first] = blank;
  const width = blank.length;

  function refuse(error: unknown, bytes: Uint8Array, at: number): never {
    if (!(error instanceof InvalidTextError)) throw error;
    return badData(field, bytes, at, `its byte ${error.offset - at + 1} ${error.fault}`);
  }

  // Nearly all text is of this form.
  if (width === 1 && !justified) {
    return (bytes, at) => {
      let end = at + length;
      for (; end > at; end--) {
        const byte = bytes[end - 1];
        if (byte !== first && byte !== 0) break;
      }
      try {
        return read(bytes, at, end);
      } catch (error) {
        return refuse(error, bytes, at);
      }
    };
  }

  function isPadding(bytes: Uint8Array, at: number): boolean {
    const other = bytes[at + width - 1];
    return (bytes[at] === first && other === last) || (bytes[at] === 0 && other === 0);
  }

  return (bytes, at) => {
    let start = at;
    let end = at + length;
    if (justified) while (start < end && isPadding(bytes, start)) start += width;
    else while (end > start && isPadding(bytes, end - width)) end -= width;
    try {
      return read(bytes, start, end);
    } catch (error) {
      return refuse(error, bytes, at);
    }
  };
}

export function paddedWriter({ length, justified }: Padded, { write, blank }: TextStorage, refusals: Refusals): Writer {
  const [first, last = first] = blank;
  const plain = first === last && !justified;

  /** Decomposed text looks the same as composed, so its length or its accents would be a puzzling reason. */
  function refusal(text: string, code: number, bytes: Uint8Array, at: number): string {
    const composed = text.length > length * MAX_PARTS ? text : compose(text);
    const end = composed === text ? code : write(composed, bytes, at, at + length);
    if (end >= 0) return "is decomposed Unicode (NFD), and fits only when composed (NFC)";
    return end === NO_ROOM ? refusals.tooLong : refusals.missing;
  }

  return (value, bytes, at) => {
    if (typeof value !== "string") return "must be a string";
    const limit = at + length;
    const end = write(value, bytes, at, limit);
    if (end < 0) return refusal(value, end, bytes, at);
    if (plain) {
      for (let i = end; i < limit; i++) bytes[i] = first;
      return undefined;
    }
    const gap = limit - end;
    if (justified) bytes.copyWithin(at + gap, at, end);
    const from = justified ? at : end;
    for (let i = 0; i < gap; i++) bytes[from + i] = i & 1 ? last : first;
    return undefined;
  };
}
