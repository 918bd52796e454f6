import { isUtf8 } from "node:buffer";
import { compose } from "../../ebcdic/index.ts";
import { refuse, type SourcePlace } from "../source/place.ts";
import type { Token } from "../source/tokens.ts";
import type { Figurative, Literal } from "./entry.ts";
import type { TokenReader } from "./token-reader.ts";

const FIGURATIVES: [RegExp, Figurative][] = [
  [/^ZERO(E?S)?$/, "zero"],
  [/^SPACES?$/, "space"],
  [/^LOW-VALUES?$/, "low-value"],
  [/^HIGH-VALUES?$/, "high-value"],
  [/^QUOTES?$/, "quote"],
  [/^NULLS?$/, "null"],
];

/** A floating-point literal always has a decimal point. */
const NUMBER = /^[+-]?(\d+|\d*\.\d+|(\d+\.\d*|\.\d+)E[+-]?\d{1,3})$/;

export function atLiteral(reader: TokenReader, ahead: number): boolean {
  const word = reader.peekWord(ahead);
  return reader.peek(ahead).kind === "string" || /^(ALL$|[+-]?[.,]?\d)/.test(word) || figurative(word) !== undefined;
}

export function readLiteral(reader: TokenReader): Literal {
  const all = reader.accept("ALL");
  if (reader.peek().kind === "string") return stringLiteral(reader.take(), all);
  const name = figurative(reader.peekWord());
  if (name) {
    reader.take();
    return { kind: "figurative", name };
  }
  if (all) reader.unexpected("a quoted literal after ALL");
  const text = reader.decimalComma ? reader.peekWord().replace(",", ".") : reader.peekWord();
  if (!NUMBER.test(text)) {
    if (!NUMBER.test(text.replace(",", "."))) reader.unexpected("a literal");
    refuse(
      reader.peek().place,
      `${text} is one number only under DECIMAL-POINT IS COMMA; set the decimalPoint option to "comma", or put a blank after the comma`,
    );
  }
  reader.take();
  const unsigned = text.replace(/^\+/, "");
  return { kind: "number", text: unsigned.replace(/^(-?)\./, "$10.").replace(".E", ".0E") };
}

function figurative(word: string): Figurative | undefined {
  return FIGURATIVES.find(([form]) => form.test(word))?.[1];
}

function stringLiteral({ text, prefix = "", place }: Token, all: boolean): Literal {
  if (all && text === "") refuse(place, "ALL needs at least one character");
  if (prefix === "X") return { kind: "hex", text: hexBytes(text, place).toString("hex"), all };
  return { kind: "text", text: characters(prefix, compose(text), place), all };
}

function characters(prefix: string, text: string, place: SourcePlace): string {
  switch (prefix) {
    case "":
      return text;
    case "Z":
      return `${text}\0`;
    case "N":
    case "G":
      return text.replaceAll("\x0e", "").replaceAll("\x0f", "");
    case "U":
      return text.replace(/\\(?:\\|u([\da-fA-F]{4})|U(00(?:0[\da-fA-F]|10)[\da-fA-F]{4}))/g, (_, short, long) =>
        (short ?? long) ? String.fromCodePoint(Number.parseInt(short ?? long, 16)) : "\\",
      );
    case "NX":
      if (text.length % 4) refuse(place, "an NX literal needs four hex digits for each character");
      return hexBytes(text, place).swap16().toString("utf16le");
    case "UX": {
      const bytes = hexBytes(text, place);
      return isUtf8(bytes) ? bytes.toString() : refuse(place, "the UX literal is not UTF-8");
    }
    default:
      return refuse(place, `a literal with the prefix ${prefix} is not supported`);
  }
}

function hexBytes(text: string, place: SourcePlace): Buffer {
  if (text.length % 2 || !/^[0-9a-f]+$/i.test(text)) refuse(place, "a hexadecimal literal needs pairs of hex digits");
  return Buffer.from(text, "hex");
}
