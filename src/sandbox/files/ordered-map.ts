const PAGE_KEYS = 512;

/** A map that can also be walked in key order. Its index is built by the first walk, and kept up from then on. */
export class OrderedMap<Value> {
  readonly #values = new Map<string, Value>();
  /** Sorted keys, in pages so that an insert moves few of them. No page is empty. */
  #pages: string[][] | undefined;

  get(key: string): Value | undefined {
    return this.#values.get(key);
  }

  entries(): Iterable<[string, Value]> {
    return this.#values;
  }

  set(key: string, value: Value): void {
    if (this.#pages !== undefined && !this.#values.has(key)) insert(this.#pages, key);
    this.#values.set(key, value);
  }

  delete(key: string): void {
    if (!this.#values.delete(key) || this.#pages === undefined) return;
    const at = pageOf(this.#pages, key);
    const page = this.#pages[at] ?? [];
    page.splice(slotOf(page, key), 1);
    if (page.length === 0) this.#pages.splice(at, 1);
  }

  /** The first key at or after the given one. */
  ceiling(key: string): string | undefined {
    if (this.#pages === undefined) {
      const keys = [...this.#values.keys()].sort();
      this.#pages = [];
      for (let at = 0; at < keys.length; at += PAGE_KEYS) this.#pages.push(keys.slice(at, at + PAGE_KEYS));
    }
    const page = this.#pages[pageOf(this.#pages, key)];
    return page?.[slotOf(page, key)];
  }
}

function insert(pages: string[][], key: string): void {
  const at = Math.min(pageOf(pages, key), pages.length - 1);
  const page = pages[at];
  if (page === undefined) {
    pages.push([key]);
    return;
  }
  page.splice(slotOf(page, key), 0, key);
  if (page.length > 2 * PAGE_KEYS) pages.splice(at + 1, 0, page.splice(PAGE_KEYS));
}

function pageOf(pages: string[][], key: string): number {
  return lowerBound(pages.length, (at) => (pages[at]?.at(-1) ?? "") < key);
}

function slotOf(page: string[], key: string): number {
  return lowerBound(page.length, (at) => (page[at] ?? "") < key);
}

function lowerBound(count: number, isBefore: (at: number) => boolean): number {
  let low = 0;
  for (let high = count; low < high; ) {
    const middle = (low + high) >>> 1;
    if (isBefore(middle)) low = middle + 1;
    else high = middle;
  }
  return low;
}
