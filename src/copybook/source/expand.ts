import { realpathSync } from "node:fs";
import { basename, dirname } from "node:path";
import { Budget } from "./budget.ts";
import { type Encodings, readSourceFile, splitLines } from "./file.ts";
import { Library, type Member, type MemberFile } from "./library.ts";
import { readLines } from "./lines.ts";
import type { SourceOptions } from "./options.ts";
import { refuse } from "./place.ts";
import { hasDebuggingMode, withoutIdentification } from "./program.ts";
import { applyReplaceStatements, type Replacement, readReplacements, replace } from "./replacing.ts";
import { Statement } from "./statement.ts";
import { isWord, joinWords, type Token, tokenize } from "./tokens.ts";

export type SourceInput = { readonly path: string } | { readonly text: string; readonly file: string };

const MAX_DEPTH = 32;
const MAX_COPIES = 10_000;

/** Members that come with CICS and Db2. Each starts its own 01 level, so it changes no other record. */
const SYSTEM_MEMBERS = /^(DFHAID|DFHBMSCA|DFHEIBLK|DFHEIVAR|DFHMSRCA|SQLCA|SQLDA)$/i;

/** The words of a source, with COPY and REPLACE carried out and EXEC blocks removed. */
export function expand(input: SourceInput, options: SourceOptions, encodings: Encodings): Token[] {
  return new Expansion(options, encodings).run(input);
}

class Expansion {
  readonly #options: SourceOptions;
  readonly #encodings: Encodings;
  readonly #budget = new Budget();
  readonly #library = new Library();
  readonly #members = new Map<string, Token[]>();
  /** The files being copied, outermost first. */
  readonly #open: MemberFile[] = [];
  #copies = 0;
  #debugging = false;

  constructor(options: SourceOptions, encodings: Encodings) {
    this.#options = options;
    this.#encodings = encodings;
  }

  run(input: SourceInput): Token[] {
    const output: Token[] = [];
    if ("path" in input) {
      const source = readSourceFile(input.path, this.#encodings);
      this.#open.push({ path: input.path, real: realName(input.path) });
      this.#walk(this.#tokenize(source, input.path), output);
    } else this.#walk(this.#tokenize(splitLines(input.text), input.file), output);
    return joinWords(applyReplaceStatements(output, this.#budget));
  }

  #tokenize(source: string[], file: string): Token[] {
    const lines = withoutIdentification(readLines(source, file, this.#options.format));
    this.#debugging ||= hasDebuggingMode(lines);
    const tokens: Token[] = [];
    const size = new Budget();
    for (const token of tokenize(lines, this.#debugging)) {
      size.produce(token);
      tokens.push(token);
    }
    return tokens;
  }

  #walk(tokens: Token[], output: Token[]): void {
    let next = 0;
    let pseudoText = false;
    for (const [at, token] of tokens.entries()) {
      this.#budget.produce(token);
      if (at < next) continue;
      if (token.kind === "==") pseudoText = !pseudoText;
      const copy = startsCopy(tokens, at);
      if (pseudoText || !(copy || startsExec(tokens, at))) {
        output.push(token);
        continue;
      }
      const statement = new Statement(tokens, at, token);
      if (copy) this.#copy(statement, output);
      else this.#exec(statement, output);
      next = statement.at;
    }
  }

  #copy(statement: Statement, output: Token[]): void {
    const member = readMember(statement);
    const library = statement.accept("OF", "IN") ? readMember(statement).name : undefined;
    statement.accept("SUPPRESS");
    const replacements = statement.accept("REPLACING") ? readReplacements(statement) : [];
    statement.end();
    this.#include({ ...member, library }, replacements, output);
  }

  #exec(statement: Statement, output: Token[]): void {
    const member = statement.accept("SQL") && statement.accept("INCLUDE") ? readMember(statement) : undefined;
    while (!statement.accept("END-EXEC")) statement.take("END-EXEC");
    if (statement.peek()?.kind === "period") statement.end();
    if (member) this.#include(member, [], output);
  }

  #include(member: Member, replacements: Replacement[], output: Token[]): void {
    const { name, place } = member;
    if (this.#open.length > MAX_DEPTH) refuse(place, `COPY statements may nest at most ${MAX_DEPTH} deep`);
    if (++this.#copies > MAX_COPIES) refuse(place, `a source may copy members at most ${MAX_COPIES} times`);
    const homes = [this.#open.at(-1), this.#open[0]].flatMap((file) => (file ? [dirname(file.path)] : []));
    const folders = [...new Set([...homes, ...(this.#options.copyPath ?? [])])];
    const file = this.#find(member, folders);
    if (!file) {
      const where = folders.length > 0 ? ` in ${folders.join(", ")}` : "";
      const text = `the member ${name} was not found${where}; add its folder to copyPath`;
      if (!SYSTEM_MEMBERS.test(name)) output.push({ kind: "missing", text, attached: false, place, comments: [] });
      return;
    }
    const tokens =
      this.#members.get(file.real) ?? this.#tokenize(readSourceFile(file.path, this.#encodings), file.path);
    this.#members.set(file.real, tokens);
    const copied = replacements.length > 0 ? [] : output;
    this.#open.push(file);
    this.#walk(tokens, copied);
    this.#open.pop();
    if (copied !== output) replace(copied, replacements, this.#budget, output);
  }

  /** A program may copy a member of its own name, so the search goes on past the outermost file. */
  #find(member: Member, folders: string[]): MemberFile | undefined {
    let cycle = -1;
    for (const file of this.#library.find(member, folders)) {
      cycle = this.#open.findIndex(({ real }) => real === file.real);
      if (cycle < 0) return file;
      if (this.#open.length > 1) break;
    }
    if (cycle < 0) return undefined;
    const names = this.#open.slice(cycle).map(({ path }) => basename(path));
    return refuse(member.place, `COPY goes in a cycle: ${[...names, names[0]].join(" copies ")}`);
  }
}

/** A pipe has no real path, and nothing can copy it. */
function realName(path: string): string {
  try {
    return realpathSync(path);
  } catch {
    return path;
  }
}

/** COPY is a data name when a period or a clause follows it. */
function startsCopy(tokens: Token[], at: number): boolean {
  const [token, next] = [tokens[at], tokens[at + 1]];
  if (!isWord(token, "COPY") || token?.attached || next?.kind === "period") return false;
  return (
    !(next?.kind === "word" && next.attached) &&
    !isWord(next, "PIC", "PICTURE", "OCCURS", "REDEFINES", "VALUE", "USAGE")
  );
}

function startsExec(tokens: Token[], at: number): boolean {
  return isWord(tokens[at], "EXEC") && isWord(tokens[at + 1], "SQL", "SQLIMS", "CICS", "DLI");
}

function readMember(statement: Statement): Member {
  const parts = statement.operand("a member name");
  return { name: parts.map(({ text }) => text).join(""), place: parts[0].place };
}
