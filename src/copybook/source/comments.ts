import { holdsClause, outline, startsSentence } from "./line-shapes.ts";
import type { Line } from "./lines.ts";

/** Comment lines between two lines of code. */
interface Block {
  readonly lines: Line[];
  readonly previous: Line | undefined;
  next?: Line;
  /** No blank line parts it from the code before. */
  readonly follows: boolean;
  /** It carries on the `*>` comment of the code before, in the same column. */
  readonly inline: boolean;
  /** A blank line, or the end of the file, comes after it. */
  parted: boolean;
}

const LEGAL =
  /\b(copyright|all rights reserved|licensed (under|materials|to)|licen[cs]e,? version|SPDX-|without warrant|property of|permission is hereby|redistribution and use|free software|proprietary and confidential)|©|\(c\)\s*\d{4}/i;
const HOUSEKEEPING = /^\W*((change|modification|revision|maintenance|version) (log|history)|DCLGEN TABLE\()/i;
const LISTING_CONTROL = /^(CONTROL|CBL)(\s+(NO)?(SOURCE|LIST|MAP),?)+\s*\.?\s*$/i;

/** Gives each line of code the whole-line comments that describe it. */
export function attachComments(lines: Line[]): Record<"above" | "below", Map<Line, string[]>> {
  const blocks = findBlocks(lines);
  const below = commentsLieBelow(blocks, lines);
  const attached = { above: new Map<Line, string[]>(), below: new Map<Line, string[]>() };
  for (const block of blocks) {
    const back = block.inline || (hangs(block) && (block.parted || below));
    const owner = back ? block.previous : block.next;
    if (!owner) continue;
    const side = back ? attached.below : attached.above;
    const texts = side.get(owner) ?? [];
    for (const text of prose(block)) texts.push(text);
    side.set(owner, texts);
  }
  return attached;
}

function findBlocks(lines: Line[]): Block[] {
  const blocks: Block[] = [];
  let previous: Line | undefined;
  let open: Block | undefined;
  let follows = false;
  for (const line of lines) {
    if (line.kind === "comment") {
      if (!open || open.parted || (open.inline && line.place.column !== open.lines[0]?.place.column)) {
        open = { lines: [], previous, follows, inline: follows && continuesInline(line, previous), parted: false };
        blocks.push(open);
      }
      open.lines.push(line);
      follows = false;
    } else if (line.text.trim() === "") {
      if (open) open.parted = true;
      follows = false;
    } else {
      if (open) open.next = line;
      [previous, open, follows] = [line, undefined, true];
    }
  }
  if (open) open.parted = true;
  return blocks;
}

function continuesInline(first: Line, previous: Line | undefined): boolean {
  if (!previous) return false;
  const { code, comment } = outline(previous.text);
  return comment !== undefined && first.place.column === previous.place.column + code.length + 1;
}

/** Plain prose that is indented under the entry before it. */
function hangs({ lines, previous, follows }: Block): boolean {
  if (!previous || !follows) return false;
  const name = indent(previous) + "05 ".length;
  return lines.every((line) => hasWords(line.text) && !isOldCode(line.text) && indent(line) > name);
}

/** Some shops describe each field under it. Then the last field has a comment after it, and the first none before. */
function commentsLieBelow(blocks: Block[], lines: Line[]): boolean {
  const last = blocks.at(-1);
  const firstField = lines.find(({ kind, text }) => kind === "code" && holdsClause(text));
  const hanging = blocks.filter(hangs);
  return last !== undefined && !last.next && hanging.at(-1) === last && hanging[0]?.previous === firstField;
}

function prose({ lines, previous, next, parted }: Block): string[] {
  // Rows of asterisks or dashes divide a block into sections.
  let sections: string[][] = [[]];
  for (const { text } of lines) {
    // What precedes an entry that was commented out describes that entry.
    if (isOldCode(text)) sections = [[]];
    else if (!hasWords(text) && /[*=_#+-]{5}/.test(text)) sections.push([]);
    else if (!LISTING_CONTROL.test(text)) sections.at(-1)?.push(text.replace(/^>/, ""));
  }
  // The heading of a member with no 01 level describes the member, not its first field.
  const heading = !previous && !/^\s*(0?1|77)\s/.test(next?.text ?? "");
  if (heading && parted) return [];
  return sections
    .slice(heading ? -1 : 0)
    .filter((section) => !section.some((text) => LEGAL.test(text) || HOUSEKEEPING.test(text)))
    .flat();
}

function isOldCode(text: string): boolean {
  const code = text.replace(/^[*>]+/, "");
  return (
    /^\s*\d\d\s/.test(code) && startsSentence(code) && (holdsClause(code) || /^\s*\d\d\s+[^\s-]+-\S+\.\s*$/.test(code))
  );
}

function hasWords(text: string): boolean {
  return /[\p{L}\d]/u.test(text);
}

function indent({ text, place }: Line): number {
  return place.column + text.search(/[^\s>]/);
}
