import type { CodePage } from "../../ebcdic/index.ts";
import { formatUnits, isWide, outOfRange, parseUnits, type Range, tooPrecise } from "./decimal.ts";
import type { FieldKind, Reader, Writer } from "./kind.ts";
import { numberSchema } from "./number-schema.ts";

/** Moves a count of units in and out of bytes. `write` gets only values in range. */
export interface Units<T extends number | bigint> {
  read(bytes: Uint8Array, at: number): T | null;
  write(units: T, bytes: Uint8Array, at: number): void;
}

/** How one usage stores a fixed-point number. The rules of the JSON side are the same for all. */
export interface NumberStorage<F> {
  range(field: F): Range;
  /** Up to 15 digits. */
  narrow(field: F, page: CodePage): Units<number>;
  wide(field: F, page: CodePage): Units<bigint>;
  /** The bytes that stand for null. Absent where there is no null. */
  nullBytes?(field: F, page: CodePage): Uint8Array;
}

export function numberKind<F>(storage: NumberStorage<F>): FieldKind<F> {
  return {
    blank: "0",
    reader(field: F, page: CodePage): Reader {
      const range = storage.range(field);
      return isWide(range)
        ? wideReader(range, storage.wide(field, page))
        : narrowReader(range, storage.narrow(field, page));
    },
    writer(field: F, page: CodePage): Writer {
      const range = storage.range(field);
      const wide = isWide(range);
      const nullBytes = storage.nullBytes?.(field, page);
      const other: Writer = (value, bytes, at) => {
        if (value !== null || nullBytes === undefined) {
          return wide
            ? "must be a decimal string, because a JSON number loses digits"
            : "must be a number or a decimal string";
        }
        bytes.set(nullBytes, at);
        return undefined;
      };
      return wide
        ? wideWriter(range, storage.wide(field, page), other)
        : narrowWriter(range, storage.narrow(field, page), other);
    },
    schema: (field, direction) => numberSchema(storage.range(field), storage.nullBytes !== undefined, direction),
  };
}

function narrowReader({ scale }: Range, { read }: Units<number>): Reader {
  if (scale === 0) return read;
  if (scale < 0) {
    const step = Number(`1e${-scale}`);
    return (bytes, at) => {
      const units = read(bytes, at);
      return units === null ? null : units * step;
    };
  }
  const divisor = Number(`1e${scale}`);
  return (bytes, at) => {
    const units = read(bytes, at);
    // Both operands are exact, so the quotient is the double nearest to the decimal.
    return units === null ? null : units / divisor;
  };
}

function wideReader({ scale }: Range, { read }: Units<bigint>): Reader {
  return (bytes, at) => {
    const units = read(bytes, at);
    return units === null ? null : formatUnits(units, scale);
  };
}

function narrowWriter(range: Range, { write }: Units<number>, other: Writer): Writer {
  const factor = Number(`1e${Math.abs(range.scale)}`);
  const min = Number(formatUnits(range.min, range.scale));
  const max = Number(formatUnits(range.max, range.scale));
  const writeString = wideWriter(range, { write: (units, bytes, at) => write(Number(units), bytes, at) }, other);
  if (range.scale < 0) {
    return (value, bytes, at) => {
      if (typeof value !== "number") return writeString(value, bytes, at);
      if (!(value >= min && value <= max)) return outOfRange(range);
      if (value % factor !== 0) return tooPrecise(range);
      write(value / factor, bytes, at);
      return undefined;
    };
  }
  return (value, bytes, at) => {
    if (typeof value !== "number") return writeString(value, bytes, at);
    if (!(value >= min && value <= max)) return outOfRange(range);
    // This finds the only candidate. The value fits if it is exactly what the candidate reads back as.
    const units = Math.round(value * factor);
    if (units / factor !== value) return tooPrecise(range);
    write(units, bytes, at);
    return undefined;
  };
}

function wideWriter(range: Range, { write }: Pick<Units<bigint>, "write">, other: Writer): Writer {
  return (value, bytes, at) => {
    if (typeof value !== "string") return other(value, bytes, at);
    const units = parseUnits(value, range);
    if (typeof units === "string") return units;
    write(units, bytes, at);
    return undefined;
  };
}
