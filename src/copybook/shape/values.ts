import { type CodePage, codePage } from "../../ebcdic/index.ts";
import { buildTemplate } from "../codec/template.ts";
import type { Default, Field, NodeBase } from "../model/field.ts";
import type { ModelNode } from "../model/model.ts";
import type { NameStyle } from "../model/names.ts";
import { contains, isField } from "../model/properties.ts";
import type { ShapedField } from "../model/shaped-field.ts";
import { booleanChoices, enumChoices } from "./choices.ts";
import { checkDate } from "./dates.ts";
import { HostField } from "./host-field.ts";
import { placesOf } from "./places.ts";
import { type Refuse, type Shape, under } from "./shape.ts";

export interface ValueSettings {
  readonly page: CodePage;
  readonly names: NameStyle;
}

/** The option that makes an item one JSON value, whatever it holds. */
export function valueOption(shape: Shape): string | undefined {
  const option = (["bytes", "date", "enum", "boolean"] as const).find((key) => shape[key]);
  return option ?? (shape.constant === undefined ? undefined : "constant");
}

/** An item as the host holds it. A group is text, as it is to COBOL, and national text if all its items are. */
export function storedField(node: ModelNode, shape: Shape, page: CodePage, refuse: Refuse): Field {
  const kind = contains(node, (each) => isField(each) && !isNational(each)) ? "text" : "national";
  const field: Field = isField(node) ? node : { ...baseOf(node), kind, default: { hex: initial(node, page) } };
  if (shape.codePage === undefined) return field;
  if (field.kind !== "text") refuse(`${node.name} is not PIC X text`, "codePage");
  const recoded = { ...field, codePage: shape.codePage };
  const value = field.default && "value" in field.default ? field.default.value : "";
  const { reason } = new HostField(recoded, codePage(shape.codePage)).write(value);
  return reason ? refuse(`the VALUE of ${node.name} ${reason}`, "codePage") : recoded;
}

function isNational(field: Field): boolean {
  return field.kind === "national" || "national" in field;
}

/** The field with its enum, boolean, date or bytes, and its default or constant. */
export function shapeValue(node: ModelNode, shape: Shape, settings: ValueSettings, refuse: Refuse): Field {
  const { page } = settings;
  const host = new HostField(storedField(node, shape, page, refuse), page);
  const wrapped = wrap(node, host, shape, settings, refuse);
  const shown = wrapped ? new HostField(wrapped, page) : host;
  const option = shape.constant === undefined ? "default" : "constant";
  const given = shape[option];
  if (given === undefined) {
    const before = host.field.default;
    if (!wrapped || !before) return shown.field;
    const hex = "hex" in before ? before.hex.padEnd(node.length * 2, before.hex) : host.write(before.value).hex;
    return { ...wrapped, default: defaultOf(shown, hex.slice(0, node.length * 2)) };
  }
  const here = under(refuse, option);
  const { hex, reason } = shown.write(wrapped && shape.boolean ? given : String(given));
  const named = typeof given === "string" && (!wrapped || reason) && host.condition(given);
  const [first] = named ? host.ends(host.conditionSpans(named, here)) : [];
  if (!first && reason) here(`does not fit ${node.name}: it ${reason}`);
  return { ...shown.field, default: defaultOf(shown, first ?? hex) };
}

function wrap(
  node: ModelNode,
  host: HostField,
  shape: Shape,
  { page, names }: ValueSettings,
  refuse: Refuse,
): ShapedField | undefined {
  const base = baseOf(node);
  const stored = { ...host.field, offset: 0 };
  if (shape.bytes) {
    const hex = initial(node, page);
    const isBlank = Buffer.from(hex, "hex").every((byte) => byte === page.space);
    return { ...base, kind: "bytes", encoding: shape.bytes, ...(!isBlank && { default: { hex } }) };
  }
  if (shape.date) {
    const pattern = shape.date.toUpperCase();
    checkDate(host, pattern, shape.window, refuse);
    // Blanks in a group of numbers would abend the program that reads them.
    const hasNumbers = placesOf(node).some((place) => isField(place.node) && !new HostField(place.node, page).isText);
    const none = hasNumbers ? pattern.replace(/[A-Z]/g, "0") : "";
    return { ...base, kind: "date", stored, pattern, window: shape.window, none };
  }
  const choices = shape.enum
    ? enumChoices(host, shape.enum, names, under(refuse, "enum"))
    : shape.boolean && booleanChoices(host, shape.boolean, under(refuse, "boolean"));
  if (!choices) return undefined;
  const nullable = !shape.required && choices.every(({ spans }) => spans && !host.holds(spans, host.blank));
  return { ...base, kind: "choice", stored, choices, nullable };
}

/** The field as required input. */
export function withoutNull(field: Field, page: CodePage): Field {
  if (new HostField(field, page).write(null).reason) return field;
  return { ...baseOf(field), default: field.default, kind: "not-null", stored: { ...field, offset: 0 } };
}

/** As a value where that gives the same bytes, so that OpenAPI can show it. */
function defaultOf(field: HostField, hex: string): Default {
  const value = field.read(hex);
  if (value === undefined || value === null) return { hex };
  const again = field.write(value);
  return !again.reason && again.hex === hex ? { value } : { hex };
}

function baseOf({ name, id, offset, length, description, conditions }: ModelNode): NodeBase {
  return { name, id, offset, length, description, conditions };
}

/** The bytes of an item that input omits. */
function initial(node: ModelNode, page: CodePage): string {
  return Buffer.from(buildTemplate(node, page).bytes).toString("hex");
}
