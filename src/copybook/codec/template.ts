import type { JsonValue } from "../../base/json.ts";
import { codePage } from "../../ebcdic/index.ts";
import { kindOf } from "../kinds/index.ts";
import type { Field, ModelNode, RecordModel } from "../model/model.ts";

/** Writes a node's own bytes, and says whether it wrote any. */
type Painter = (node: ModelNode, at: number) => boolean;

/** The record with every field omitted: blanks and zeros first, and the defaults over them. */
export function buildTemplate(model: RecordModel): Uint8Array {
  const page = codePage(model.codePage);
  const bytes = Buffer.alloc(model.length, page.space);

  function put(field: Field, value: JsonValue, at: number): true {
    const reason = kindOf(field).writer(field, page)(value, bytes, at);
    if (reason) throw new TypeError(`the default of ${field.name} ${reason}`);
    return true;
  }

  paint(model.root, 0, bytes, (node, at) => isField(node) && put(node, kindOf(node).blank, at));
  paint(model.root, 0, bytes, (node, at) => {
    if (!node.default) return false;
    if ("value" in node.default) return isField(node) && put(node, node.default.value, at);
    bytes.fill(node.default.hex, at, at + node.length, "hex");
    return true;
  });
  return new Uint8Array(bytes);
}

function isField(node: ModelNode): node is Field {
  return node.kind !== "object" && node.kind !== "array";
}

function paint(node: ModelNode, parent: number, bytes: Buffer, painter: Painter): boolean {
  const at = parent + node.offset;
  let painted = painter(node, at);
  if (node.kind === "object") {
    const members = [...node.hidden, ...node.properties.map((property) => property.node)];
    for (const member of members) painted = paint(member, at, bytes, painter) || painted;
  } else if (node.kind === "array" && paint(node.item, at, bytes, painter)) {
    bytes.fill(Buffer.from(bytes.subarray(at, at + node.item.length)), at, at + node.length);
    painted = true;
  }
  return painted;
}
