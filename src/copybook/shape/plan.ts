import { didYouMean } from "../../base/suggest.ts";
import type { Field } from "../model/field.ts";
import type { Direction, FieldId, Member, ModelNode, OverlayNode, OverlayRule } from "../model/model.ts";
import { isField } from "../model/properties.ts";
import { aliasesOf, pinsOf } from "./conceal.ts";
import { HostField } from "./host-field.ts";
import { type Items, isWithin, type Place, placesOf, tablesAround } from "./places.ts";
import { type ChooseRule, type Refuse, refuser, type Shape, type Shapes, under } from "./shape.ts";
import { shapeValue, storedField, type ValueSettings, valueOption, withoutNull } from "./values.ts";

export interface Target {
  readonly place: Place;
  readonly shape: Shape;
  readonly refuse: Refuse;
}

/** What the shapes ask of each node of one record, in one direction, with every name resolved. */
export class Plan {
  readonly direction: Direction;
  readonly targets: Map<ModelNode, Target> = new Map();
  /** The fields that take the place of nodes. */
  readonly values: Map<ModelNode, Field> = new Map();
  readonly hidden: Set<ModelNode> = new Set();
  readonly ids: Map<ModelNode, FieldId> = new Map();
  readonly counters: Map<ModelNode, FieldId> = new Map();
  readonly rules: Map<ModelNode, OverlayRule> = new Map();
  /** The constants that each alternative must leave in place. */
  readonly pins: Map<ModelNode, Member[]> = new Map();
  readonly #items: Items;
  readonly #settings: ValueSettings;
  #lastId: FieldId;

  constructor(items: Items, shapes: Shapes, direction: Direction, settings: ValueSettings) {
    this.#items = items;
    this.direction = direction;
    this.#settings = settings;
    this.#lastId = items.places.reduce((max, { node }) => Math.max(max, node.id ?? 0), 0);
    for (const [name, shape] of shapes) {
      if (items.matching(name).length === 0) continue;
      const refuse = refuser(name);
      const place = items.find(name, refuse);
      if (this.targets.has(place.node)) refuse("names the same field as an earlier entry");
      this.targets.set(place.node, { place, shape, refuse });
    }
    const targets = [...this.targets.values()];
    for (const target of targets) this.#value(target);
    for (const target of targets) {
      const { count, choose, only } = target.shape;
      if (count) this.#count(target, count);
      if (choose) this.#choose(target, choose);
      if (only && only !== direction) this.hidden.add(target.place.node);
    }
    const present = targets.filter(({ place }) => !place.above.some(({ node }) => this.#isElsewhere(node)));
    for (const target of present) if (isSecret(target.shape)) this.#conceal(target);
    for (const target of targets) this.#checkCounter(target);
  }

  #isElsewhere(node: ModelNode): boolean {
    return (this.targets.get(node)?.shape.only ?? this.direction) !== this.direction;
  }

  #value(target: Target): void {
    const { place, shape } = target;
    const refuse: Refuse = target.refuse;
    const node = place.node.kind === "array" ? place.node.item : place.node;
    const option = valueOption(shape);
    const isRequired = shape.required && this.direction === "input" && node === place.node;
    if (!option && shape.default === undefined && !shape.codePage && !(isRequired && isField(node))) return;
    if (!isField(node)) {
      if (!option) refuse(`${node.name} is a group; set this on its fields`, shape.codePage ? "codePage" : "default");
      for (const { node: inner } of placesOf(node).slice(1)) {
        this.targets.get(inner)?.refuse(`lies in ${node.name}, which ${option} makes one value`);
        if (inner.id !== undefined || (inner.kind === "array" && inner.variable)) {
          refuse(`${node.name} cannot be one value, because of the OCCURS DEPENDING ON of ${inner.name}`, option);
        }
      }
    }
    const value = shapeValue(node, shape, this.#settings, refuse);
    this.values.set(node, isRequired ? withoutNull(value, this.#settings.page) : value);
  }

  /** The field that steers the layout of `referrer`, and its id. */
  #steering(name: string, referrer: Place, refuse: Refuse): [Place, FieldId] {
    const place = this.#items.find(name, refuse, referrer);
    const { node } = place;
    if (!isField(node) && !this.values.has(node)) refuse(`${node.name} is not an elementary field`);
    const table = tablesAround(place).find((each) => each === referrer || !isWithin(referrer, each));
    if (table) refuse(`${node.name} lies in the table ${table.node.name}, so it has many values`);
    const whole = place.above.find((each) => this.values.has(each.node));
    if (whole) refuse(`${node.name} lies in ${whole.node.name}, which is one value`);
    const id = node.id ?? this.ids.get(node) ?? ++this.#lastId;
    this.ids.set(node, id);
    return [place, id];
  }

  #count({ place, refuse: refuseShape }: Target, name: string): void {
    const refuse: Refuse = under(refuseShape, "count");
    const table = place.node;
    if (table.kind !== "array") refuse(`${table.name} has no OCCURS clause`);
    if (table.counter !== undefined) refuse(`${table.name} has a counter already, in its DEPENDING ON`);
    const [{ node }, id] = this.#steering(name, place, refuse);
    const isWhole = isField(node) && "scale" in node && node.scale === 0;
    if (!isWhole || new HostField(node, this.#settings.page).write(String(table.max)).reason) {
      refuse(`${node.name} must be a whole number that can count to ${table.max}`);
    }
    this.counters.set(table, id);
  }

  #checkCounter({ place, shape, refuse }: Target): void {
    const id = place.node.id ?? this.ids.get(place.node);
    const option = valueOption(shape) ?? (shape.default === undefined ? undefined : "default");
    if (id === undefined || !option) return;
    for (const { node } of this.#items.places) {
      if (node.kind === "array" && (node.counter ?? this.counters.get(node)) === id) {
        refuse(`${place.node.name} counts the items of ${node.name}, so it takes no ${option}`, option);
      }
    }
  }

  #choose({ place, refuse: refuseShape }: Target, choose: string | ChooseRule): void {
    const refuse: Refuse = under(refuseShape, "choose");
    const area = place.above.at(-1) as Place;
    const overlay = area.node;
    if (overlay.kind !== "overlay") refuse(`${place.node.name} has no REDEFINES, and none names it`);
    const others = overlay.alternatives.filter(({ node }) => node !== place.node);
    if (others.some(({ node }) => this.targets.get(node)?.shape.choose))
      refuse("is one of two rules for the same area");
    let used: (number | undefined)[];
    if (typeof choose === "string") used = [alternativeOf(overlay, choose, refuse)];
    else {
      const { rule, always } = this.#rule(overlay, area, choose, refuse);
      this.rules.set(overlay, rule);
      used = always === undefined ? [rule.otherwise, ...rule.cases.map(({ alternative }) => alternative)] : [always];
    }
    for (const [index, { node }] of overlay.alternatives.entries()) if (!used.includes(index)) this.hidden.add(node);
  }

