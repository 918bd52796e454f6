/** Trailing low-values do not travel; the receiver puts them back. */
export function trimCommarea(commarea: Uint8Array): Uint8Array {
  let end = commarea.length;
  while (end > 0 && commarea[end - 1] === 0) end--;
  return end === commarea.length ? commarea : commarea.subarray(0, end);
}

/** A copy of `body`, filled with low-values up to `length`. */
export function padCommarea(body: Uint8Array, length: number): Buffer {
  const commarea = Buffer.allocUnsafe(length);
  commarea.set(body);
  return commarea.fill(0, body.length);
}
