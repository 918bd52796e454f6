import type { Field } from "../model/field.ts";
import { binary } from "./binary.ts";
import { bytes } from "./bytes.ts";
import { choiceKind } from "./choice.ts";
import { dateKind } from "./date.ts";
import { dbcs } from "./dbcs.ts";
import { edited } from "./edited.ts";
import { externalFloat } from "./external-float.ts";
import { float } from "./float.ts";
import type { FieldKind } from "./kind.ts";
import { national } from "./national.ts";
import { notNullKind } from "./not-null.ts";
import { packed } from "./packed.ts";
import { text } from "./text.ts";
import { utf8 } from "./utf8.ts";
import { zoned } from "./zoned.ts";

const KINDS: { [F in Field as F["kind"]]: FieldKind<F> } = {
  text,
  utf8,
  dbcs,
  national,
  zoned,
  packed,
  binary,
  float,
  edited,
  "external-float": externalFloat,
  bytes,
  choice: choiceKind(kindOf),
  date: dateKind(kindOf),
  "not-null": notNullKind(kindOf),
};

export function kindOf(field: Field): FieldKind<Field> {
  return KINDS[field.kind];
}
