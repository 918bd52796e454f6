import { randomUUID } from "node:crypto";
import { Failure } from "../base/failure.ts";
import { decodeFrame, encodeFrame } from "../base/frame.ts";
import type { Table } from "./table.ts";

/** An item stops at 400 KB, with all its other attributes. */
const PART_BYTES = 350_000;
/** Parts are written first, and must outlast the item that points to them. */
const MARGIN_MS = 600_000;

/** The attributes with which an item holds a value: the value itself, or the partition that has its parts. */
export type StoredValue = { readonly value?: Uint8Array; readonly parts?: string };

/** Stores the parts of a value that is too large for one item. Until an item points to them, nobody reads them. */
export async function storeValue(table: Table, value: unknown, keepMs: number): Promise<StoredValue> {
  const frame = encodeFrame(value);
  if (frame.length <= PART_BYTES) return { value: frame, parts: undefined };
  const parts = `parts#${randomUUID()}`;
  for (let index = 0; index * PART_BYTES < frame.length; index++) {
    const set = { value: frame.subarray(index * PART_BYTES, (index + 1) * PART_BYTES) };
    await table.write({ pk: parts, sk: String(index).padStart(4, "0") }, { set, keepMs: keepMs + MARGIN_MS });
  }
  return { value: undefined, parts };
}

export async function loadValue<Value>(table: Table, { value, parts }: StoredValue): Promise<Value> {
  const pieces = value ? [value] : [];
  if (parts) for await (const part of table.query<{ value: Uint8Array }>(parts)) pieces.push(part.value);
  try {
    return decodeFrame(Buffer.concat(pieces)) as Value;
  } catch {
    throw new Failure("SYSTEM_ERROR", "unknown", "Part of the stored reply is missing from DynamoDB.");
  }
}
