// The base sizes of IEEE 802.1D source routing, by mask 38 of the byte. Mask 07 only adds to them.
const SIZES = [516, 1470, 2052, 4399, 8130, 11407, 17749, 41600];
const LLC_HEADER = 4;
const SMALLER_IS_ACCEPTABLE = 0x80;

/** The largest-frame byte of a station that takes PIUs of this length. */
export function largestFrameFor(maxPiu: number): number {
  return SMALLER_IS_ACCEPTABLE | (SIZES.findIndex((size) => size >= maxPiu + LLC_HEADER) << 3);
}

/** The longest PIU that is sure to fit the path. A byte of zero states nothing. */
export function piuLimitOf(largestFrame: number): number {
  const size = largestFrame === 0 ? undefined : SIZES[(largestFrame >> 3) & 7];
  return (size ?? Number.POSITIVE_INFINITY) - LLC_HEADER;
}
