/** A letter with its combining marks, or the jamo of one syllable. The bounds keep normalizing linear. */
const DECOMPOSED = /[\u1100-\u1112][\u1161-\u11c2]{1,2}|\P{M}\p{M}{1,4}/gu;

/** Joins accents to their letters, as code pages hold them. Unlike NFC, it leaves compatibility ideographs alone. */
export function compose(text: string): string {
  return text.replace(DECOMPOSED, (parts) => parts.normalize("NFC"));
}
