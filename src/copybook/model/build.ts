import type { CodePage } from "../../ebcdic/index.ts";
import type { ElementaryItem, Item, RecordLayout } from "../layout/layout.ts";
import { defaultOf } from "./defaults.ts";
import { describe } from "./description.ts";
import type { Field, ModelNode, NodeBase, ObjectNode, RecordModel } from "./model.ts";
import { type NameStyle, propertyKeys } from "./names.ts";

interface Settings {
  readonly page: CodePage;
  readonly names: NameStyle;
}

export function buildModel({ name, length, items }: RecordLayout, settings: Settings): RecordModel {
  const [first] = items;
  const top = first?.level === 1 && !first.occurs ? occurrence(first, 0, settings) : undefined;
  const root = top?.kind === "object" ? top : objectOf({ name, offset: 0, length }, items, 0, settings);
  return { name, length, codePage: settings.page.name, root };
}

/** `start` is where the enclosing object lies in the record. */
function nodeOf(item: Item, start: number, settings: Settings): ModelNode {
  const offset = item.offset - start;
  if (!item.occurs) return occurrence(item, offset, settings);
  const count = item.occurs.max;
  const { description, ...each } = occurrence(item, 0, settings);
  const length = count * item.length;
  return { kind: "array", name: each.name, offset, length, ...(description && { description }), count, item: each };
}

function occurrence(item: Item, offset: number, settings: Settings): Field | ObjectNode {
  const description = describe(item.comments);
  const base: NodeBase = {
    name: item.name ?? "FILLER",
    offset,
    length: item.length,
    ...(description && { description }),
    ...(item.conditions.length > 0 && { conditions: item.conditions }),
  };
  const node = item.kind === "group" ? objectOf(base, item.children, item.offset, settings) : fieldOf(base, item);
  return item.value ? { ...node, default: defaultOf(node, item.value, settings.page) } : node;
}

function objectOf(base: NodeBase, items: Item[], start: number, settings: Settings): ObjectNode {
  const shown: ModelNode[] = [];
  const hidden: ModelNode[] = [];
  for (const item of items) {
    const node = nodeOf(item, start, settings);
    if (!hasName(item)) hidden.push(node);
    else if (item.name || node.kind !== "object") shown.push(node);
    else {
      // An unnamed group gives its items to its parent. A hidden copy keeps its FILLER and its VALUE.
      const members = node.properties.map((property) => property.node);
      for (const member of members) shown.push({ ...member, offset: node.offset + member.offset });
      hidden.push({ ...node, properties: [] });
    }
  }
  const keys = propertyKeys(
    shown.map((node) => node.name),
    settings.names,
  );
  return { kind: "object", ...base, properties: shown.map((node, i) => ({ key: keys[i] as string, node })), hidden };
}

function hasName(item: Item): boolean {
  return item.name !== undefined || (item.kind === "group" && item.children.some(hasName));
}

function fieldOf(base: NodeBase, { picture, usage }: ElementaryItem): Field {
  if (picture.category === "alphanumeric") return { kind: "text", ...base };
  const number = { ...base, digits: picture.digits, scale: picture.scale, signed: picture.signed };
  switch (usage) {
    case "display":
      return { kind: "zoned", ...number };
    case "packed":
      return { kind: "packed", ...number };
    case "binary":
    case "comp-5":
      return { kind: "binary", ...number, fullRange: usage === "comp-5" };
  }
}
