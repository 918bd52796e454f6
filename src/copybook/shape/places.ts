import { didYouMean } from "../../base/suggest.ts";
import type { Member, ModelNode, RecordModel } from "../model/model.ts";
import { membersOf } from "../model/properties.ts";
import type { Refuse } from "./shape.ts";

/** A node, and where it lies. */
export interface Place {
  readonly node: ModelNode;
  /** From the root down to its parent. */
  readonly above: readonly Place[];
  /** From the start of the record, in the first occurrence of each table. */
  readonly offset: number;
  /** The property names that lead to it. Absent if JSON does not show it. */
  readonly keys: readonly string[] | undefined;
  /** Absent for the root and for the item of a table. */
  readonly as?: Member["as"];
}

/** The node and all within it, in the order of storage. */
export function placesOf(root: ModelNode): Place[] {
  const places: Place[] = [];
  function visit(place: Place): void {
    places.push(place);
    const { node, offset, keys } = place;
    const above = [...place.above, place];
    if (node.kind === "array") visit({ node: node.item, above, offset: offset + node.item.offset, keys });
    for (const { node: inner, as } of membersOf(node)) {
      const path = as === "inline" ? keys : as === "hidden" ? undefined : keys && [...keys, as.key];
      visit({ node: inner, above, offset: offset + inner.offset, keys: path, as });
    }
  }
  visit({ node: root, above: [], offset: 0, keys: [] });
  return places;
}

export function tablesAround({ above }: Place): Place[] {
  return above.filter(({ node }) => node.kind === "array");
}

export function isWithin(place: Place, outer: Place): boolean {
  return place === outer || place.above[outer.above.length] === outer;
}

/** Finds a record's items by COBOL name, in any letter case: `FIELD`, or `GROUP.FIELD`. */
export class Items {
  readonly places: readonly Place[];
  readonly #named: Map<string, Place[]> = new Map();

  constructor({ root }: RecordModel) {
    this.places = placesOf(root);
    for (const place of this.places.filter(isItem)) {
      const name = place.node.name.toUpperCase();
      const namesakes = this.#named.get(name);
      if (namesakes) namesakes.push(place);
      else this.#named.set(name, [place]);
    }
  }

  names(): string[] {
    return [...this.#named.keys()];
  }

  /** As in COBOL, a qualifier may skip groups. */
  matching(name: string): Place[] {
    const wanted = name.toUpperCase().split(".");
    const found = (this.#named.get(wanted.at(-1) ?? "") ?? []).filter((place) => {
      let matched = 0;
      for (const step of qualified(place)) if (step === wanted[matched]) matched++;
      return matched === wanted.length;
    });
    const whole = found.filter((place) => qualified(place).length === wanted.length);
    return whole.length > 0 ? whole : found;
  }

  /** Of several with the name, it takes the one that shares the most groups with `near`. */
  find(name: string, refuse: Refuse, near?: Place): Place {
    const all = this.matching(name);
    const shared = (place: Place): number => place.above.filter((each) => near && isWithin(near, each)).length;
    const most = all.reduce((max, place) => Math.max(max, shared(place)), 0);
    const [found, other] = all.filter((place) => shared(place) === most);
    if (!found) return refuse(noSuchField(name, this.names()));
    if (other) refuse(`could be ${qualified(found).join(".")} or ${qualified(other).join(".")}; write one of those`);
    return found;
  }
}

export function noSuchField(name: string, known: string[]): string {
  const last = name.split(".").at(-1) ?? "";
  const hint = known.includes(last.toUpperCase()) ? `; ${last} is in another group` : didYouMean(last, known);
  return `the copybook has no field "${name}"${hint}`;
}

function isItem({ node, as }: Place): boolean {
  return as !== undefined && node.kind !== "overlay" && node.name !== "FILLER";
}

function qualified(place: Place): string[] {
  const steps = [...place.above, place].filter((each) => each.above.length === 0 || isItem(each));
  return steps.map(({ node }) => node.name.toUpperCase());
}
