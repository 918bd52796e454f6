import type { Field } from "./field.ts";
import type { Member, ModelNode, ObjectNode, OverlayNode } from "./model.ts";

/** A key of a JSON object. */
export interface Property {
  readonly key: string;
  readonly node: ModelNode;
  /** Whether input must give it. */
  readonly required: boolean;
  /** Whether it belongs to an alternative, so that output may lack it. */
  readonly conditional: boolean;
}

export function isField(node: ModelNode): node is Field {
  return node.kind !== "object" && node.kind !== "array" && node.kind !== "overlay";
}

/** The members of an object, or the alternatives of an overlay. */
export function membersOf(node: ModelNode): Member[] {
  if (node.kind === "object") return node.members;
  return node.kind === "overlay" ? node.alternatives : [];
}

/** Whether the node, or any within it, passes the test. */
export function contains(node: ModelNode, test: (node: ModelNode) => boolean): boolean {
  if (test(node)) return true;
  return node.kind === "array" ? contains(node.item, test) : membersOf(node).some((each) => contains(each.node, test));
}

/** An object's keys in the order of storage, with those of its inline members and alternatives. */
export function propertiesOf(node: ObjectNode | OverlayNode): Property[] {
  if (node.kind === "object") return node.members.flatMap(propertiesOfMember);
  return node.alternatives.flatMap((alternative) => {
    const required = !node.rule && typeof alternative.as === "object" && alternative.as.required === true;
    return propertiesOfMember(alternative).map((property) => ({ ...property, required, conditional: true }));
  });
}

/** The keys that a member adds to its parent. */
export function propertiesOfMember({ node, as }: Member): Property[] {
  if (as === "hidden") return [];
  if (as !== "inline") return [{ key: as.key, node, required: as.required ?? holdsRequired(node), conditional: false }];
  if (node.kind === "object" || node.kind === "overlay") return propertiesOf(node);
  throw new TypeError(`${node.name} has no properties, so it cannot be inline`);
}

/** To omit a group would be to omit its required fields. */
function holdsRequired(node: ModelNode): boolean {
  return node.kind === "object" && propertiesOf(node).some((property) => property.required);
}

/** Whether it hides more than FILLER, so that its bytes may be a secret. */
export function hidesData(node: ModelNode): boolean {
  const isNamed = (each: ModelNode): boolean => each.name !== "FILLER";
  return contains(node, (each) => membersOf(each).some(({ node, as }) => as === "hidden" && contains(node, isNamed)));
}
