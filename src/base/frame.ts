import { isObject } from "./json.ts";

// JSON that may hold bytes: the length of the JSON text, the text, and then each run of bytes in order.

const BYTES = "$bytes";

export function encodeFrame(value: unknown): Buffer {
  const runs: Uint8Array[] = [];
  function lift(item: unknown): unknown {
    if (item instanceof Uint8Array) {
      runs.push(item);
      return { [BYTES]: item.length };
    }
    return mapInner(item, lift);
  }
  const text = Buffer.from(`0000${JSON.stringify(lift(value) ?? null)}`);
  text.writeUInt32BE(text.length - 4);
  return Buffer.concat([text, ...runs]);
}

/** The bytes in the result are views of `frame`. It throws if the frame is not whole. */
export function decodeFrame(frame: Uint8Array): unknown {
  const buffer = Buffer.from(frame.buffer, frame.byteOffset, frame.length);
  let at = 4 + buffer.readUInt32BE();
  function restore(item: unknown): unknown {
    const length = isObject(item) ? item[BYTES] : undefined;
    if (typeof length !== "number") return mapInner(item, restore);
    at += length;
    return buffer.subarray(at - length, at);
  }
  const value = restore(JSON.parse(buffer.toString("utf8", 4, at)));
  if (at !== buffer.length) throw new Error(`a frame of ${at} bytes came as ${buffer.length}`);
  return value;
}

function mapInner(item: unknown, change: (inner: unknown) => unknown): unknown {
  if (Array.isArray(item)) return item.map(change);
  return isObject(item) ? Object.fromEntries(Object.entries(item).map(([key, inner]) => [key, change(inner)])) : item;
}
