import { pointerTo } from "../../base/json.ts";
import type { CodePage } from "../../ebcdic/index.ts";
import type { ArrayNode, Member, ModelNode, OverlayNode, OverlayRule } from "../model/model.ts";
import { membersOf, propertiesOfMember } from "../model/properties.ts";
import type { Draft } from "./draft.ts";
import { chooser, countOf, countRange, offsetOf, type Referent, type Referents, tryRead } from "./steering.ts";
import { buildTemplate, Origin, type Template } from "./template.ts";

/** A draft whose given fields are in place. */
interface State {
  readonly draft: Draft;
  /** 1 for each byte that no default may change. */
  readonly taken: Uint8Array;
}

interface Context {
  readonly page: CodePage;
  readonly referents: Referents;
  /** Whether a group around the node has a default, which its fields keep. */
  readonly underDefault: boolean;
  readonly hidden: boolean;
}

/** `parent` is the offset of the enclosing node, and `indexes` are the subscripts. */
type Settle = (state: State, parent: number, indexes: number[], pointer: string) => void;

/**
 * Makes the last step of encoding, which also visits what input omitted: it checks each counter and selector,
 * and gives the alternatives in use their defaults. Gives undefined for a node that has none of these.
 */
export function settler(node: ModelNode, outer: Context): Settle | undefined {
  const context = node.default ? { ...outer, underDefault: true } : outer;
  if (node.kind === "array") return tableSettler(node, context);
  if (node.kind === "overlay") {
    const uses = node.alternatives.map((alternative) => alternativeSettler(node, alternative, context));
    return node.rule ? ruleSettler(node, node.rule, uses, context) : overlaySettler(node, uses);
  }
  const parts = membersOf(node).flatMap((member) => memberSettler(member, context) ?? []);
  if (parts.length === 0) return undefined;
  return (state, parent, indexes, pointer) => {
    for (const settle of parts) settle(state, parent + node.offset, indexes, pointer);
  };
}

function memberSettler({ node, as }: Member, context: Context): Settle | undefined {
  const settle = settler(node, as === "hidden" ? { ...context, hidden: true } : context);
  if (!settle || typeof as === "string") return settle;
  const step = pointerTo([as.key]);
  return (state, parent, indexes, pointer) => settle(state, parent, indexes, pointer + step);
}

function tableSettler(table: ArrayNode, context: Context): Settle | undefined {
  const settleItem = settler(table.item, context);
  const isCounted = table.counter !== undefined && (table.variable || !context.hidden);
  const counter = isCounted ? context.referents.get(table.counter) : undefined;
  if (!settleItem && !counter) return undefined;
  return (state, parent, indexes, pointer) => {
    let count = table.variable ? (state.draft.tailCount ?? table.min) : table.max;
    if (counter) count = settleCount(table, counter, offsetOf(counter, indexes), state, pointer);
    for (let i = 0; settleItem && i < count; i++) {
      settleItem(state, parent + table.offset + i * table.item.length, [...indexes, i], `${pointer}/${i}`);
    }
  };
}

function settleCount(
  table: ArrayNode,
  counter: Referent,
  at: number,
  { draft, taken }: State,
  pointer: string,
): number {
  const end = at + counter.field.length;
  if (!taken.subarray(at, end).includes(1)) {
    // Neither table nor counter was given. The default stands, unless it is too small for one of the tables.
    const least = Math.max(table.min, counter.minimum);
    const isUsable = (countOf(tryRead(counter, draft.bytes, at), table) ?? -1) >= least;
    if (!isUsable) counter.write(String(least), draft.bytes, at);
  }
  taken.fill(1, at, end);
  const count = countOf(tryRead(counter, draft.bytes, at), table);
  if (count !== undefined) return count;
  const claim = draft.claimOn(counter, at);
  const isOwn = claim !== undefined && !claim.implied;
  draft.refuse(claim?.pointer ?? pointer, isOwn ? countRange(table) : `sets a counter that ${countRange(table)}`);
  return 0;
}

interface Use {
  /** Writes the alternative's defaults wherever no given field lies. */
  paint(state: State, at: number): void;
  readonly settle: Settle | undefined;
  readonly requiredKeys: string[];
}

function alternativeSettler(overlay: OverlayNode, alternative: Member, context: Context): Use {
  // Without a rule, FILLER leaves the other alternatives' defaults in place. With one, it clears the whole area.
  const clears = overlay.rule !== undefined && !context.underDefault;
  const least = context.underDefault ? Origin.default : Origin.blank;
  let template: Template | undefined;
  return {
    paint({ draft, taken }: State, at: number): void {
      template ??= buildTemplate(alternative.node, context.page);
      const { bytes, origins } = template;
      for (let i = 0; i < (clears ? overlay.length : bytes.length); i++) {
        if (taken[at + i] || !(clears || (origins[i] as number) >= least)) continue;
        draft.bytes[at + i] = i < bytes.length ? (bytes[i] as number) : context.page.space;
      }
    },
    settle: memberSettler(alternative, context),
    requiredKeys: propertiesOfMember(alternative).flatMap(({ key, required }) => (required ? [key] : [])),
  };
}

function overlaySettler(overlay: OverlayNode, uses: Use[]): Settle {
  return (state, parent, indexes, pointer) => {
    const at = parent + overlay.offset;
    const given = [...(state.draft.given(overlay, at)?.keys() ?? [])];
    for (const i of given.toReversed()) uses[i]?.paint(state, at);
    for (const i of given.length > 0 ? given : [0]) uses[i]?.settle?.(state, at, indexes, pointer);
  };
}

function ruleSettler(overlay: OverlayNode, rule: OverlayRule, uses: Use[], context: Context): Settle {
  const selector = context.referents.get(rule.selector);
  const { name, length } = selector.field;
  const choose = chooser(rule);
  return (state, parent, indexes, pointer) => {
    const { draft, taken } = state;
    const at = parent + overlay.offset;
    const selectorAt = offsetOf(selector, indexes);
    const value = tryRead(selector, draft.bytes, selectorAt);
    const chosen = value === undefined ? undefined : choose(value);
    const use = chosen === undefined ? undefined : uses[chosen];
    const given = draft.given(overlay, at);
    const claim = draft.claimOn(selector, selectorAt);
    if (!use && (claim || !given)) {
      if (claim) draft.refuse(claim.pointer, `must choose one of the definitions of ${overlay.name}`);
      else if (!context.hidden) draft.refuse(pointer, `needs ${name} to choose a definition of ${overlay.name}`);
      return;
    }
    for (const [i, where] of given ?? []) if (i !== chosen) draft.refuse(where, `is not what ${name} chooses`);
    if (!given && !context.hidden) {
      for (const key of use?.requiredKeys ?? []) draft.refuse(pointer + pointerTo([key]), "is required");
    }
    taken.fill(1, selectorAt, selectorAt + length);
    use?.paint(state, at);
    use?.settle?.(state, at, indexes, pointer);
  };
}
