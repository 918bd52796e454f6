/**
 * A function under construction. Its text holds only our own identifiers, checked integers and quoted keys.
 * Everything else from a model reaches it through `constant`.
 */
export class Program {
  readonly #lines: string[] = [];
  readonly #constants: unknown[] = [];
  #variables = 0;

  /** An identifier that holds the value. The engine treats it as a constant, and inlines a function. */
  constant(value: unknown): string {
    return `c${this.#constants.push(value) - 1}`;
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
    const constants = this.#constants.map((_, i) => `const c${i} = constants[${i}];`).join("\n");
    const body = `"use strict";\n${constants}\nreturn function (${parameters}) {\n${this.#lines.join("\n")}\n};`;
    return new Function("constants", body)(this.#constants) as F;
  }
}

export function quote(text: string): string {
  return JSON.stringify(String(text));
}

export function integer(value: number): string {
  if (!Number.isSafeInteger(value)) throw new TypeError("a model's offsets, lengths and counts must be integers");
  return String(value);
}

/** An offset in the record: a part known now, plus expressions that are known only at run time. */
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

  plusTerm(expression: string): Position {
    return new Position(this.#fixed, [...this.#terms, expression]);
  }

  get code(): string {
    return [integer(this.#fixed), ...this.#terms].join(" + ");
  }
}
