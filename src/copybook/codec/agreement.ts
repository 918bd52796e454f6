import type { JsonValue } from "../../base/json.ts";
import type { CodePage } from "../../ebcdic/index.ts";
import type { Claim, Draft } from "./draft.ts";
import { tryRead } from "./steering.ts";

/**
 * One value has many spellings: text ends in blanks or low-values, plus is C or F, null is blanks or low-values.
 * So fields that share bytes agree if some bytes read back as all of their values. To find those bytes, each one
 * comes from the field that has the least freedom in it.
 */
const Firmness = { padding: 1, null: 2, loose: 3, plus: 4, unsigned: 5, minus: 6, exact: 7 } as const;

/** How many fields' own spellings are tried, for one run of fields that have several. */
const MAX_SPELLINGS_TRIED = 4;

interface Spelling {
  readonly claim: Claim;
  readonly start: number;
  readonly end: number;
  /** What the field's writer gives. */
  readonly bytes: Uint8Array;
  /** What those bytes read back as. */
  readonly value: JsonValue | undefined;
}

/** Makes the given fields that share bytes agree, or refuses them. Gives 1 for each byte of a given field. */
export function reconcile(draft: Draft, page: CodePage): Uint8Array {
  const taken = new Uint8Array(draft.bytes.length);
  let overlaps = false;
  for (const { access, at } of draft.claims) {
    for (let i = at; i < at + access.field.length; i++) {
      overlaps ||= taken[i] === 1;
      taken[i] = 1;
    }
  }
  if (overlaps) merge(draft, page);
  return taken;
}

function merge(draft: Draft, page: CodePage): void {
  const { bytes } = draft;
  const spellings = draft.claims.map((claim) => spell(claim, bytes));
  const holds = ({ claim, start, value }: Spelling): boolean => tryRead(claim.access, bytes, start) === value;
  if (spellings.every((spelling) => firstDifference(spelling, bytes) < 0)) return;

  const firmness = new Uint8Array(bytes.length);
  const padded = new Uint8Array(bytes.length);
  const loose: Spelling[] = [];
  for (const spelling of spellings) {
    const grades = gradesOf(spelling, page);
    if (grades.includes(Firmness.loose) || grades.includes(Firmness.null)) loose.push(spelling);
    for (let i = 0, at = spelling.start; i < grades.length; i++, at++) {
      const grade = grades[i] as number;
      if (grade === Firmness.padding) padded[at] = 1;
      if (grade <= (firmness[at] as number)) continue;
      firmness[at] = grade;
      bytes[at] = spelling.bytes[i] as number;
    }
  }

  /** Changes the bytes that no firm field needs, and keeps padding blank. */
  function respell(start: number, end: number, byteAt: (at: number) => number): void {
    for (let at = start; at < end; at++) {
      if ((firmness[at] as number) > Firmness.loose) continue;
      const byte = byteAt(at);
      bytes[at] = padded[at] && byte !== 0 ? page.space : byte;
    }
  }

  for (const { start, end, members } of runsOf(loose)) {
    const first = Uint8Array.from(bytes.subarray(start, end));
    const asFirst = (at: number): number => first[at - start] as number;
    const candidates = [asFirst, (): number => 0, (): number => page.space];
    for (const { start: from, bytes: own } of members.slice(0, MAX_SPELLINGS_TRIED)) {
      candidates.push((at) => own[at - from] ?? asFirst(at));
    }
    for (const candidate of candidates) {
      respell(start, end, candidate);
      if (members.every(holds)) break;
    }
  }
  refuseDisagreement(
    spellings.filter((spelling) => firstDifference(spelling, bytes) >= 0 && !holds(spelling)),
    draft,
  );
}

function spell(claim: Claim, bytes: Uint8Array): Spelling {
  const { access, at, value } = claim;
  const end = at + access.field.length;
  access.write(value, bytes, at);
  return { claim, start: at, end, bytes: Uint8Array.from(bytes.subarray(at, end)), value: tryRead(access, bytes, at) };
}

function firstDifference({ start, bytes: own }: Spelling, bytes: Uint8Array): number {
  for (let i = 0; i < own.length; i++) if (own[i] !== bytes[start + i]) return start + i;
  return -1;
}

/** How firm each byte of a spelling is. */
function gradesOf({ claim, bytes, value }: Spelling, page: CodePage): Uint8Array {
  const { field } = claim.access;
  const grades = new Uint8Array(bytes.length).fill(Firmness.exact);
  if (value === null) return grades.fill(Firmness.null);
  switch (field.kind) {
    case "binary":
    case "bytes":
      return grades;
    case "text":
    case "national":
    case "dbcs":
    case "utf8": {
      const blank = new Uint8Array(bytes.length);
      claim.access.write("", blank, 0);
      const width = field.kind === "national" || field.kind === "dbcs" ? 2 : 1;
      const grade = blank.every((byte) => byte === page.space) && width === 1 ? Firmness.padding : Firmness.loose;
      const isJustified = field.kind !== "utf8" && field.justified;
      for (let n = 0; n < bytes.length; n += width) {
        const i = isJustified ? n : bytes.length - width - n;
        if (bytes[i] !== blank[i] || bytes[i + width - 1] !== blank[i + width - 1]) break;
        grades.fill(grade, i, i + width);
      }
      return grades;
    }
    case "zoned":
    case "packed": {
      const plus = field.signed ? Firmness.plus : Firmness.unsigned;
      const leads = field.kind === "zoned" && field.sign?.leading;
      grades[leads ? 0 : bytes.length - 1] = String(value).startsWith("-") ? Firmness.minus : plus;
      return grades;
    }
    default:
      return grades.fill(Firmness.loose);
  }
}

/** Groups spellings that overlap, directly or through others. */
function runsOf(spellings: Spelling[]): { start: number; end: number; members: Spelling[] }[] {
  const runs: ReturnType<typeof runsOf> = [];
  for (const spelling of spellings.toSorted((a, b) => a.start - b.start)) {
    const run = runs.at(-1);
    if (!run || run.end <= spelling.start) runs.push({ start: spelling.start, end: spelling.end, members: [spelling] });
    else {
      run.end = Math.max(run.end, spelling.end);
      run.members.push(spelling);
    }
  }
  return runs;
}

function refuseDisagreement(losers: Spelling[], draft: Draft): void {
  for (const loser of losers) {
    const at = firstDifference(loser, draft.bytes);
    const other = draft.claims.find(
      (claim) => claim !== loser.claim && claim.at <= at && at < claim.at + claim.access.field.length,
    );
    draft.refuse(loser.claim.pointer, `disagrees with ${other?.pointer ?? "another field"}, which shares its bytes`);
  }
}
