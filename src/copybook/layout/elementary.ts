import type { Entry, Placed, Sign, Usage } from "../entries/entry.ts";
import { refuse } from "../source/place.ts";
import { type Picture, parsePicture } from "./picture.ts";

const MAX_BINARY_DIGITS = 18;
const UTF8_CHARACTER_BYTES = 4;

/** How an elementary item is stored, with what its groups pass down applied. */
export interface ElementaryLayout {
  /** Absent for COMP-1, COMP-2, INDEX and the pointers. */
  readonly picture?: Picture;
  readonly usage: Usage;
  /** Only on a signed DISPLAY or NATIONAL number to which a SIGN clause applies. */
  readonly sign?: Sign;
  readonly justified?: true;
  readonly blankWhenZero?: true;
  readonly decimalComma?: true;
  /** BYTE-LENGTH: a UTF-8 item that holds as many characters as fit. */
  readonly byteLength?: number;
  readonly length: number;
  /** Its offset in the record is a multiple of this: 1 unless SYNC applies. */
  readonly alignment: number;
}

/** What a group's clauses pass down to its items. */
export interface Inherited {
  readonly usage?: Usage;
  readonly sign?: Sign;
  readonly synchronized?: true;
}

/** The lengths of the usages that have no picture. */
const FIXED_LENGTHS: Partial<Record<Usage, number>> = {
  "comp-1": 4,
  "comp-2": 8,
  index: 4,
  pointer: 4,
  "pointer-32": 4,
  "function-pointer": 4,
  "object-reference": 4,
  "procedure-pointer": 8,
};

/** The usages that each category can have. The first is the default. */
const USAGES: Record<Picture["category"], [Usage, ...Usage[]]> = {
  alphanumeric: ["display"],
  national: ["national", "display-1"],
  dbcs: ["display-1"],
  "utf-8": ["utf-8"],
  numeric: ["display", "national", "packed", "binary", "comp-5"],
  "numeric-edited": ["display", "national"],
  "external-float": ["display", "national"],
};

export function inherit(entry: Entry, inherited: Inherited): Inherited {
  const misplaced = entry.justified ?? entry.blankWhenZero;
  if (misplaced) refuse(misplaced.place, `${entry.justified ? "JUSTIFIED" : "BLANK WHEN ZERO"} is not for a group`);
  return {
    usage: declaredUsage(entry, inherited),
    sign: entry.sign?.value ?? inherited.sign,
    synchronized: entry.synchronized?.value ?? inherited.synchronized,
  };
}

export function elementary(entry: Entry, inherited: Inherited): ElementaryLayout {
  if (entry.groupUsage) refuse(entry.groupUsage.place, "GROUP-USAGE is only for a group");
  const declared = declaredUsage(entry, inherited);
  const fixedLength = declared && FIXED_LENGTHS[declared];
  const stored =
    declared && fixedLength ? withoutPicture(entry, declared, fixedLength) : withPicture(entry, declared, inherited);
  checkClauses(entry, stored);
  return {
    ...stored,
    ...(entry.justified && { justified: true }),
    ...(entry.blankWhenZero && { blankWhenZero: true }),
    ...(entry.decimalComma && { decimalComma: true }),
    ...(entry.byteLength && { byteLength: entry.byteLength.value }),
    alignment: entry.synchronized || inherited.synchronized ? boundary(stored) : 1,
  };
}

type Stored = Pick<ElementaryLayout, "picture" | "usage" | "sign" | "length">;

function declaredUsage(entry: Entry, { usage }: Inherited): Usage | undefined {
  let declared = usage;
  for (const own of [entry.groupUsage, entry.usage]) {
    if (own && declared && own.value !== declared) refuse(own.place, "this USAGE contradicts the USAGE of its group");
    declared ??= own?.value;
  }
  return declared;
}

function withoutPicture(entry: Entry, usage: Usage, length: number): Stored {
  if (entry.picture) refuse(entry.picture.place, `an item of USAGE ${usage.toUpperCase()} has no PICTURE`);
  return { usage, length };
}

function withPicture(entry: Entry, declared: Usage | undefined, inherited: Inherited): Stored {
  if (!entry.picture) refuse(entry.place, `${entry.name ?? "FILLER"} has neither a PICTURE nor items under it`);
  const { place } = entry.picture;
  const picture = parsePicture(entry.picture, entry.decimalComma === true);
  const usages = USAGES[picture.category];
  const usage = declared ?? usages[0];
  if (!usages.includes(usage)) {
    const numeric = usage === "packed" || usage === "binary" || usage === "comp-5";
    const mismatch = `the picture ${picture.text} does not go with USAGE ${usage.toUpperCase()}`;
    refuse(place, numeric ? `a ${usage} item needs a numeric picture` : mismatch);
  }
  const takesSign = picture.category === "numeric" && picture.signed && isCharacters(usage);
  const sign = takesSign ? (entry.sign?.value ?? inherited.sign) : undefined;
  if (takesSign && usage === "national" && !sign?.separate)
    refuse(place, "a signed national number needs SIGN SEPARATE");
  const length = entry.byteLength?.value ?? storageLength({ value: picture, place }, usage, sign);
  return { picture, usage, ...(sign && { sign }), length };
}

function storageLength({ value: picture, place }: Placed<Picture>, usage: Usage, sign: Sign | undefined): number {
  const size = picture.size + (sign?.separate ? 1 : 0);
  switch (usage) {
    case "packed":
      return Math.floor(size / 2) + 1;
    case "binary":
    case "comp-5":
      if (size > MAX_BINARY_DIGITS) refuse(place, `a binary number may have at most ${MAX_BINARY_DIGITS} digits`);
      return size <= 4 ? 2 : size <= 9 ? 4 : 8;
    case "national":
    case "display-1":
      return size * 2;
    case "utf-8":
      return size * UTF8_CHARACTER_BYTES;
    default:
      return size;
  }
}

function checkClauses({ sign, justified, blankWhenZero, byteLength }: Entry, stored: Stored): void {
  const { picture, usage } = stored;
  // The compiler takes SIGN on an external floating-point item as a comment.
  if (sign && !stored.sign && picture?.category !== "external-float") {
    refuse(sign.place, "SIGN needs a DISPLAY or NATIONAL number with S in its picture");
  }
  if (justified && (!picture || "symbols" in picture)) refuse(justified.place, "JUSTIFIED is only for text");
  if (justified && usage === "utf-8") refuse(justified.place, "JUSTIFIED is not supported on a UTF-8 item");
  if (blankWhenZero && !(picture && "digits" in picture && isCharacters(usage) && !/[S*]/.test(picture.symbols))) {
    refuse(blankWhenZero.place, "BLANK WHEN ZERO needs a DISPLAY or NATIONAL number without S or * in its picture");
  }
  if (byteLength && !(usage === "utf-8" && picture?.size === 1 && byteLength.value > 0)) {
    refuse(byteLength.place, "BYTE-LENGTH needs the picture U, and a length from 1");
  }
}

function isCharacters(usage: Usage): boolean {
  return usage === "display" || usage === "national";
}

/** Only COMP-2 takes a doubleword boundary. Other items of 8 bytes take a fullword. */
function boundary({ picture, usage, length }: Stored): number {
  if (usage === "comp-2") return 8;
  return !picture || usage === "binary" || usage === "comp-5" ? Math.min(length, 4) : 1;
}
