import { pointerTo } from "../../base/json.ts";
import { type CodePage, codePage } from "../../ebcdic/index.ts";
import { InputError, type InputMistake } from "../errors.ts";
import { kindOf } from "../kinds/index.ts";
import type { ArrayNode, ModelNode, ObjectNode, RecordModel } from "../model/model.ts";
import { addMistake, isInherited, isPlainObject, unknownKeyFinder } from "./input.ts";
import { integer, Position, Program, quote } from "./program.ts";
import { buildTemplate } from "./template.ts";

export type Encode = (value: unknown) => Uint8Array;

/** Gives room for a record. Its content does not matter. */
export type Allocate = (length: number) => Uint8Array;

type Fill = (value: unknown, bytes: Uint8Array, mistakes: InputMistake[]) => void;

interface Context {
  readonly program: Program;
  readonly page: CodePage;
}

/** Expressions for an input value, and for its JSON pointer, which runs only on a mistake. */
interface Input {
  readonly value: string;
  readonly pointer: string;
}

/** The encoder copies the record of defaults, and writes over it what the value gives. */
export function compileEncoder(model: RecordModel, allocate: Allocate): Encode {
  const program = new Program();
  write(model.root, Position.start, { value: "value", pointer: '""' }, { program, page: codePage(model.codePage) });
  const fill = program.compile<Fill>("value, bytes, mistakes");
  const template = buildTemplate(model);
  return (value) => {
    const bytes = allocate(template.length);
    bytes.set(template);
    const mistakes: InputMistake[] = [];
    fill(value, bytes, mistakes);
    if (mistakes.length > 0) throw new InputError(mistakes);
    return bytes;
  };
}

function write(node: ModelNode, parent: Position, input: Input, context: Context): void {
  const at = parent.plus(node.offset);
  const { program, page } = context;
  if (node.kind === "object") writeObject(node, at, input, context);
  else if (node.kind === "array") writeArray(node, at, input, context);
  else {
    const writer = program.constant(kindOf(node).writer(node, page));
    const reason = program.variable(`${writer}(${input.value}, bytes, ${at.code})`);
    program.line(`if (${reason} !== undefined) ${mistake(program, input.pointer, reason)}`);
  }
}

function writeObject(node: ObjectNode, at: Position, { value, pointer }: Input, context: Context): void {
  const { program } = context;
  program.line(
    `if (!${program.constant(isPlainObject)}(${value})) ${mistake(program, pointer, quote("must be an object"))}`,
  );
  program.line("else {");
  for (const { key, node: member } of node.properties) {
    const access = `${value}[${quote(key)}]`;
    const given = program.variable(
      isInherited(key) ? `Object.hasOwn(${value}, ${quote(key)}) ? ${access} : undefined` : access,
    );
    program.line(`if (${given} !== undefined) {`);
    write(member, at, { value: given, pointer: `${pointer} + ${quote(pointerTo([key]))}` }, context);
    program.line("}");
  }
  const findUnknown = program.constant(unknownKeyFinder(node.properties.map((property) => property.key)));
  const unknown = program.variable(`${findUnknown}(${value})`);
  const report = mistake(program, `${pointer} + ${program.constant(pointerTo)}([key])`, quote("is not a known field"));
  program.line(`if (${unknown} !== undefined) for (const key of ${unknown}) ${report}`);
  program.line("}");
}

function writeArray({ count, item }: ArrayNode, at: Position, { value, pointer }: Input, context: Context): void {
  const { program } = context;
  const tooMany = quote(`must have at most ${count} item${count === 1 ? "" : "s"}`);
  program.line(`if (!Array.isArray(${value})) ${mistake(program, pointer, quote("must be an array"))}`);
  program.line(`else if (${value}.length > ${integer(count)}) ${mistake(program, pointer, tooMany)}`);
  program.line("else {");
  const index = program.variable("0");
  program.line(`for (; ${index} < ${value}.length; ${index}++) {`);
  const input = { value: program.variable(`${value}[${index}]`), pointer: `${pointer} + "/" + ${index}` };
  write(item, at.plusTerm(`${index} * ${integer(item.length)}`), input, context);
  program.line("} }");
}

function mistake(program: Program, pointer: string, reason: string): string {
  return `${program.constant(addMistake)}(mistakes, ${pointer}, ${reason});`;
}
