import type { RecordModel } from "../copybook/model/model.ts";
import { isField } from "../copybook/model/properties.ts";
import { Items, type Place, placesOf, tablesAround } from "../copybook/shape/places.ts";
import type { Parameter, Payload } from "./catalog.ts";
import type { FieldsConfig } from "./fields.ts";
import type { Site } from "./site.ts";

const HEADER_NAME = /^[\w!#$%&'*+.^`|~-]+$/;

/** HTTP and the gateway read these themselves, and some hold credentials. */
const RESERVED_HEADER =
  /^(accept|authorization|connection|content-.*|cookie|host|idempotency-key|luw-token|prefer|proxy-authorization|transfer-encoding)$/i;

/** A request field that a parameter could give. */
export type Slot = Omit<Parameter, "name" | "in">;

/** A field with `from`, and the place of that option. */
export interface Sourced {
  readonly parameter: Parameter;
  readonly site: Site;
}

function isSlot(place: Place): boolean {
  return place.keys !== undefined && isField(place.node) && tablesAround(place).length === 0;
}

function slotOf({ node, keys = [], as, above }: Place, key: string | undefined): Slot {
  // A field of one alternative is required only when that alternative is given.
  const required = typeof as === "object" && as.required === true && !above.some(({ node }) => node.kind === "overlay");
  return { field: key === undefined ? keys : [key, ...keys], node: isField(node) ? node : undefined, required };
}

/** Each field that lies in no table, and each container of text or bytes. */
export function slotsOf(payload: Payload): Slot[] {
  const slots = (record: RecordModel, key?: string): Slot[] =>
    placesOf(record.root)
      .filter(isSlot)
      .map((place) => slotOf(place, key));
  if (payload.kind === "commarea") return slots(payload.record);
  return payload.containers.flatMap(({ key, content, required }) =>
    typeof content === "string" ? [{ field: [key ?? ""], required }] : slots(content, key),
  );
}

/** The parameters that a `fields:` section asks for. `key` is the property of the record's container. */
export function sourcedFields(request: RecordModel, fields: FieldsConfig, site: Site, key?: string): Sourced[] {
  const items = new Items(request);
  return [...fields].flatMap(([cobolName, { from }]): Sourced[] => {
    if (!from) return [];
    const here = site.at(cobolName, "from");
    const [place] = items.matching(cobolName);
    if (!place || !isSlot(place)) throw here.error("needs a single value, not a group, a table or a field in a table");
    const slot = slotOf(place, key);
    const where = typeof from === "string" ? from : here.oneOf(from, ["header", "query"]);
    const name = (typeof from === "string" ? slot.field.at(-1) : (from.header ?? from.query)) ?? "";
    if (where === "header" && !HEADER_NAME.test(name)) throw here.error(`"${name}" is not a header name`);
    if (where === "header" && RESERVED_HEADER.test(name)) throw here.error(`the header ${name} has a use already`);
    return [{ parameter: { ...slot, name, in: where }, site: here }];
  });
}

export function isSameField(a: Slot, b: Slot): boolean {
  return a.field.length === b.field.length && a.field.every((key, depth) => key === b.field[depth]);
}

/** Refuses a `from` that its route does not bear out, or whose name another parameter has. */
export function checkSources(sourced: readonly Sourced[], parameters: readonly Parameter[]): void {
  const nameOf = (each: Parameter): string => (each.in === "header" ? each.name.toLowerCase() : each.name);
  for (const { parameter, site } of sourced) {
    const inPath = parameters.some((other) => other.in === "path" && isSameField(other, parameter));
    if (inPath && parameter.in !== "path") throw site.error("the route takes this field from its path");
    if (!inPath && parameter.in === "path") throw site.error(`needs a route with {${parameter.name}} in its path`);
    const rival = parameters.find(
      (other) => other.in === parameter.in && nameOf(other) === nameOf(parameter) && !isSameField(other, parameter),
    );
    if (rival && !inPath)
      throw site.error(`the ${rival.in} parameter ${rival.name} gives ${rival.field.join(".")} too`);
  }
}
