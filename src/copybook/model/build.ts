import { type Dependency, dependenciesOf } from "../layout/depending-on.ts";
import { areasOf, type Item, nameOf, type RecordLayout, sizeOf } from "../layout/layout.ts";
import { defaultOf } from "./defaults.ts";
import { describe } from "./description.ts";
import type { Field, NodeBase } from "./field.ts";
import { fieldOf, type Host } from "./field-of.ts";
import type { FieldId, Member, ModelNode, ObjectNode, RecordModel } from "./model.ts";
import { type NameStyle, propertyKeys } from "./names.ts";

interface Settings {
  readonly host: Host;
  readonly names: NameStyle;
}

interface Context extends Settings {
  readonly dependencies: Map<Item, Dependency>;
  readonly ids: Map<Item | undefined, FieldId>;
  /** Filled as each JSON object is entered. */
  readonly keys: Map<Item, string>;
}

export function buildModel(layout: RecordLayout, settings: Settings): RecordModel {
  const { name, length, items } = layout;
  const dependencies = dependenciesOf(layout);
  const context: Context = { ...settings, dependencies, ids: new Map(), keys: new Map() };
  for (const { counter } of dependencies.values()) {
    if (counter && !context.ids.has(counter)) context.ids.set(counter, context.ids.size + 1);
  }
  const [first] = items;
  const isWhole = first?.level === 1 && first.kind === "group" && !first.occurs;
  assignKeys(isWhole ? first.children : items, context);
  const root = isWhole
    ? (occurrence(first, 0, context) as ObjectNode)
    : objectOf({ name, offset: 0, length }, items, 0, context);
  return { name, length, codePage: settings.host.page.name, root };
}

/** Names the properties of one JSON object. */
function assignKeys(items: Item[], { keys, names }: Context): void {
  const shown = propertyItems(items);
  const chosen = propertyKeys(shown.map(nameOf), names);
  for (const [i, item] of shown.entries()) keys.set(item, chosen[i] as string);
}

/** An unnamed group gives its items to its parent. */
function propertyItems(items: Item[]): Item[] {
  return items
    .filter(hasName)
    .flatMap((item) => (item.kind === "group" && !item.name && !item.occurs ? propertyItems(item.children) : [item]));
}

function hasName(item: Item): boolean {
  return item.name !== undefined || (item.kind === "group" && item.children.some(hasName));
}

/** `start` is where the object lies in the record. */
function objectOf(base: NodeBase, items: Item[], start: number, context: Context): ObjectNode {
  const members = areasOf(items).map((area): Member => {
    const [first] = area;
    const offset = first.offset - start;
    if (area.length === 1) return memberOf(first, offset, context);
    const length = area.reduce((longest, item) => Math.max(longest, sizeOf(item)), 0);
    const alternatives = area.map((item) => memberOf(item, 0, context));
    return { node: { kind: "overlay", name: nameOf(first), offset, length, alternatives }, as: "inline" };
  });
  return { kind: "object", ...base, members };
}

function memberOf(item: Item, offset: number, context: Context): Member {
  const key = context.keys.get(item);
  if (key === undefined) return { node: nodeOf(item, offset, context), as: hasName(item) ? "inline" : "hidden" };
  if (item.kind === "group") assignKeys(item.children, context);
  return { node: nodeOf(item, offset, context), as: { key } };
}

function nodeOf(item: Item, offset: number, context: Context): ModelNode {
  if (!item.occurs) return occurrence(item, offset, context);
  const { description, ...each } = occurrence(item, 0, context);
  const dependency = context.dependencies.get(item);
  const counter = context.ids.get(dependency?.counter);
  return {
    kind: "array",
    name: each.name,
    offset,
    length: sizeOf(item),
    ...(description && { description }),
    min: item.occurs.min,
    max: item.occurs.max,
    item: each,
    ...(counter !== undefined && { counter }),
    ...(dependency?.variable && { variable: true }),
  };
}

function occurrence(item: Item, offset: number, context: Context): Field | ObjectNode {
  const description = describe(item.comments);
  const id = context.ids.get(item);
  const base: NodeBase = {
    name: nameOf(item),
    ...(id !== undefined && { id }),
    offset,
    length: item.length,
    ...(description && { description }),
    ...(item.conditions.length > 0 && { conditions: item.conditions }),
  };
  const { host } = context;
  const node = item.kind === "group" ? objectOf(base, item.children, item.offset, context) : fieldOf(base, item, host);
  return item.value ? { ...node, default: defaultOf(node, item.value, host.page, item.usage) } : node;
}