  /** `always` is the alternative that a constant selector chooses. */
  #rule(overlay: OverlayNode, area: Place, choose: ChooseRule, refuse: Refuse): { rule: OverlayRule; always?: number } {
    const { page } = this.#settings;
    const [{ node }, selector] = this.#steering(choose.by, area, under(refuse, "by"));
    const shape = this.targets.get(node)?.shape ?? {};
    const host = new HostField(storedField(node, shape, page, refuse), page);
    const shown = new HostField(this.values.get(node) ?? host.field, page);
    const owners = new Map<unknown, string>();
    if (choose.cases.size === 0) refuse("needs at least one case", "cases");
    const cases = [...choose.cases].map(([name, stated]) => {
      const here: Refuse = under(refuse, "cases", name);
      const alternative = alternativeOf(overlay, name, here);
      const values = host.list(host.spans(stated, here), here).map((hex) => {
        const value = shown.read(hex);
        if (value === undefined) here(`has a value that ${node.name} cannot show`);
        if ((owners.get(value) ?? name) !== name) here(`shares a value with ${owners.get(value)}`);
        owners.set(value, name);
        return value;
      });
      return { values: [...new Set(values)], alternative };
    });
    const otherwise =
      choose.otherwise === undefined ? undefined : alternativeOf(overlay, choose.otherwise, under(refuse, "otherwise"));
    const initial = shown.field.default;
    if (this.direction === "output" || !isFixed(shape) || !initial) return { rule: { selector, cases, otherwise } };
    const value = "value" in initial ? initial.value : (shown.read(initial.hex) ?? null);
    const always = cases.find(({ values }) => values.includes(value))?.alternative ?? otherwise;
    if (always === undefined) refuse(`has no case for the constant value of ${node.name}`);
    // As a case, the constant cannot give way to the value that an alternative would imply.
    if (!owners.has(value)) cases.push({ values: [value], alternative: always });
    return { rule: { selector, cases, otherwise }, always };
  }

  #conceal({ place: secret, shape }: Target): void {
    this.hidden.add(secret.node);
    const constant = this.values.get(secret.node.kind === "array" ? secret.node.item : secret.node);
    if (constant && isFixed(shape) && this.direction === "input") {
      for (const [node, pin] of pinsOf(secret, constant, this.rules))
        this.pins.set(node, [...(this.pins.get(node) ?? []), pin]);
    }
    for (const alias of aliasesOf(secret, this.#items.places, this.rules)) {
      const line = [...alias.above, alias].map(({ node }) => node);
      if (line.some((node) => this.#isElsewhere(node))) continue;
      this.hidden.add(alias.node);
      const shaped = line.flatMap((node, depth) => {
        const item = node.kind === "array" ? line[depth + 1] : node;
        return item && (item === alias.node || this.values.has(item)) ? (this.targets.get(node) ?? []) : [];
      });
      const clash = shaped.find(({ shape }) => !shape.hide || shape.default !== undefined);
      clash?.refuse(`shares bytes with ${secret.node.name}, which is hidden or constant; use choose to pick one`);
    }
  }
}

function isSecret({ hide, constant }: Shape): boolean {
  return hide === true || constant !== undefined;
}

/** Whether the config gives the one value that input sends. */
function isFixed(shape: Shape): boolean {
  return shape.constant !== undefined || (shape.hide === true && shape.default !== undefined);
}

function alternativeOf({ alternatives }: OverlayNode, name: string, refuse: Refuse): number {
  const names = alternatives.map(({ node }) => node.name.toUpperCase());
  const index = names.indexOf(name.toUpperCase());
  if (index >= 0) return index;
  return refuse(`"${name}" does not redefine this area${didYouMean(name, names) || `; use ${names.join(", ")}`}`);
}
