import type { ModelNode, OverlayRule } from "../model/model.ts";
import { isField, isWithin, type Place } from "./places.ts";

/** The fields through which the bytes of `secret` could be set or read. */
export function aliasesOf(
  secret: Place,
  places: readonly Place[],
  rules: ReadonlyMap<ModelNode, OverlayRule>,
): Place[] {
  const line = [...secret.above, secret];
  return places.filter((place) => {
    if (!isField(place.node) || isWithin(place, secret)) return false;
    const other = [...place.above, place];
    const fork = line.findIndex((step, depth) => step !== other[depth]);
    const [a, b] = [extent(line.slice(fork)), extent(other.slice(fork))];
    const overlaps = a.offset < b.offset + b.node.length && b.offset < a.offset + a.node.length;
    return overlaps && !isCase(line[fork] as Place, rules);
  });
}

/** An item of a table lies all over the table. */
function extent(line: readonly Place[]): Place {
  return line.find(({ node }) => node.kind === "array") ?? (line.at(-1) as Place);
}

/** While a rule chooses another alternative, the bytes of this one hold something else. */
function isCase({ node, above }: Place, rules: ReadonlyMap<ModelNode, OverlayRule>): boolean {
  const parent = above.at(-1)?.node;
  const rule = parent && rules.get(parent);
  if (!rule || parent.kind !== "overlay") return false;
  const index = parent.alternatives.findIndex((each) => each.node === node);
  return rule.otherwise === index || rule.cases.some(({ alternative }) => alternative === index);
}
