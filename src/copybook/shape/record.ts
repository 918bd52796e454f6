import { codePage } from "../../ebcdic/index.ts";
import { dbcs } from "../kinds/dbcs.ts";
import type { Direction, Member, ModelNode, ObjectNode, OverlayNode, RecordModel } from "../model/model.ts";
import type { NameStyle } from "../model/names.ts";
import { membersOf, propertiesOf } from "../model/properties.ts";
import { Items, type Place, placesOf } from "./places.ts";
import { Plan } from "./plan.ts";
import { refuser, type Shapes } from "./shape.ts";

/** The record as the API shows it in one direction. Shapes that name no item of it are passed over. Throws ShapeError. */
export function shapeRecord(model: RecordModel, shapes: Shapes, direction: Direction, names: NameStyle): RecordModel {
  if (shapes.size === 0) return withReadableText(model);
  const plan = new Plan(new Items(model), shapes, direction, { page: codePage(model.codePage), names });
  const shaped = { ...model, root: shapeNode(model.root, plan) as ObjectNode };
  checkKeys(shaped, shapes);
  return withReadableText(shaped);
}

/** Codecs compile on first use. This refuses double-byte text on a single-byte page before any call needs it. */
function withReadableText(model: RecordModel): RecordModel {
  for (const { node, keys } of placesOf(model.root)) {
    if (keys && node.kind === "dbcs") dbcs.reader(node, codePage(model.codePage));
  }
  return model;
}

function shapeNode(node: ModelNode, plan: Plan): ModelNode {
  const id = plan.ids.get(node) ?? node.id;
  const description = plan.targets.get(node)?.shape.description ?? node.description;
  const changes = { ...(id !== undefined && { id }), ...(description && { description }) };
  const value = plan.values.get(node);
  if (value) return { ...value, ...changes };
  const members = membersOf(node).map((member) => shapeMember(member, plan));
  switch (node.kind) {
    case "object":
      return { ...node, ...changes, members };
    case "overlay":
      return shapeOverlay(node, members, plan);
    case "array": {
      const counter = plan.counters.get(node);
      const item = shapeNode(node.item, plan);
      return { ...node, ...changes, item, ...(counter !== undefined && { counter, min: 0 }) };
    }
    default:
      return { ...node, ...changes };
  }
}

function shapeOverlay(overlay: OverlayNode, members: Member[], plan: Plan): OverlayNode {
  const rule = plan.rules.get(overlay);
  const shown: Member[] = [];
  const dropped: Member[] = [];
  for (const [i, { node }] of overlay.alternatives.entries()) {
    const member = pinned(members[i] as Member, plan.pins.get(node), overlay.length);
    // With no rule, the first alternative fills an area that input omits, so it must be one that is in use.
    (!rule && plan.hidden.has(node) ? dropped : shown).push(member);
  }
  return { ...overlay, alternatives: [...shown, ...dropped], rule };
}

/** Of members that overlap, the earlier one's default wins. */
function pinned(member: Member, pins: Member[] | undefined, length: number): Member {
  const { node, as } = member;
  if (!pins) return member;
  if (node.kind === "object") return { node: { ...node, length, members: [...pins, ...node.members] }, as };
  const members = [...pins, member];
  return { node: { kind: "object", name: "FILLER", offset: 0, length, members }, as: as === "hidden" ? as : "inline" };
}

function shapeMember(member: Member, plan: Plan): Member {
  const node = shapeNode(member.node, plan);
  const target = plan.targets.get(member.node);
  const { name, flatten, required } = target?.shape ?? {};
  if (flatten && node.kind !== "object") target?.refuse(`${node.name} is not a group, or is a table`, "flatten");
  if (member.as === "hidden" || isHidden(member.node, node, plan)) return { node, as: "hidden" };
  if (flatten || member.as === "inline") return { node, as: "inline" };
  return { node, as: { key: name ?? member.as.key, ...(required && plan.direction === "input" && { required }) } };
}

/** Whether the record has a field that input must give. */
export function needsInput({ root }: RecordModel): boolean {
  return propertiesOf(root).some(({ required }) => required);
}

/** A group or table goes when all that it showed has gone. */
function isHidden(before: ModelNode, after: ModelNode, plan: Plan): boolean {
  if (plan.hidden.has(before)) return true;
  if (before.kind === "array" && after.kind === "array") return isHidden(before.item, after.item, plan);
  return after.kind === "object" && propertiesOf(after).length === 0;
}

/** Refuses two properties of one object with the same key, and blames the option that brought them together. */
function checkKeys(model: RecordModel, shapes: Shapes): void {
  const items = new Items(model);
  const owners = new Map<string, Place>();
  for (const place of items.places) {
    if (!place.keys || typeof place.as !== "object") continue;
    const path = JSON.stringify(place.keys);
    const rival = owners.get(path);
    owners.set(path, place);
    if (!rival) continue;
    const reason = `gives ${rival.node.name} and ${place.node.name} the same key "${place.as.key}"`;
    const suspects = [place, rival, ...place.above.toReversed(), ...rival.above.toReversed()];
    for (const suspect of suspects) {
      const option = suspect === place || suspect === rival ? "name" : "flatten";
      for (const [name, shape] of shapes) {
        if (shape[option] && items.matching(name).includes(suspect)) refuser(name)(reason, option);
      }
    }
  }
}

/** The record without the properties that `paths` lead to. */
export function withoutProperties(model: RecordModel, paths: readonly (readonly string[])[]): RecordModel {
  const wanted = new Set(paths.map((path) => JSON.stringify(path)));
  const places = placesOf(model.root).filter(
    ({ keys, as }) => typeof as === "object" && wanted.has(JSON.stringify(keys)),
  );
  const gone = new Set(places.map(({ node }) => node));
  function strip(node: ModelNode): ModelNode {
    const members = membersOf(node).map(({ node: before, as }): Member => {
      const after = strip(before);
      const isEmpty = after.kind === "object" && propertiesOf(after).length === 0;
      return { node: after, as: gone.has(before) || isEmpty ? "hidden" : as };
    });
    if (node.kind === "object") return { ...node, members };
    return node.kind === "overlay" ? { ...node, alternatives: members } : node;
  }
  return { ...model, root: strip(model.root) as ObjectNode };
}
