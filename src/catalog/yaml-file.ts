import { type Document, isMap, isNode, isScalar, isSeq, LineCounter, parseDocument, type Scalar, visit } from "yaml";
import { readTextFile } from "../base/text-file.ts";
import { SourceError } from "../base/user-error.ts";

export type Path = readonly PropertyKey[];
export type Environment = Readonly<Record<string, string | undefined>>;

// YAML reads the braces of ${NAME} as a mapping inside `{ … }`. These stand in for them, one for one.
const OPEN = "\ue000";
const CLOSE = "\ue001";
const VARIABLE = /(\$?)\$\ue000(\w+)(?::-([^\ue001]*))?\ue001/g;
const MAX_DEPTH = 64;

/** A YAML file's value, with the environment read into it, and the means to blame a place in it. */
export class YamlFile {
  readonly value: unknown;
  readonly #file: string;
  readonly #lines: readonly string[];
  readonly #counter: LineCounter = new LineCounter();
  readonly #document: Document;

  constructor(file: string, environment: Environment) {
    const text = readTextFile(file);
    this.#file = file;
    this.#lines = text.split("\n");
    this.#document = parseDocument(text.replace(/\$\{(\w+(?::-[^}\n]*)?)\}/g, `$$${OPEN}$1${CLOSE}`), {
      lineCounter: this.#counter,
      prettyErrors: false,
      stringKeys: true,
      merge: true,
    });
    const [mistake] = [...this.#document.errors, ...this.#document.warnings];
    if (mistake) throw this.#errorAtOffset(mistake.pos[0], `this is not valid YAML: ${mistake.message}`);
    visit(this.#document, {
      Scalar: (_key, scalar, ancestors) => {
        if (ancestors.length > MAX_DEPTH) throw this.#errorAt(scalar, "this is nested too deeply");
        this.#settle(scalar, environment);
      },
      Alias: (_key, alias) => {
        if (!alias.resolve(this.#document)) throw this.#errorAt(alias, `no anchor is named ${alias.source}`);
      },
    });
    this.value = this.#toValue();
  }

  /** An error at the value that `path` leads to, or as near to it as the file goes. */
  error(path: Path, reason: string, part: "key" | "value" = "value"): SourceError {
    let node: unknown = this.#document.contents;
    let blamed = node;
    for (const [depth, step] of path.entries()) {
      const pair = isMap(node) ? node.items.find(({ key }) => isScalar(key) && key.value === step) : undefined;
      node = isSeq(node) ? node.items[Number(step)] : pair?.value;
      if (!pair && !node) break;
      const atValue = part === "value" && depth === path.length - 1 && isScalar(node) && node.value !== null;
      blamed = atValue || !pair ? node : pair.key;
    }
    return this.#errorAt(blamed, path.length > 0 ? `${path.join(".")}: ${reason}` : reason);
  }

  #settle(scalar: Scalar, environment: Environment): void {
    // 037, 1.50 and 12345678901234567890 keep their digits; the schema makes numbers where it wants them.
    if (typeof scalar.value === "number" && String(scalar.value) !== scalar.source) scalar.value = scalar.source;
    if (typeof scalar.value !== "string") return;
    scalar.value = scalar.value.replace(VARIABLE, (whole: string, escaped: string, name: string, fallback?: string) => {
      if (escaped) return whole.slice(1).replace(OPEN, "{").replace(CLOSE, "}");
      const value = fallback === undefined ? environment[name] : environment[name] || fallback;
      if (typeof value !== "string") throw this.#errorAt(scalar, `the environment variable ${name} is not set`);
      return value;
    });
  }

  #toValue(): unknown {
    try {
      return this.#document.toJS({ maxAliasCount: 10_000 });
    } catch (error) {
      throw error instanceof Error ? this.#errorAtOffset(0, error.message) : error;
    }
  }

  #errorAt(node: unknown, reason: string): SourceError {
    return this.#errorAtOffset((isNode(node) && node.range?.[0]) || 0, reason);
  }

  #errorAtOffset(offset: number, reason: string): SourceError {
    const { line, col } = this.#counter.linePos(offset);
    const source = this.#lines[line - 1];
    const mayHoldSecret = /password|secret|users/i.test(`${source} ${reason}`) || reason.includes("not valid YAML");
    const place = { file: this.#file, line: Math.max(line, 1), column: Math.max(col, 1) };
    return new SourceError(place, reason, mayHoldSecret ? undefined : source);
  }
}
