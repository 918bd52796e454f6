import type { CodePage } from "../../ebcdic/index.ts";
import type { Claim, Draft } from "./draft.ts";
import { type Leeway, leewayOf, type Spelling } from "./spellings.ts";
import { tryRead } from "./steering.ts";

/** Bounds the search, so that its time is linear in the record. */
const RETRIES_PER_CELL = 32;

type Spelled = Spelling & { readonly claim: Claim };

/** Bytes of the record that one field lets be any of several. */
interface Cell {
  readonly start: number;
  readonly end: number;
  /** Those that keep the record's present bytes for the first `shared`, in order of preference. */
  options(shared: number): Iterator<Uint8Array, undefined>;
}

/** What the fields demand of each byte of the record. */
interface Demands {
  readonly bytes: Uint8Array;
  /** 1 where the byte is settled. */
  readonly exact: Uint8Array;
  /** Where it is padding, the blank that it is unless it is a low-value. */
  readonly blanks: Uint8Array;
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

/**
 * One value has many spellings: text ends in blanks or low-values, plus is C or F, null is blanks or low-values.
 * So fields agree if some bytes read back as all of their values. This looks for such bytes, and then reads them back.
 */
function merge(draft: Draft, page: CodePage): void {
  const { bytes } = draft;
  const spellings = draft.claims.map((claim) => spell(claim, bytes));
  if (spellings.every((spelling) => firstDifference(spelling, bytes) < 0)) return;
  const demands = { bytes, exact: new Uint8Array(bytes.length), blanks: new Uint8Array(bytes.length) };
  const cells = spellings.flatMap((spelling) => demand(spelling, demands, page));
  const open = cells.filter(({ start, end }) => demands.exact.subarray(start, end).includes(0));
  for (const run of runsOf(open)) choose(run, bytes);
  for (const spelling of spellings) {
    const { claim, access, value } = spelling;
    const at = firstDifference(spelling, bytes);
    if (at < 0 || tryRead(access, bytes, claim.at) === value) continue;
    const other = draft.claims.find(
      (each) => each !== claim && each.at <= at && at < each.at + each.access.field.length,
    );
    draft.refuse(claim.pointer, `disagrees with ${other?.pointer ?? "another field"}, which shares its bytes`);
  }
}

function spell(claim: Claim, bytes: Uint8Array): Spelled {
  const { access, at } = claim;
  access.write(claim.value, bytes, at);
  const own = new Uint8Array(bytes.subarray(at, at + access.field.length));
  return { claim, access, own, value: tryRead(access, bytes, at) };
}

function firstDifference({ claim, own }: Spelled, bytes: Uint8Array): number {
  for (let i = 0; i < own.length; i++) if (own[i] !== bytes[claim.at + i]) return claim.at + i;
  return -1;
}

/** Settles the field's exact bytes and padding where no earlier field has, and gives its other bytes as cells. */
function demand(spelling: Spelled, demands: Demands, page: CodePage): Cell[] {
  const { bytes, exact, blanks } = demands;
  const { own, claim } = spelling;
  const leeways = leewayOf(spelling, page);
  const [first, last] = [leeways[0], leeways.at(-1)];
  for (let i = 0, at = claim.at; i < own.length; i++, at++) {
    const byte = own[i] as number;
    if (exact[at]) continue;
    if (!first || !last || i < first.start || i >= last.end) {
      bytes[at] = byte;
      exact[at] = 1;
    } else if (!first.others) {
      // Code pages with different blanks have only the low-value in common.
      if (blanks[at] && blanks[at] !== byte) exact[at] = 1;
      bytes[at] = exact[at] ? 0 : byte;
      blanks[at] = byte;
    }
  }
  return leeways.filter((leeway) => leeway.others).map((leeway) => cellOf(spelling, leeway, demands));
}

function cellOf({ claim, access, own, value }: Spelled, leeway: Leeway, { bytes, exact, blanks }: Demands): Cell {
  const start = claim.at + leeway.start;
  const first = own.subarray(leeway.start, leeway.end);

  /** Bends a spelling to the other fields' exact bytes and padding, and to `shared` bytes at its start. */
  function bend(candidate: Uint8Array, shared: number): Uint8Array {
    return candidate.map((byte, i) => {
      const at = start + i;
      return exact[at] || i < shared ? (bytes[at] as number) : (byte !== 0 && blanks[at]) || byte;
    });
  }

  function keepsValue(option: Uint8Array): boolean {
    if (option.every((byte, i) => byte === first[i])) return true;
    if (leeway.isPadding) return option.every((byte) => byte === 0);
    const field = new Uint8Array(own);
    field.set(option, leeway.start);
    return tryRead(access, field, 0) === value;
  }

  function* options(shared: number): Generator<Uint8Array, undefined> {
    const seen = new Set<string>();
    for (const candidates of [(): Uint8Array[] => [first], leeway.others]) {
      for (const candidate of candidates?.() ?? []) {
        const option = bend(candidate, shared);
        const key = option.join();
        if (!seen.has(key) && keepsValue(option)) yield option;
        seen.add(key);
      }
    }
  }

  return { start, end: claim.at + leeway.end, options };
}

/** Groups cells that overlap, directly or through others. */
function runsOf(cells: Cell[]): Cell[][] {
  const runs: Cell[][] = [];
  let end = 0;
  // Of those that start together, a sign has the fewest options, and then the longest field.
  const rank = (cell: Cell): number => (cell.end - cell.start === 1 ? 0 : 1 / (cell.end - cell.start));
  for (const cell of cells.toSorted((a, b) => a.start - b.start || rank(a) - rank(b))) {
    if (cell.start >= end) runs.push([]);
    runs.at(-1)?.push(cell);
    end = Math.max(end, cell.end);
  }
  return runs;
}

/** Backtracks to one option for each cell, such that they match where they overlap. It may find none. */
function choose(run: Cell[], bytes: Uint8Array): void {
  // The cells are in order, so those before a cell have written every byte from its start up to their reach.
  const trials: { options: Iterator<Uint8Array, undefined>; start: number; reach: number }[] = [];
  let retries = RETRIES_PER_CELL * run.length;
  for (let cell = run[0]; cell; cell = run[trials.length]) {
    const reach = trials.at(-1)?.reach ?? 0;
    trials.push({ options: cell.options(reach - cell.start), start: cell.start, reach: Math.max(reach, cell.end) });
    for (let trial = trials.at(-1); ; trial = trials.at(-1)) {
      if (!trial) return;
      const option = trial.options.next().value;
      if (option) {
        bytes.set(option, trial.start);
        break;
      }
      if (retries-- === 0) return;
      trials.pop();
    }
  }
}
