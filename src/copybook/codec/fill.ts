import { type JsonValue, pointerTo } from "../../base/json.ts";
import type { CodePage } from "../../ebcdic/index.ts";
import type { InputMistake } from "../errors.ts";
import { kindOf } from "../kinds/index.ts";
import type { Field } from "../model/field.ts";
import type { ArrayNode, Member, ModelNode, ObjectNode, OverlayNode, OverlayRule } from "../model/model.ts";
import { type Property, propertiesOf, propertiesOfMember } from "../model/properties.ts";
import type { Draft } from "./draft.ts";
import { addMistake, isInherited, isPlainObject } from "./input.ts";
import { integer, Position, Program, quote } from "./program.ts";
import { accessTo, type Referent, type Referents } from "./steering.ts";

/** Checks a value, and writes what it gives into the record's full form. Only counters and overlays need `draft`. */
export type Fill = (value: unknown, bytes: Uint8Array, mistakes: InputMistake[], draft?: Draft) => void;

interface Context {
  readonly program: Program;
  readonly page: CodePage;
  readonly referents: Referents;
  readonly inOverlay: boolean;
}

/** Expressions for an input value, and for its JSON pointer, which runs only where it is needed. */
interface Input {
  readonly value: string;
  readonly pointer: string;
}

/** The properties of one input object. */
type Inputs = (key: string) => Input;

export function compileFill(root: ObjectNode, page: CodePage, referents: Referents): Fill {
  const program = new Program();
  write(root, Position.start, { value: "value", pointer: '""' }, { program, page, referents, inOverlay: false });
  return program.compile<Fill>("value, bytes, mistakes, draft");
}

function write(node: ModelNode, parent: Position, input: Input, context: Context): void {
  if (node.kind === "object" || node.kind === "overlay") writeObject(node, parent, input, context);
  else if (node.kind === "array") writeArray(node, parent.plus(node.offset), input, context);
  else writeField(node, parent.plus(node.offset), input, context);
}

function writeField(field: Field, at: Position, { value, pointer }: Input, context: Context): void {
  const { program, page } = context;
  const access = context.inOverlay || field.id !== undefined ? accessTo(field, page) : undefined;
  const writer = program.constant(access?.write ?? kindOf(field).writer(field, page));
  const reason = program.variable(`${writer}(${value}, bytes, ${at.code})`);
  program.line(`if (${reason} !== undefined) ${mistake(program, pointer, reason)}`);
  if (access) program.line(`else draft.claim({ ${claim(program.constant(access), at, value, pointer)} });`);
}

function writeObject(node: ObjectNode | OverlayNode, parent: Position, input: Input, context: Context): void {
  const { program } = context;
  const { value, pointer } = input;
  const notObject = mistake(program, pointer, quote("must be an object"));
  program.line(`if (!${program.constant(isPlainObject)}(${value})) ${notObject} else {`);
  const properties = propertiesOf(node);
  const inputs = new Map<string, Input>();
  for (const { key } of properties) {
    const access = `${value}[${quote(key)}]`;
    const given = isInherited(key) ? `Object.hasOwn(${value}, ${quote(key)}) ? ${access} : undefined` : access;
    inputs.set(key, { value: program.variable(given), pointer: `${pointer} + ${quote(pointerTo([key]))}` });
  }
  const inputOf: Inputs = (key) => inputs.get(key) as Input;
  checkRequired(properties, inputOf, program);
  writeMember({ node, as: "inline" }, parent, inputOf, context);
  refuseUnknown([...inputs.keys()], input, program);
  program.line("}");
}

/** Keys mostly come in the order of the record, and then each costs one comparison. */
function refuseUnknown(keys: string[], { value, pointer }: Input, program: Program): void {
  // Keys taken back from an object are interned, and so compare by address.
  const ordered = program.constant([...keys.map((key) => Object.keys({ [key]: 0 })[0]), undefined]);
  const next = program.variable("0");
  const report = mistake(program, `${pointer} + ${program.constant(pointerTo)}([key])`, quote("is not a known field"));
  program.line(`for (const key in ${value}) if (key === ${ordered}[${next}]) ${next}++;`);
  program.line(`else if (!${program.constant(new Set(keys))}.has(key)) ${report}`);
}

