import type { JsonValue } from "../../base/json.ts";
import type { CodePage } from "../../ebcdic/index.ts";
import { kindOf } from "../kinds/index.ts";
import type { Field } from "../model/field.ts";
import type { ModelNode } from "../model/model.ts";
import { isField, membersOf } from "../model/properties.ts";

/** What gave a byte of a template. Where alternatives overlap, the higher wins, and then the earlier. */
export const Origin = { slack: 0, filler: 1, blank: 2, default: 3 } as const;

/** A node with every field omitted. */
export interface Template {
  readonly bytes: Uint8Array;
  readonly origins: Uint8Array;
}

export function buildTemplate(node: ModelNode, page: CodePage): Template {
  const bytes = Buffer.alloc(node.length, page.space);
  const origins = new Uint8Array(node.length);
  if (isField(node)) {
    if (node.default && "value" in node.default) put(node, node.default.value, bytes, page);
    // Double-byte blanks are in place already, so a hidden or raw field needs no mixed page.
    else if (node.kind !== "dbcs") put(node, kindOf(node).blank, bytes, page);
    origins.fill(node.name === "FILLER" ? Origin.filler : Origin.blank);
  }
  if (node.default) origins.fill(Origin.default);
  if (node.default && "hex" in node.default) bytes.fill(node.default.hex, "hex");

  function lay(part: Template, at: number): void {
    for (let i = 0; i < part.bytes.length; i++) {
      const origin = part.origins[i] as number;
      if (origin < (origins[at + i] as number)) continue;
      bytes[at + i] = part.bytes[i] as number;
      origins[at + i] = origin;
    }
  }

  if (node.kind === "array") {
    const item = buildTemplate(node.item, page);
    for (let i = 0; i < node.max; i++) lay(item, i * node.item.length);
  }
  for (const member of membersOf(node).toReversed()) lay(buildTemplate(member.node, page), member.node.offset);
  return { bytes, origins };
}

function put(field: Field, value: JsonValue, bytes: Uint8Array, page: CodePage): void {
  const reason = kindOf(field).writer(field, page)(value, bytes, 0);
  if (reason) throw new TypeError(`the default of ${field.name} ${reason}`);
}
