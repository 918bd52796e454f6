import type { Placed, QualifiedName } from "../entries/entry.ts";
import { refuse } from "../source/place.ts";
import { areasOf, type Item } from "./layout.ts";

/** An item, and what lies around it. */
export interface Located {
  readonly item: Item;
  /** Outermost first, and ending with the item itself. */
  readonly path: Item[];
  /** The innermost item of the path that redefines or is redefined. */
  readonly overlaid?: Item;
}

/** Finds a record's items by qualified name. */
export class ItemIndex {
  /** In the order of the source. */
  readonly all: Located[] = [];
  readonly #byName = new Map<string | undefined, Located[]>();
  readonly #isMember: boolean;

  constructor(items: Item[]) {
    this.#isMember = items[0]?.level !== 1;
    this.#add(items, undefined);
  }

  find({ value, place }: Placed<QualifiedName>): Located | undefined {
    const [name, ...qualifiers] = value;
    // The groups around a member with no 01 level are in the program that copies it.
    while (this.#isMember && qualifiers.length > 0 && !this.#byName.has(qualifiers.at(-1))) qualifiers.pop();
    const [found, other] = (this.#byName.get(name) ?? []).filter(({ path }) => isQualified(path, qualifiers));
    if (other) refuse(place, `more than one item is named ${value.join(" OF ")}; qualify it with OF`);
    return found;
  }

  #add(items: Item[], parent: Located | undefined): void {
    for (const area of areasOf(items)) {
      for (const item of area) {
        const located = { item, path: [...(parent?.path ?? []), item], overlaid: area[1] ? item : parent?.overlaid };
        this.all.push(located);
        const namesakes = this.#byName.get(item.name);
        if (namesakes) namesakes.push(located);
        else this.#byName.set(item.name, [located]);
        if (item.kind === "group") this.#add(item.children, located);
      }
    }
  }
}

function isQualified(path: Item[], qualifiers: string[]): boolean {
  let matched = 0;
  for (let i = path.length - 2; i >= 0 && matched < qualifiers.length; i--) {
    if (path[i]?.name === qualifiers[matched]) matched++;
  }
  return matched === qualifiers.length;
}
