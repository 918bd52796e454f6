import { compose } from "../../ebcdic/index.ts";
import type { Placed, QualifiedName } from "./entry.ts";
import type { TokenReader } from "./token-reader.ts";

/** A user-defined word, which is more than digits. */
export const NAME = /^(?!\d+$)[\p{L}\d_#@$][\p{L}\p{M}\d_#@$-]{0,127}$/u;

/** A placeholder for REPLACING. Left unreplaced, :TAG:-ID and (TAG)-ID read as TAG-ID. */
const TAG = /:([\w#@$-]+):|\(([A-Z][\w-]*)\)/g;

export function readName(reader: TokenReader, what = "a data name"): string {
  const name = compose(reader.peekWord()).replace(TAG, "$1$2").replace(/^-/, "");
  if (!NAME.test(name)) reader.unexpected(what);
  reader.take();
  return name;
}

export function readQualifiedName(reader: TokenReader): Placed<QualifiedName> {
  const { place } = reader.peek();
  const value = [readName(reader)];
  while (reader.accept("OF", "IN")) value.push(readName(reader));
  return { value, place };
}
