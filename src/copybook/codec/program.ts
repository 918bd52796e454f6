/**
 * A function under construction. Its text holds only our own identifiers, checked integers and quoted keys.
 * Everything else from a model reaches it through `constant`.
 */
export class Program {
  readonly #lines: string[] = [];
  readonly #constants = new Map<unknown, string>();
  #variables = 0;

  /** An identifier that holds the value. The engine treats it as a constant, and inlines a function. */
  constant(value: unknown): string {
    const name = this.#constants.get(value) ?? `c${this.#constants.size}`;
    this.#constants.set(value, name);
    return name;
  }

  /** Declares a fresh variable. */
  variable(initial: string): string {
    const name = `v${this.#variables++}`;
    this.line(`let ${name} = ${initial};`);
    return name;
  }

  line(code: string): void {
    this.#lines.push(code);
  }

  compile<F>(parameters: string): F {
    const constants = [...this.#constants.values()].map((name, i) => `const ${name} = constants[${i}];`).join("\n");
    const body = `"use strict";\n${constants}\nreturn function (${parameters}) {\n${this.#lines.join("\n")}\n};`;
    return new Function("constants", body)([...this.#constants.keys()]) as F;
  }
}

export function quote(text: string): string {
  return JSON.stringify(String(text));
}

export function integer(value: number): string {
  if (!Number.isSafeInteger(value)) throw new TypeError("a model's offsets, lengths and counts must be integers");
  return String(value);
}

/** An offset in the record's full form: a part known now, plus a term for each table around it. */
export class Position {
  static readonly start = new Position(0, []);
  readonly #fixed: number;
  readonly #terms: string[];

  private constructor(fixed: number, terms: string[]) {
    this.#fixed = fixed;
    this.#terms = terms;
  }

  plus(bytes: number): Position {
    return new Position(this.#fixed + bytes, this.#terms);
  }

  /** An occurrence of the table that starts here. `index` is a variable. */
  subscript(index: string, stride: number): Position {
    return new Position(this.#fixed, [...this.#terms, `${index} * ${integer(stride)}`]);
  }

  /** Another field, in the same occurrence of the tables that lie around both. */
  beside({ offset, strides }: { offset: number; strides: number[] }): Position {
    return new Position(offset, this.#terms.slice(0, strides.length));
  }

  get code(): string {
    return [integer(this.#fixed), ...this.#terms].join(" + ");
  }
}
