import type { Field } from "../model/model.ts";
import { binary } from "./binary.ts";
import type { FieldKind } from "./kind.ts";
import { packed } from "./packed.ts";
import { text } from "./text.ts";
import { zoned } from "./zoned.ts";

const KINDS: { [F in Field as F["kind"]]: FieldKind<F> } = { text, zoned, packed, binary };

export function kindOf(field: Field): FieldKind<Field> {
  return KINDS[field.kind];
}
