import { type CodePage, codePage } from "../../ebcdic/index.ts";
import { InputError, type InputMistake } from "../errors.ts";
import type { ArrayNode, ModelNode, RecordModel } from "../model/model.ts";
import { contains } from "../model/properties.ts";
import { reconcile } from "./agreement.ts";
import { allocate } from "./allocate.ts";
import { Draft } from "./draft.ts";
import { compileFill, type Fill } from "./fill.ts";
import { type Count, Gaps, gapFinder } from "./gaps.ts";
import { settler } from "./settle.ts";
import { countReader, offsetOf, Referents } from "./steering.ts";
import { buildTemplate } from "./template.ts";

export type Encode = (value: unknown) => Uint8Array;

/** The encoder copies the record of defaults, and writes over it what the value gives. */
export function compileEncoder(model: RecordModel): Encode {
  const page = codePage(model.codePage);
  const referents = new Referents(model);
  const fill = compileFill(model.root, page, referents);
  const template = new Uint8Array(buildTemplate(model.root, page).bytes);
  if (contains(model.root, isSteered)) return steeredEncoder(model, { page, referents, fill, template });
  return (value) => {
    const bytes = allocate(template.length);
    bytes.set(template);
    const mistakes: InputMistake[] = [];
    fill(value, bytes, mistakes);
    throwAny(mistakes);
    return bytes;
  };
}

/** Whether the node makes one field's validity depend on another's value. */
export function isSteered(node: ModelNode): boolean {
  return node.kind === "overlay" || (node.kind === "array" && (node.counter !== undefined || node.variable === true));
}

interface Parts {
  readonly page: CodePage;
  readonly referents: Referents;
  readonly fill: Fill;
  readonly template: Uint8Array;
}

function steeredEncoder({ root, length }: RecordModel, { page, referents, fill, template }: Parts): Encode {
  const settle = settler(root, { page, referents, underDefault: false, hidden: false });
  const findGaps = gapFinder(root, (table) => countInDraft(table, referents));
  return (value) => {
    const bytes = allocate(length);
    bytes.set(template);
    const mistakes: InputMistake[] = [];
    const draft = new Draft(bytes, mistakes);
    // Each step trusts the one before, so that one mistake is not reported again as its consequences.
    fill(value, bytes, mistakes, draft);
    throwAny(mistakes);
    draft.applyImplications();
    throwAny(mistakes);
    const taken = reconcile(draft, page);
    throwAny(mistakes);
    settle?.({ draft, taken }, 0, [], "");
    throwAny(mistakes);
    if (!findGaps) return bytes;
    const gaps = new Gaps();
    findGaps({ draft, gaps }, 0, []);
    const used = allocate(gaps.hostOffset(length));
    gaps.close(bytes, used);
    return used;
  };
}

function countInDraft(table: ArrayNode, referents: Referents): Count<{ draft: Draft; gaps: Gaps }> {
  if (table.counter === undefined) return ({ draft }) => draft.tailCount ?? table.min;
  const counter = referents.get(table.counter);
  const read = countReader(table, counter);
  return ({ draft }, _, indexes) => read(draft.bytes, offsetOf(counter, indexes));
}

function throwAny(mistakes: InputMistake[]): void {
  if (mistakes.length > 0) throw new InputError(mistakes);
}
