import type { Placed, QualifiedName } from "./entry.ts";
import type { TokenReader } from "./token-reader.ts";

/** A user-defined word, which is more than digits. */
export const NAME = /^(?!\d+$)[\p{L}\d_#@$][\p{L}\p{M}\d_#@$-]{0,127}$/u;

export function readName(reader: TokenReader, what = "a data name"): string {
  return reader.expect(NAME, what).text;
}

export function readQualifiedName(reader: TokenReader): Placed<QualifiedName> {
  const { place } = reader.peek();
  const value = [readName(reader)];
  while (reader.accept("OF", "IN")) value.push(readName(reader));
  return { value, place };
}