function checkRequired(properties: Property[], inputOf: Inputs, program: Program): void {
  for (const { key } of properties.filter((property) => property.required)) {
    const { value, pointer } = inputOf(key);
    program.line(`if (${value} === undefined) ${mistake(program, pointer, quote("is required"))}`);
  }
}

function writeMember({ node, as }: Member, parent: Position, inputOf: Inputs, context: Context): void {
  if (as === "hidden") return;
  const at = parent.plus(node.offset);
  if (as !== "inline") {
    context.program.line(`if (${inputOf(as.key).value} !== undefined) {`);
    write(node, parent, inputOf(as.key), context);
    context.program.line("}");
  } else if (node.kind === "overlay") writeOverlay(node, at, inputOf, { ...context, inOverlay: true });
  else if (node.kind === "object") for (const member of node.members) writeMember(member, at, inputOf, context);
}

function writeOverlay(node: OverlayNode, at: Position, inputOf: Inputs, context: Context): void {
  const { program, referents } = context;
  for (const [i, alternative] of node.alternatives.entries()) {
    const properties = propertiesOfMember(alternative);
    const pointer = program.variable("undefined");
    for (const { key } of properties) {
      program.line(`if (${inputOf(key).value} !== undefined) ${pointer} ??= ${inputOf(key).pointer};`);
    }
    program.line(`if (${pointer} !== undefined) {`);
    program.line(`draft.give(${program.constant(node)}, ${at.code}, ${i}, ${pointer});`);
    if (node.rule) {
      const selector = referents.get(node.rule.selector);
      const value = impliedValue(node.rule, i, selector);
      if (value !== undefined) imply(selector, at, { value: program.constant(value), pointer }, "choice", program);
    }
    checkRequired(properties, inputOf, program);
    writeMember(alternative, at, inputOf, context);
    program.line("}");
  }
}

/** The one value of the selector that chooses this alternative. */
function impliedValue({ cases }: OverlayRule, alternative: number, { hidden, field }: Referent): JsonValue | undefined {
  // A hidden selector whose default makes a choice is a constant, which no caller may change.
  const constant = hidden && field.default && "value" in field.default ? field.default.value : undefined;
  if (constant !== undefined && cases.some(({ values }) => values.includes(constant))) return undefined;
  const values = cases.flatMap((each) => (each.alternative === alternative ? each.values : []));
  return values.length === 1 ? values[0] : undefined;
}

function writeArray(node: ArrayNode, at: Position, { value, pointer }: Input, context: Context): void {
  const { program, referents } = context;
  const { min, max, item, counter, variable } = node;
  const refuseIf = (test: string, reason: string): void =>
    program.line(`if (${test}) ${mistake(program, pointer, quote(reason))} else`);
  refuseIf(`!Array.isArray(${value})`, "must be an array");
  refuseIf(`${value}.length > ${integer(max)}`, `must have at most ${items(max)}`);
  if (counter !== undefined || variable)
    refuseIf(`${value}.length < ${integer(min)}`, `must have at least ${items(min)}`);
  program.line("{");
  if (counter !== undefined) {
    imply(referents.get(counter), at, { value: `String(${value}.length)`, pointer }, "count", program);
  } else if (variable) program.line(`draft.tailCount = ${value}.length;`);
  const index = program.variable("0");
  program.line(`for (; ${index} < ${value}.length; ${index}++) {`);
  const input = { value: program.variable(`${value}[${index}]`), pointer: `${pointer} + "/" + ${index}` };
  write(item, at.subscript(index, item.length), input, context);
  program.line("} }");
}

function imply(referent: Referent, from: Position, input: Input, implied: "count" | "choice", program: Program): void {
  const fields = claim(program.constant(referent), from.beside(referent), input.value, input.pointer);
  program.line(`draft.imply({ ${fields}, implied: ${quote(implied)} });`);
}

function claim(access: string, at: Position, value: string, pointer: string): string {
  return `access: ${access}, at: ${at.code}, value: ${value}, pointer: ${pointer}`;
}

function items(count: number): string {
  return `${count} item${count === 1 ? "" : "s"}`;
}

function mistake(program: Program, pointer: string, reason: string): string {
  return `${program.constant(addMistake)}(mistakes, ${pointer}, ${reason});`;
}
