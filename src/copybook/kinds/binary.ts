import type { BinaryField } from "../model/model.ts";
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
  return {
    read(bytes: Uint8Array, at: number): number {
      let units = bytes[at] as number;
      if (signed && units > 127) units -= 256;
      // Only a value far out of range is too large to be exact here.
      for (let i = 1; i < length; i++) units = units * 256 + (bytes[at + i] as number);
      return units < min || units > max ? badData(field, bytes, at, BEYOND_PICTURE) : units;
    },
    write(units: number, bytes: Uint8Array, at: number): void {
      for (let i = length - 1, rest = units; i >= 0; i--, rest = Math.floor(rest / 256)) bytes[at + i] = rest & 255;
    },
  };
}

function wide(field: BinaryField): Units<bigint> {
  const { min, max } = range(field);
  const view = (bytes: Uint8Array, at: number): DataView => new DataView(bytes.buffer, bytes.byteOffset + at, 8);
  return {
    read(bytes: Uint8Array, at: number): bigint {
      const units = field.signed ? view(bytes, at).getBigInt64(0) : view(bytes, at).getBigUint64(0);
      return units < min || units > max ? badData(field, bytes, at, BEYOND_PICTURE) : units;
    },
    write(units: bigint, bytes: Uint8Array, at: number): void {
      view(bytes, at).setBigUint64(0, BigInt.asUintN(64, units));
    },
  };
}

export const binary = numberKind<BinaryField>({ range, narrow, wide });
