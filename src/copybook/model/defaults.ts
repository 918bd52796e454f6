import type { CodePage } from "../../ebcdic/index.ts";
import type { Literal, Placed, Usage } from "../entries/entry.ts";
import { roundingWriter } from "../kinds/float.ts";
import { kindOf } from "../kinds/index.ts";
import type { Writer } from "../kinds/kind.ts";
import { NEEDS_NX } from "../kinds/national.ts";
import { refuse } from "../source/place.ts";
import type { DbcsField, Default, Field, NationalField, TextField, Utf8Field } from "./field.ts";
import type { ObjectNode } from "./model.ts";

type Characters = TextField | NationalField | DbcsField | Utf8Field;

/** The characters of the figurative constants, single-byte and double-byte. */
const FIGURATIVES = { zero: "0０", space: " \u3000", quote: '"＂' };

/** No character takes more, with its shift codes. */
const MAX_CHARACTER_BYTES = 4;

/** Turns a VALUE clause into a default, and refuses one that does not fit. `usage` matters only for a group. */
export function defaultOf(
  node: Field | ObjectNode,
  { value: literal, place }: Placed<Literal>,
  page: CodePage,
  usage?: Usage,
): Default {
  const misfit = (reason: string): never => refuse(place, `the VALUE of ${node.name} ${reason}`);
  const characters = charactersOf(node, usage);

  function written(field: Field, text: string, write: Writer = kindOf(field).writer(field, page)): Buffer {
    const bytes = Buffer.alloc(field.length);
    const reason = write(text, bytes, 0);
    return reason ? misfit(reason) : bytes;
  }

  function asValue(field: Field, text: string, write?: Writer): Default {
    return { value: kindOf(field).reader(field, page)(written(field, text, write), 0) };
  }

  function asNumber(text: string): Default {
    if (node.kind === "object" || isCharacters(node)) return misfit("must be quoted");
    // COBOL has no negative zero, and lets an unsigned item have it.
    const number = text.replace(/^-(?=[0.]+$)/, "");
    if (node.kind === "float") return asValue(node, number, roundingWriter(node));
    // BLANK WHEN ZERO does not apply to a VALUE.
    if (node.kind === "edited" && node.blankWhenZero)
      return hexOf(written({ ...node, blankWhenZero: undefined }, number));
    if (node.kind === "binary" && kindOf(node).writer(node, page)(number, Buffer.alloc(node.length), 0)) {
      // Under TRUNC(BIN), a compiler takes any VALUE that fits the bytes.
      return hexOf(written({ ...node, fullRange: true }, number));
    }
    return asValue(node, number);
  }

  /** Neither editing nor JUSTIFIED applies to a VALUE. */
  function asText(text: string): Default {
    const trimmed = text.replace(/(?<! ) +$/, "");
    const shown = characters.kind === "dbcs" ? widened(trimmed) : trimmed;
    return isCharacters(node) && !("justified" in node) ? asValue(node, shown) : hexOf(written(characters, shown));
  }

  function repeated(text: string): Default {
    if (characters.kind === "utf8" && characters.characters !== undefined) {
      const cycle = [...text];
      const filled = Array.from({ length: characters.characters }, (_, i) => cycle[i % cycle.length]);
      return hexOf(written(characters, filled.join("")));
    }
    if (characters.kind === "utf8") return hexOf(Buffer.from(text));
    if (characters.kind !== "text") {
      return hexOf(
        written({ ...characters, length: text.length * 2 }, characters.kind === "dbcs" ? widened(text) : text),
      );
    }
    // This refuses a character that the page lacks, with the place.
    written({ ...characters, length: text.length * MAX_CHARACTER_BYTES }, text);
    return hexOf(Buffer.from(page.encode(text)));
  }

  function padded(hex: string): Default {
    const given = Buffer.from(hex, "hex");
    if (given.length > node.length) misfit(`must be at most ${node.length} bytes long`);
    return hexOf(written(characters, "").fill(given, 0, given.length));
  }

  const isNumber = node.kind !== "object" && !isCharacters(node);
  if (literal.kind === "number") return asNumber(literal.text);
  if (literal.kind === "figurative") {
    const { name } = literal;
    if (name === "low-value" || name === "null") return { hex: "00" };
    if (name === "high-value") return { hex: "ff" };
    if (name === "zero" && isNumber) return asNumber("0");
    return repeated(FIGURATIVES[name].charAt(characters.kind === "dbcs" ? 1 : 0));
  }
  if (isNumber && node.kind !== "edited" && !literal.all) return misfit("must be a number");
  if (literal.kind === "hex" && characters.kind === "national") return misfit(NEEDS_NX);
  if (literal.kind === "hex") return literal.all ? { hex: literal.text } : padded(literal.text);
  return literal.all ? repeated(literal.text) : asText(literal.text);
}

function isCharacters(node: Field | ObjectNode): node is Characters {
  return node.kind === "text" || node.kind === "national" || node.kind === "dbcs" || node.kind === "utf8";
}

/** The item's bytes, seen as text that starts at the left. */
function charactersOf(node: Field | ObjectNode, usage: Usage | undefined): Characters {
  const base = { name: node.name, offset: 0, length: node.length };
  if (node.kind === "utf8") return node;
  if (node.kind === "dbcs") return { kind: "dbcs", ...base, place: node.place };
  if (isCharacters(node)) return { kind: node.kind, ...base };
  if (node.kind === "object" && usage === "utf-8") return { kind: "utf8", ...base };
  const national = node.kind === "object" ? usage === "national" : "national" in node;
  return { kind: national ? "national" : "text", ...base };
}

/** A double-byte blank often reaches a source file as two single ones. */
function widened(text: string): string {
  return text.replaceAll("  ", "\u3000");
}

function hexOf(bytes: Buffer): Default {
  return { hex: bytes.toString("hex") };
}
