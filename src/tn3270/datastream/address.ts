/** The graphic that carries each 6-bit value, in addresses, field attributes and the WCC. */
const GRAPHICS = Uint8Array.from({ length: 64 }, (_, value) => {
  const digit = value & 0x0f;
  const isAlphanumeric = digit <= 9 && (value >= 0x30 || (digit >= 1 && value !== 0x21));
  return value | (isAlphanumeric ? 0xc0 : 0x40);
});

/** Sets the two high bits so that the low six travel as a graphic. */
export function sixBitGraphic(value: number): number {
  return GRAPHICS[value & 0x3f] as number;
}

/** A buffer address, from 0: in 12 bits where it fits, and else in 14. */
export function encodeAddress(address: number): [number, number] {
  return address > 0xfff ? [address >> 8, address & 0xff] : [sixBitGraphic(address >> 6), sixBitGraphic(address)];
}

/** Reads either form: two high bits of zero mean 14 bits. */
export function decodeAddress(first: number, second: number): number {
  return first & 0xc0 ? ((first & 0x3f) << 6) | (second & 0x3f) : (first << 8) | second;
}
