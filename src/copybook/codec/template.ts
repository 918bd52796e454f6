import { type CodePage, codePage } from "../../ebcdic/index.ts";
import { kindOf } from "../kinds/index.ts";
import type { ModelNode, RecordModel } from "../model/model.ts";

/** The record with every field omitted. */
export function buildTemplate(model: RecordModel): Uint8Array {
  const page = codePage(model.codePage);
  const bytes = Buffer.alloc(model.length, page.space);
  paint(model.root, 0, false, bytes, page);
  return new Uint8Array(bytes);
}

/** `covered` says that a group's default has already filled these bytes. */
function paint(node: ModelNode, parent: number, covered: boolean, bytes: Buffer, page: CodePage): void {
  const at = parent + node.offset;
  const given = node.default;
  if (given && "hex" in given) bytes.fill(given.hex, at, at + node.length, "hex");
  const filled = covered || given !== undefined;
  if (node.kind === "object") {
    const covers = node.hidden.filter((each) => each.kind === "object" && each.default);
    for (const member of node.hidden) paint(member, at, filled, bytes, page);
    for (const { node: member } of node.properties) {
      paint(member, at, filled || covers.some((cover) => contains(cover, member)), bytes, page);
    }
  } else if (node.kind === "array") {
    const size = node.item.length;
    paint(node.item, at, filled, bytes, page);
    if (!filled) bytes.fill(Buffer.from(bytes.subarray(at, at + size)), at, at + node.length);
    else for (let i = 1; i < node.count; i++) paint(node.item, at + i * size, filled, bytes, page);
  } else if (!filled || (given && "value" in given)) {
    const kind = kindOf(node);
    const reason = kind.writer(node, page)(given && "value" in given ? given.value : kind.blank, bytes, at);
    if (reason) throw new TypeError(`the default of ${node.name} ${reason}`);
  }
}

/** An unnamed group stays behind as a hidden item, around the members that it gave to its parent. */
function contains(outer: ModelNode, inner: ModelNode): boolean {
  return outer.offset <= inner.offset && inner.offset < outer.offset + outer.length;
}
