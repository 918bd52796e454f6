import { DataError } from "../errors.ts";
import type { Span } from "../model/shaped-field.ts";
import type { Reader } from "./kind.ts";

export type Test = (bytes: Uint8Array, at: number) => boolean;

/** Whether a field holds one of the values, as COBOL tests a level 88. Bytes that are no number equal no number. */
export function spanTest(spans: readonly Span[], read: Reader): Test {
  const tests = spans.map((span) => (span.by === "bytes" ? bytesTest(span) : numberTest(span, read)));
  return (bytes, at) => tests.some((test) => test(bytes, at));
}

function bytesTest(span: Span): Test {
  const from = Buffer.from(span.from, "hex");
  const through = Buffer.from(span.through, "hex");
  return (bytes, at) =>
    from.compare(bytes, at, at + from.length) <= 0 && through.compare(bytes, at, at + through.length) >= 0;
}

function numberTest({ from, through }: Span, read: Reader): Test {
  const [min, max] = [Number(from), Number(through)];
  return (bytes, at) => {
    try {
      const value = read(bytes, at);
      if (typeof value === "number") return value >= min && value <= max;
      return typeof value === "string" && atMost(from, value) && atMost(value, through);
    } catch (error) {
      if (error instanceof DataError) return false;
      throw error;
    }
  };
}

/** Compares decimal strings exactly. */
function atMost(a: string, b: string): boolean {
  const units = (text: string): bigint => {
    const [whole, fraction = ""] = text.split(".");
    return BigInt(whole + fraction.padEnd(a.length + b.length, "0"));
  };
  return units(a) <= units(b);
}
