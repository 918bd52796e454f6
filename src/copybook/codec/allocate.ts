const SLAB = 8192;

let slab = new ArrayBuffer(0);
let used = 0;

/** Room for a record. Small ones share a slab, as Buffers do: memory of their own costs more than their encoding. */
export function allocate(length: number): Uint8Array {
  if (length > SLAB / 4) return new Uint8Array(length);
  if (used + length > slab.byteLength) [slab, used] = [new ArrayBuffer(SLAB), 0];
  used += length;
  return new Uint8Array(slab, used - length, length);
}
