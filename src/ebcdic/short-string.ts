export const MAX_SHORT = 16;

/**
 * Decodes 1 to MAX_SHORT bytes. V8 builds a string from a fixed count of arguments about twice as fast as from a
 * list, and most fields are this short.
 */
export function shortString(units: Uint16Array, bytes: Uint8Array, at: number, length: number): string {
  const a = units[bytes[at] as number] as number;
  if (length === 1) return String.fromCharCode(a);
  const b = units[bytes[at + 1] as number] as number;
  if (length === 2) return String.fromCharCode(a, b);
  const c = units[bytes[at + 2] as number] as number;
  if (length === 3) return String.fromCharCode(a, b, c);
  const d = units[bytes[at + 3] as number] as number;
  if (length === 4) return String.fromCharCode(a, b, c, d);
  const e = units[bytes[at + 4] as number] as number;
  if (length === 5) return String.fromCharCode(a, b, c, d, e);
  const f = units[bytes[at + 5] as number] as number;
  if (length === 6) return String.fromCharCode(a, b, c, d, e, f);
  const g = units[bytes[at + 6] as number] as number;
  if (length === 7) return String.fromCharCode(a, b, c, d, e, f, g);
  const h = units[bytes[at + 7] as number] as number;
  if (length === 8) return String.fromCharCode(a, b, c, d, e, f, g, h);
  const i = units[bytes[at + 8] as number] as number;
  if (length === 9) return String.fromCharCode(a, b, c, d, e, f, g, h, i);
  const j = units[bytes[at + 9] as number] as number;
  if (length === 10) return String.fromCharCode(a, b, c, d, e, f, g, h, i, j);
  const k = units[bytes[at + 10] as number] as number;
  if (length === 11) return String.fromCharCode(a, b, c, d, e, f, g, h, i, j, k);
  const l = units[bytes[at + 11] as number] as number;
  if (length === 12) return String.fromCharCode(a, b, c, d, e, f, g, h, i, j, k, l);
  const m = units[bytes[at + 12] as number] as number;
  if (length === 13) return String.fromCharCode(a, b, c, d, e, f, g, h, i, j, k, l, m);
  const n = units[bytes[at + 13] as number] as number;
  if (length === 14) return String.fromCharCode(a, b, c, d, e, f, g, h, i, j, k, l, m, n);
  const o = units[bytes[at + 14] as number] as number;
  if (length === 15) return String.fromCharCode(a, b, c, d, e, f, g, h, i, j, k, l, m, n, o);
  const p = units[bytes[at + 15] as number] as number;
  return String.fromCharCode(a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p);
}
