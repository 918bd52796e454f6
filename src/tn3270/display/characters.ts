import { type CodePage, UNMAPPED } from "../../ebcdic/code-page.ts";
import { ebcdicPage } from "../../ebcdic/index.ts";
import { CONTROL } from "../datastream/codes.ts";

export const BLANK = 0x40;

/** A code page as a display uses it. */
export interface Characters {
  readonly name: string;
  /** The page also has double-byte characters, which this display neither shows nor takes. */
  readonly mixed: boolean;
  /** What each byte shows; from 256, what it shows in the APL set. */
  readonly glyphs: Uint16Array;
  /** The byte of each character that can be typed. */
  readonly bytes: ReadonlyMap<string, number>;
}

/** Code page 310, from X'70'. */
const APL_GLYPHS = [
  "⋄∧¨⌻⍸⍷⊢⊣∨       ",
  "∼  ⎸⎹│    ↑↓≤⌈⌊→",
  "⎕▌▐▀▄■    ⊃⊂¤○±←",
  "¯°─•      ∩∪⊥[≥∘",
  "⍺∊⍳⍴⍵ ×\\÷ ∇∆⊤]≠∣",
  "{⁼+∎└┌├┴§ ⍲⍱⌷⌽⍂⍉",
  "}⁾-┼┘┐┤┬¶ ⌶!⍒⍋⍞⍝",
  "≡₁₂₃⍤⍥⍪€  ⌿⍀∵⊖⌹⍕",
  "⁰¹²³⁴⁵⁶⁷⁸⁹ ⍫⍙⍟⍎ ",
].join("");

const CONTROL_GLYPHS = [
  [CONTROL.DUP, "*"],
  [CONTROL.FM, ";"],
  [CONTROL.SUB, "■"],
  [CONTROL.EO, "●"],
] as const;

const built = new Map<CodePage, Characters>();

export function charactersOf(page: CodePage): Characters {
  const characters = built.get(page) ?? build(ebcdicPage(page));
  built.set(page, characters);
  return characters;
}

function build(page: CodePage): Characters {
  const glyphs = new Uint16Array(512).fill(0x20);
  const bytes = new Map<string, number>();
  for (let byte = BLANK; byte < CONTROL.EO; byte++) {
    const unit = page.units[byte] as number;
    const character = String.fromCharCode(unit);
    if (unit === UNMAPPED || /\p{Cc}/u.test(character)) continue;
    glyphs[byte] = unit;
    if (!bytes.has(character)) bytes.set(character, byte);
  }
  for (const [byte, glyph] of CONTROL_GLYPHS) glyphs[byte] = glyph.charCodeAt(0);
  for (let i = 0; i < APL_GLYPHS.length; i++) glyphs[0x170 + i] = APL_GLYPHS.charCodeAt(i);
  return { name: page.name, mixed: page.doubleByte !== undefined, glyphs, bytes };
}
