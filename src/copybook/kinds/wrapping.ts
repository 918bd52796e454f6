import type { JsonValue } from "../../base/json.ts";
import type { Field } from "../model/field.ts";
import type { FieldKind } from "./kind.ts";

/** A kind that wraps another gets the table of kinds as an argument, because that table holds it too. */
export type KindOf = (field: Field) => FieldKind<Field>;

/** The blank of a kind whose JSON values cannot say "blank". It is known by identity, so no input can give it. */
export const UNSET: JsonValue = Object.freeze({});
