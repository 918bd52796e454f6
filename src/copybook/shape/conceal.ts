import type { Field } from "../model/field.ts";
import type { Member, ModelNode, OverlayRule } from "../model/model.ts";
import { isField } from "../model/properties.ts";
import { isWithin, type Place } from "./places.ts";

/** The fields through which the bytes of `secret` could be set or read. */
export function aliasesOf(
  secret: Place,
  places: readonly Place[],
  rules: ReadonlyMap<ModelNode, OverlayRule>,
): Place[] {
  const line = [...secret.above, secret];
  if (!line.some(({ node }) => node.kind === "overlay")) return [];
  return places.filter((place) => {
    if (!isField(place.node) || isWithin(place, secret)) return false;
    const other = [...place.above, place];
    const fork = line.findIndex((step, depth) => step !== other[depth]);
    const [a, b] = [extent(line.slice(fork)), extent(other.slice(fork))];
    const overlaps = a.offset < b.offset + b.node.length && b.offset < a.offset + a.node.length;
    return overlaps && !isCase(line[fork] as Place, rules);
  });
}

/**
 * For each alternative that shares an area with a constant, a node that holds that constant and nothing else.
 * Without it, the alternative's own blanks and VALUEs could be written over the constant.
 */
export function pinsOf(
  place: Place,
  constant: Field,
  rules: ReadonlyMap<ModelNode, OverlayRule>,
): [ModelNode, Member][] {
  const pins: [ModelNode, Member][] = [];
  const line = [...place.above, place];
  let pin: ModelNode = { ...constant, name: "FILLER", id: undefined };
  if (place.node.kind === "array") pin = enclosing(place.node, pin);
  for (const inner of line.slice(1).toReversed()) {
    const { node } = inner.above.at(-1) as Place;
    if (node.kind === "overlay") {
      if (isCase(inner, rules)) break;
      for (const each of node.alternatives)
        if (each.node !== inner.node) pins.push([each.node, { node: pin, as: "hidden" }]);
    }
    pin = enclosing(node, pin);
  }
  return pins;
}

function enclosing(outer: ModelNode, inner: ModelNode): ModelNode {
  const { offset, length } = outer;
  const name = "FILLER";
  if (outer.kind === "array")
    return { kind: "array", name, offset, length, min: outer.max, max: outer.max, item: inner };
  return { kind: "object", name, offset, length, members: [{ node: inner, as: "hidden" }] };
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
