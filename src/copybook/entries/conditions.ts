import type { Condition, Entry } from "./entry.ts";
import { readLiteral } from "./literals.ts";
import { readName } from "./names.ts";
import type { TokenReader } from "./token-reader.ts";

const FALSE_PHRASE = ["WHEN", "SET", "TO", "FALSE"];

/** Reads a level 88 entry, after its level number. */
export function readCondition(reader: TokenReader, owner: Entry): Condition {
  const name =
    /^VALUES?$/.test(reader.peekWord()) && !/^VALUES?$/.test(reader.peekWord(1))
      ? "FILLER"
      : readName(reader, "a condition name");
  reader.expect(/^VALUES?$/, "VALUE");
  reader.accept("IS", "ARE");
  const values: Condition["values"] = [];
  do {
    if (atTightList(reader, owner)) {
      for (const text of reader.take().text.split(",")) values.push({ from: { kind: "number", text } });
      continue;
    }
    const from = readLiteral(reader);
    values.push(reader.accept("THRU", "THROUGH") ? { from, through: readLiteral(reader) } : { from });
  } while (!reader.done && !FALSE_PHRASE.includes(reader.peekWord()));
  if (reader.done) return { name, values };
  reader.skip("WHEN", "SET", "TO");
  reader.expect(/^FALSE$/, "FALSE");
  reader.accept("IS");
  const whenFalse = readLiteral(reader);
  if (!reader.done) reader.unexpected("a period");
  return { name, values, whenFalse };
}

/** 1,2,3 is a list. So is 1,2 on an item with no decimal places, where it cannot be a fraction. */
function atTightList(reader: TokenReader, { picture }: Entry): boolean {
  const word = reader.peekWord();
  if (reader.decimalComma || !/^\d+(,\d+)+$/.test(word)) return false;
  return word.split(",").length > 2 || (/^[S\d()]+V?$/.test(picture?.value ?? "") && !/,0+$/.test(word));
}
