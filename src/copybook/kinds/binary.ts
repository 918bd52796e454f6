import type { BinaryField } from "../model/field.ts";
import { pictureRange, type Range } from "./decimal.ts";
import { badData } from "./kind.ts";
import { numberKind, type Units } from "./number.ts";

const BEYOND_PICTURE = "more digits than its picture has; a field that uses its whole binary range is COMP-5";

function range(field: BinaryField): Range {
  if (!field.fullRange) return pictureRange(field);
  const values = 2n ** BigInt(field.length * 8);
  const min = field.signed ? -values / 2n : 0n;
  return { min, max: min + values - 1n, scale: field.scale };
}

function narrow(field: BinaryField): Units<number> {
  const { length, signed } = field;
  const limits = range(field);
  const min = Number(limits.min);
  const max = Number(limits.max);
  // Where the most significant byte lies, and the way to the next.
  const [top, step] = field.littleEndian ? [length - 1, -1] : [0, 1];
  return {
    read(bytes: Uint8Array, at: number): number {
      let units = bytes[at + top] as number;
      if (signed && units > 127) units -= 256;
      // Only a value far out of range is too large to be exact here.
      for (let i = 1; i < length; i++) units = units * 256 + (bytes[at + top + i * step] as number);
      return units < min || units > max ? badData(field, bytes, at, BEYOND_PICTURE) : units;
    },
    write(units: number, bytes: Uint8Array, at: number): void {
      for (let i = length - 1, rest = units; i >= 0; i--, rest = Math.floor(rest / 256))
        bytes[at + top + i * step] = rest & 255;
    },
  };
}

function wide(field: BinaryField): Units<bigint> {
  const { length, signed, littleEndian } = field;
  const { min, max } = range(field);
  if (length < 8) {
    // Only P makes so short a field wide.
    const { read, write } = narrow(field);
    return {
      read: (bytes, at) => BigInt(read(bytes, at) as number),
      write: (units, bytes, at) => write(Number(units), bytes, at),
    };
  }
  const view = (bytes: Uint8Array, at: number): DataView => new DataView(bytes.buffer, bytes.byteOffset + at, 8);
  return {
    read(bytes: Uint8Array, at: number): bigint {
      const word = view(bytes, at);
      const units = signed ? word.getBigInt64(0, littleEndian) : word.getBigUint64(0, littleEndian);
      return units < min || units > max ? badData(field, bytes, at, BEYOND_PICTURE) : units;
    },
    write(units: bigint, bytes: Uint8Array, at: number): void {
      view(bytes, at).setBigUint64(0, BigInt.asUintN(64, units), littleEndian);
    },
  };
}

export const binary = numberKind<BinaryField>({ range, narrow, wide });
