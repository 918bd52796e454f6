import type { JsonObject } from "../../base/json.ts";
import { type CodePage, codePage } from "../../ebcdic/index.ts";
import { DataError } from "../errors.ts";
import { kindOf } from "../kinds/index.ts";
import type { ArrayNode, ModelNode, ObjectNode, RecordModel } from "../model/model.ts";
import { integer, Position, Program, quote } from "./program.ts";

export type Decode = (bytes: Uint8Array) => JsonObject;

interface Context {
  readonly program: Program;
  readonly page: CodePage;
}

export function compileDecoder(model: RecordModel): Decode {
  const program = new Program();
  const check = program.constant((bytes: Uint8Array) => checkLength(model, bytes));
  program.line(`${check}(bytes);`);
  program.line(`return ${read(model.root, Position.start, { program, page: codePage(model.codePage) })};`);
  return program.compile<Decode>("bytes");
}

/** Emits statements in layout order, and gives the variable that holds the node's value. */
function read(node: ModelNode, parent: Position, context: Context): string {
  const at = parent.plus(node.offset);
  if (node.kind === "object") return readObject(node, at, context);
  if (node.kind === "array") return readArray(node, at, context);
  const { program, page } = context;
  return program.variable(`${program.constant(kindOf(node).reader(node, page))}(bytes, ${at.code})`);
}

function readObject(node: ObjectNode, at: Position, context: Context): string {
  const members = node.properties.map(({ key, node: member }) => {
    // Only as a computed key does __proto__ make a property.
    return `${key === "__proto__" ? `[${quote(key)}]` : quote(key)}: ${read(member, at, context)}`;
  });
  return context.program.variable(`{ ${members.join(", ")} }`);
}

function readArray({ count, item }: ArrayNode, at: Position, context: Context): string {
  const { program } = context;
  const array = program.variable("[]");
  const index = program.variable("0");
  program.line(`for (; ${index} < ${integer(count)}; ${index}++) {`);
  const value = read(item, at.plusTerm(`${index} * ${integer(item.length)}`), context);
  program.line(`${array}.push(${value}); }`);
  return array;
}

function checkLength(model: RecordModel, bytes: Uint8Array): void {
  if (!ArrayBuffer.isView(bytes)) throw new TypeError("decode takes a Uint8Array");
  if (bytes.length === model.length) return;
  const reason = `the data has ${bytes.length} bytes, but ${model.name} has ${model.length}`;
  if (bytes.length > model.length) throw new DataError(model.name, model.length, bytes.subarray(model.length), reason);
  const { name, offset } = itemAt(model.root, 0, bytes.length);
  throw new DataError(name, offset, bytes.subarray(offset), reason);
}

/** The innermost item that holds the target byte. */
function itemAt(node: ModelNode, offset: number, target: number): { name: string; offset: number } {
  if (node.kind === "array") return itemAt(node.item, target - ((target - offset) % node.item.length), target);
  const members = node.kind === "object" ? [...node.properties.map((property) => property.node), ...node.hidden] : [];
  const member = members.find((each) => offset + each.offset <= target && target < offset + each.offset + each.length);
  return member ? itemAt(member, offset + member.offset, target) : { name: node.name, offset };
}
