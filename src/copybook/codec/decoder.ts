import type { JsonObject, JsonValue } from "../../base/json.ts";
import { type CodePage, codePage } from "../../ebcdic/index.ts";
import { DataError } from "../errors.ts";
import { kindOf } from "../kinds/index.ts";
import type {
  ArrayNode,
  Member,
  ModelNode,
  ObjectNode,
  OverlayNode,
  OverlayRule,
  RecordModel,
} from "../model/model.ts";
import { hidesData, propertiesOf, propertiesOfMember } from "../model/properties.ts";
import { framed, type ReadFull } from "./framing.ts";
import { integer, Position, Program, quote } from "./program.ts";
import { chooser, concealed, countReader, Referents, steeringReader } from "./steering.ts";

export type Decode = (bytes: Uint8Array) => JsonObject;

interface Context {
  readonly program: Program;
  readonly page: CodePage;
  readonly referents: Referents;
}

/** The variable that holds each property of one object. */
type Slots = Map<string, string>;

export function compileDecoder(model: RecordModel): Decode {
  const program = new Program();
  const referents = new Referents(model);
  program.line(`return ${read(model.root, Position.start, { program, page: codePage(model.codePage), referents })};`);
  return framed(model, referents, program.compile<ReadFull>("bytes, tailCount"));
}

/** Emits statements in layout order, and gives an expression for the node's value, to be used once and at once. */
function read(node: ModelNode, parent: Position, context: Context): string {
  if (node.kind === "object" || node.kind === "overlay") return readObject(node, parent, context);
  const at = parent.plus(node.offset);
  if (node.kind === "array") return readArray(node, at, context);
  return `${context.program.constant(kindOf(node).reader(node, context.page))}(bytes, ${at.code})`;
}

function readObject(node: ObjectNode | OverlayNode, parent: Position, context: Context): string {
  const { program } = context;
  const properties = propertiesOf(node);
  const slots: Slots = new Map(properties.map(({ key }) => [key, program.variable("undefined")]));
  readMember({ node, as: "inline" }, parent, slots, context);

  const firstConditional = properties.findIndex((property) => property.conditional);
  const later = firstConditional < 0 ? [] : properties.splice(firstConditional);
  // Only as a computed key does __proto__ make a property.
  const entries = properties.map(
    ({ key }) => `${key === "__proto__" ? `[${quote(key)}]` : quote(key)}: ${slots.get(key)}`,
  );
  const object = program.variable(`{ ${entries.join(", ")} }`);
  for (const { key } of later) {
    const slot = slots.get(key);
    const store =
      key in Object.prototype
        ? `${program.constant(define)}(${object}, ${quote(key)}, ${slot})`
        : `${object}[${quote(key)}] = ${slot}`;
    program.line(`if (${slot} !== undefined) ${store};`);
  }
  return object;
}

function readMember({ node, as }: Member, parent: Position, slots: Slots, context: Context): void {
  if (as === "hidden") return;
  const at = parent.plus(node.offset);
  if (as !== "inline") context.program.line(`${slots.get(as.key)} = ${read(node, parent, context)};`);
  else if (node.kind === "overlay") readOverlay(node, at, slots, context);
  else if (node.kind === "object") for (const member of node.members) readMember(member, at, slots, context);
}

function readArray(node: ArrayNode, at: Position, context: Context): string {
  const { program, referents } = context;
  let count = node.variable ? "tailCount" : integer(node.max);
  if (node.counter !== undefined) {
    const counter = referents.get(node.counter);
    count = program.variable(`${program.constant(countReader(node, counter))}(bytes, ${at.beside(counter).code})`);
  }
  const array = program.variable("[]");
  const index = program.variable("0");
  program.line(`for (; ${index} < ${count}; ${index}++) {`);
  program.line(`${array}.push(${read(node.item, at.subscript(index, node.item.length), context)}); }`);
  return array;
}

function readOverlay(node: OverlayNode, at: Position, slots: Slots, context: Context): void {
  const { program } = context;
  // A field's bad bytes may be the good bytes of a hidden field in another alternative.
  const isSecret = hidesData(node);
  if (isSecret) program.line("try {");
  if (node.rule) readChosen(node, node.rule, at, slots, context);
  else readValid(node, at, slots, context);
  if (isSecret) program.line(`} catch (error) { throw ${program.constant(concealed)}(error); }`);
}

function readChosen(node: OverlayNode, rule: OverlayRule, at: Position, slots: Slots, context: Context): void {
  const { program, referents } = context;
  const selector = referents.get(rule.selector);
  const choose = steeringReader(selector, chooser(rule), `its value chooses no definition of ${node.name}`);
  program.line(`switch (${program.constant(choose)}(bytes, ${at.beside(selector).code})) {`);
  for (const [i, alternative] of node.alternatives.entries()) {
    program.line(`case ${i}: {`);
    readMember(alternative, at, slots, context);
    program.line("break; }");
  }
  program.line("}");
}

function readValid(node: OverlayNode, at: Position, slots: Slots, context: Context): void {
  const { program } = context;
  const shown = node.alternatives.filter((alternative) => propertiesOfMember(alternative).length > 0);
  if (shown.length === 0) return;
  const firstError = program.variable("undefined");
  const anyValid = program.variable("false");
  for (const alternative of shown) {
    program.line("try {");
    readMember(alternative, at, slots, context);
    program.line(`${anyValid} = true; } catch (error) {`);
    program.line(`if (!(error instanceof ${program.constant(DataError)})) throw error;`);
    program.line(`${firstError} ??= error;`);
    for (const { key } of propertiesOfMember(alternative)) program.line(`${slots.get(key)} = undefined;`);
    program.line("}");
  }
  program.line(`if (!${anyValid}) throw ${firstError};`);
}

function define(object: JsonObject, key: string, value: JsonValue): void {
  Object.defineProperty(object, key, { value, enumerable: true, writable: true, configurable: true });
}
