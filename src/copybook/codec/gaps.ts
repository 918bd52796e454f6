import type { ArrayNode, ModelNode } from "../model/model.ts";
import { membersOf } from "../model/properties.ts";

interface Gap {
  readonly start: number;
  readonly end: number;
  /** The bytes of this gap and of all before it. */
  readonly removed: number;
}

/**
 * The unused occurrences of a variable record. Codecs work on the full form, where every table is at its largest
 * and so every offset is fixed. The host's form is the same bytes with these gaps closed.
 */
export class Gaps {
  readonly #gaps: Gap[] = [];

  /** Gaps come in the order of storage. */
  add(start: number, end: number): void {
    if (end > start) this.#gaps.push({ start, end, removed: (this.#gaps.at(-1)?.removed ?? 0) + end - start });
  }

  /** Where a byte of the full form lies in the host's. */
  hostOffset(offset: number): number {
    let [low, high] = [0, this.#gaps.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if ((this.#gaps[middle] as Gap).end <= offset) low = middle + 1;
      else high = middle;
    }
    return low === 0 ? offset : offset - (this.#gaps[low - 1] as Gap).removed;
  }

  fullOffset(hostOffset: number): number {
    return hostOffset + (this.#gaps.findLast(({ end, removed }) => end - removed <= hostOffset)?.removed ?? 0);
  }

  /** Gives the full form, which has `length` bytes. Only those in use may be read. */
  open(host: Uint8Array, length: number): Uint8Array {
    if ((this.#gaps[0]?.end ?? length) === length) return host;
    const full = new Uint8Array(length);
    this.#eachRun(length, (start, end, removed) => full.set(host.subarray(start - removed, end - removed), start));
    return full;
  }

  close(full: Uint8Array, host: Uint8Array): void {
    this.#eachRun(full.length, (start, end, removed) => host.set(full.subarray(start, end), start - removed));
  }

  #eachRun(length: number, visit: (start: number, end: number, removed: number) => void): void {
    let last: Gap = { start: 0, end: 0, removed: 0 };
    for (const gap of this.#gaps) {
      visit(last.end, gap.start, last.removed);
      last = gap;
    }
    visit(last.end, length, last.removed);
  }
}

/** Gives the count of one table, which lies at `at` in the full form and has the subscripts `indexes`. */
export type Count<S> = (state: S, at: number, indexes: readonly number[]) => number;

type GapFinder<S> = (state: S, parent: number, indexes: number[]) => void;

/** Makes a function that adds a node's gaps to `state.gaps`, or gives undefined if the node's size is fixed. */
export function gapFinder<S extends { gaps: Gaps }>(
  node: ModelNode,
  counterFor: (table: ArrayNode) => Count<S>,
): GapFinder<S> | undefined {
  if (node.kind !== "array") {
    const finders = membersOf(node).flatMap((member) => gapFinder(member.node, counterFor) ?? []);
    if (finders.length === 0) return undefined;
    return (state, parent, indexes) => {
      for (const find of finders) find(state, parent + node.offset, indexes);
    };
  }
  const findInItem = gapFinder(node.item, counterFor);
  if (!findInItem && !node.variable) return undefined;
  const countAt = node.variable ? counterFor(node) : (): number => node.max;
  const stride = node.item.length;
  return (state, parent, indexes) => {
    const at = parent + node.offset;
    const count = countAt(state, at, indexes);
    for (let i = 0; findInItem && i < count; i++) findInItem(state, at + i * stride, [...indexes, i]);
    state.gaps.add(at + count * stride, at + node.length);
  };
}
