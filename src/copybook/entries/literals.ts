import { refuse } from "../source/place.ts";
import type { Token } from "../source/tokens.ts";
import type { Figurative, Literal } from "./entry.ts";
import type { TokenReader } from "./token-reader.ts";

const FIGURATIVES: [RegExp, Figurative][] = [
  [/^ZERO(E?S)?$/, "zero"],
  [/^SPACES?$/, "space"],
  [/^LOW-VALUES?$/, "low-value"],
  [/^HIGH-VALUES?$/, "high-value"],
  [/^QUOTES?$/, "quote"],
];

export function readLiteral(reader: TokenReader): Literal {
  const all = reader.accept("ALL");
  if (reader.peek().kind === "string") return stringLiteral(reader.take(), all);
  const name = FIGURATIVES.find(([form]) => form.test(reader.peekWord()))?.[1];
  if (name) {
    reader.take();
    return { kind: "figurative", name };
  }
  if (all) reader.unexpected("a quoted literal after ALL");
  const { text } = reader.expect(/^[+-]?(\d+(\.\d+)?|\.\d+)$/, "a literal");
  return { kind: "number", text: text.replace(/^\+/, "").replace(/^(-?)\./, "$10.") };
}

function stringLiteral({ text, prefix, place }: Token, all: boolean): Literal {
  if (all && text === "") refuse(place, "ALL needs at least one character");
  if (!prefix) return { kind: "text", text, all };
  if (prefix !== "X") refuse(place, `a literal with the prefix ${prefix} is not supported`);
  if (text.length % 2 || !/^[0-9a-f]+$/i.test(text)) refuse(place, "a hexadecimal literal needs pairs of hex digits");
  return { kind: "hex", text: text.toLowerCase(), all };
}
