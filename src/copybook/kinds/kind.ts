import type { SchemaObject } from "openapi3-ts/oas31";
import type { JsonValue } from "../../base/json.ts";
import type { CodePage } from "../../ebcdic/index.ts";
import { DataError } from "../errors.ts";
import type { NodeBase } from "../model/field.ts";
import type { Direction } from "../model/model.ts";

/** Throws DataError. */
export type Reader = (bytes: Uint8Array, at: number) => JsonValue;

/** Writes every byte of the field, or returns why the value does not fit. */
export type Writer = (value: unknown, bytes: Uint8Array, at: number) => string | undefined;

/** All that codecs and schemas know of one kind of field. The zod schema is `schema` with the writer's checks. */
export interface FieldKind<F> {
  /** The value of an omitted field that has no default. */
  readonly blank: JsonValue;
  reader(field: F, page: CodePage): Reader;
  writer(field: F, page: CodePage): Writer;
  schema(field: F, direction: Direction): SchemaObject;
}

export function badData(field: NodeBase, bytes: Uint8Array, at: number, reason: string): never {
  throw new DataError(field.name, at, bytes.subarray(at, at + field.length), reason);
}
