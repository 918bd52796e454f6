import type { Budget } from "./budget.ts";
import { refuse } from "./place.ts";
import { Statement } from "./statement.ts";
import { isWord, type Token } from "./tokens.ts";

export interface Replacement {
  /** Replaces the start or end of a word. */
  readonly part?: "LEADING" | "TRAILING";
  readonly from: Token[];
  readonly to: Token[];
}

/** Reads the operands of REPLACING or REPLACE, up to the period. */
export function readReplacements(statement: Statement): Replacement[] {
  const replacements: Replacement[] = [];
  do {
    const { place } = statement.peek() ?? statement.first;
    const part = (["LEADING", "TRAILING"] as const).find((word) => statement.accept(word));
    const from = readOperand(statement);
    if (!statement.accept("BY")) statement.unexpected("BY");
    const to = readOperand(statement);
    if (from.length === 0) refuse(place, "the text to replace is empty");
    if (
      part &&
      [from, to].some((text) => text.some((token, i) => token.kind !== "word" || (i > 0 && !token.attached)))
    ) {
      refuse(place, `${part} replaces part of one word by part of one word`);
    }
    // A tag is already a word of its own, wherever it stands in a name.
    replacements.push(part && from.length === 1 ? { part, from, to } : { from, to });
  } while (statement.peek() && statement.peek()?.kind !== "period");
  return replacements;
}

function readOperand(statement: Statement): Token[] {
  if (statement.peek()?.kind !== "==") {
    const text: Token[] = statement.operand("pseudo-text, a word or a literal");
    while (isWord(statement.peek(), "OF", "IN")) text.push(statement.take("OF"), ...statement.operand("a name"));
    return text;
  }
  statement.take("==");
  const text: Token[] = [];
  const next = (): Token => statement.take("a closing ==");
  for (let token = next(); token.kind !== "=="; token = next()) text.push(token);
  return text;
}

/** The first replacement that matches wins, and its result is not looked at again. */
export function replace(tokens: Token[], replacements: Replacement[], budget: Budget, output: Token[]): void {
  let detach = false;
  for (let at = 0; at < tokens.length; ) {
    const source = tokens[at];
    if (!source) break;
    const token: Token = detach ? { ...source, attached: false } : source;
    const match = replacements.find((replacement) => matches(tokens, at, replacement, budget));
    const result = match ? resultOf(token, match) : [token];
    for (const each of result) {
      if (match) budget.produce(each);
      output.push(each);
    }
    // When the start of a word vanishes, the rest must not join the word before.
    detach = result.length === 0 && !token.attached;
    at += match?.from.length ?? 1;
  }
}

function matches(tokens: Token[], at: number, { part, from }: Replacement, budget: Budget): boolean {
  return from.every((wanted, index) => {
    budget.compare(wanted);
    const token = tokens[at + index];
    if (token?.kind !== wanted.kind || token.prefix !== wanted.prefix) return false;
    if (!part) return token.text === wanted.text;
    return part === "LEADING" ? token.text.startsWith(wanted.text) : token.text.endsWith(wanted.text);
  });
}

function resultOf(token: Token, { part, from, to }: Replacement): Token[] {
  if (part) {
    const [cut, added] = [from[0]?.text.length ?? 0, to.map(({ text }) => text).join("")];
    const text = part === "LEADING" ? added + token.text.slice(cut) : token.text.slice(0, -cut) + added;
    return text === "" ? [] : [{ ...token, text }];
  }
  const { attached, place, comments } = token;
  return to.map((each, index) =>
    index === 0 ? { ...each, attached, place, comments } : { ...each, place, comments: [] },
  );
}

/** Carries out REPLACE statements. Each holds until the next. */
export function applyReplaceStatements(tokens: Token[], budget: Budget): Token[] {
  const output: Token[] = [];
  let active: Replacement[] = [];
  let start = 0;
  for (const [at, token] of tokens.entries()) {
    if (at < start || !startsReplace(tokens, at)) continue;
    replace(tokens.slice(start, at), active, budget, output);
    const statement = new Statement(tokens, at, token);
    if (statement.accept("ALSO", "LAST")) refuse(token.place, "REPLACE ALSO and REPLACE LAST OFF are not supported");
    active = statement.accept("OFF") ? [] : readReplacements(statement);
    statement.end();
    start = statement.at;
  }
  replace(tokens.slice(start), active, budget, output);
  return output;
}

/** Anywhere else, REPLACE is a data name. */
function startsReplace(tokens: Token[], at: number): boolean {
  const next = tokens[at + 1];
  return (
    isWord(tokens[at], "REPLACE") && (next?.kind === "==" || isWord(next, "OFF", "LEADING", "TRAILING", "ALSO", "LAST"))
  );
}
