import { Failure } from "../base/failure.ts";
import { decodeFrame, encodeFrame } from "../base/frame.ts";
import type { Table } from "./table.ts";

/** An item stops at 400 KB, with all its other attributes. */
const PART_BYTES = 350_000;
/** Parts are written first, and must outlast the item that points to them. */
const MARGIN_MS = 600_000;

/** The attributes with which an item holds a value: the value itself, or the partition that has its parts. */
export type StoredValue = { readonly value?: Uint8Array; readonly parts?: string };

/** The value as one attribute, if it fits. */
export function inlineValue(value: unknown): Uint8Array | undefined {
  const frame = encodeFrame(value);
  return frame.length <= PART_BYTES ? frame : undefined;
}

/** Stores the parts of a value that is too large for one item. A `name` is only ever used for one value. */
export async function storeValue(table: Table, name: string, value: unknown, keepMs: number): Promise<StoredValue> {
  const frame = encodeFrame(value);
  if (frame.length <= PART_BYTES) return { value: frame, parts: undefined };
  const parts = `parts#${name}`;
  // After a failure it goes on where it stopped, or a throttled partition might never take the whole.
  const stored = new Set<string>();
  for await (const { sk } of table.query(parts)) stored.add(sk);
  for (let index = 0; index * PART_BYTES < frame.length; index++) {
    const sk = String(index).padStart(4, "0");
    const set = { value: frame.subarray(index * PART_BYTES, (index + 1) * PART_BYTES) };
    if (!stored.has(sk)) await table.write({ pk: parts, sk }, { set, keepMs: keepMs + MARGIN_MS });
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
