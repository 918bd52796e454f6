import { type CodePage, MissingCharacterError } from "../../ebcdic/index.ts";
import type { Figurative, Literal, Placed } from "../entries/entry.ts";
import { kindOf } from "../kinds/index.ts";
import { refuse } from "../source/place.ts";
import type { Default, Field, ObjectNode } from "./model.ts";

const FIGURATIVES: Record<Figurative, Literal> = {
  zero: { kind: "text", text: "0", all: true },
  space: { kind: "text", text: " ", all: true },
  quote: { kind: "text", text: '"', all: true },
  "low-value": { kind: "hex", text: "00", all: true },
  "high-value": { kind: "hex", text: "ff", all: true },
};

/** Turns a VALUE clause into a default, and refuses one that does not fit. */
export function defaultOf(
  node: Field | ObjectNode,
  { value: literal, place }: Placed<Literal>,
  page: CodePage,
): Default {
  const misfit = (reason: string): never => refuse(place, `the VALUE of ${node.name} ${reason}`);

  function asValue(field: Field, text: string): Default {
    const bytes = new Uint8Array(field.length);
    const reason = kindOf(field).writer(field, page)(text, bytes, 0);
    return reason ? misfit(reason) : { value: kindOf(field).reader(field, page)(bytes, 0) };
  }

  function asBytes(source: Literal): Default {
    if (source.kind === "figurative") return asBytes(FIGURATIVES[source.name]);
    if (source.kind === "number") return misfit("must be quoted");
    const bytes = Buffer.from(source.kind === "hex" ? Buffer.from(source.text, "hex") : encode(source.text));
    if (source.all) return { hex: bytes.toString("hex") };
    if (bytes.length > node.length) misfit(`must be at most ${node.length} bytes long`);
    return { hex: Buffer.concat([bytes, Buffer.alloc(node.length - bytes.length, page.space)]).toString("hex") };
  }

  function encode(text: string): Uint8Array {
    try {
      return page.encode(text);
    } catch (error) {
      if (error instanceof MissingCharacterError) misfit(`has a character that code page ${page.name} lacks`);
      throw error;
    }
  }

  if (node.kind === "object") return asBytes(literal);
  if (node.kind === "text") {
    return literal.kind === "text" && !literal.all ? asValue(node, literal.text) : asBytes(literal);
  }
  if (literal.kind === "number") return asValue(node, literal.text);
  if (literal.kind !== "figurative") return misfit("must be a number");
  return literal.name === "zero" ? asValue(node, "0") : asBytes(literal);
}
