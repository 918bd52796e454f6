import { UserError } from "../../base/user-error.ts";
import { type CodePage, codePage } from "../../ebcdic/index.ts";
import type { ElementaryItem } from "../layout/layout.ts";
import type { Picture } from "../layout/picture.ts";
import type { Field, NodeBase } from "./field.ts";

export const BYTE_ORDERS = ["big", "little", "little-comp-5"] as const;
export const FLOAT_FORMATS = ["hex", "ieee"] as const;

export interface HostOptions {
  /** The default is "037". */
  readonly codePage?: string;
  /** `little-comp-5` leaves COMP and BINARY big-endian. It is the default for an ASCII code page, else `big` is. */
  readonly byteOrder?: (typeof BYTE_ORDERS)[number];
  /** The default is `ieee` for an ASCII code page, else `hex`. */
  readonly floats?: (typeof FLOAT_FORMATS)[number];
}

/** How a host stores its data. */
export interface Host extends Required<Omit<HostOptions, "codePage">> {
  readonly page: CodePage;
}

export function hostOf(options: HostOptions): Host {
  const page = codePage(options.codePage ?? "037");
  const { byteOrder = page.ascii ? "little-comp-5" : "big", floats = page.ascii ? "ieee" : "hex" } = options;
  if (!BYTE_ORDERS.includes(byteOrder)) throw new UserError(`byteOrder must be one of ${BYTE_ORDERS.join(", ")}`);
  if (!FLOAT_FORMATS.includes(floats)) throw new UserError(`floats must be one of ${FLOAT_FORMATS.join(", ")}`);
  return { page, byteOrder, floats };
}

export function fieldOf(base: NodeBase, item: ElementaryItem, host: Host): Field {
  const { picture, usage } = item;
  const swapped = usage === "binary" ? host.byteOrder === "little" : host.byteOrder !== "big";
  const order = swapped && { littleEndian: true as const };
  if (usage === "comp-1" || usage === "comp-2") return { kind: "float", ...base, format: host.floats, ...order };
  if (!picture) {
    // An index or a pointer is a machine word, as COMP-5 is.
    const digits = item.length === 4 ? 9 : 18;
    return { kind: "binary", ...base, digits, scale: 0, signed: usage === "index", fullRange: true, ...order };
  }
  if (!("symbols" in picture)) return textField(base, item, picture);
  const national = usage === "national" && { national: true as const };
  const shown = { symbols: picture.symbols, ...(item.decimalComma && { decimalComma: true as const }), ...national };
  if (picture.category === "external-float") return { kind: "external-float", ...base, ...shown };
  const number = { ...base, digits: picture.digits, scale: picture.scale, signed: picture.signed };
  if (picture.category === "numeric-edited" || item.blankWhenZero) {
    const currency = "currency" in picture && { currency: picture.currency };
    return { kind: "edited", ...number, ...shown, ...currency, ...(item.blankWhenZero && { blankWhenZero: true }) };
  }
  if (usage === "packed") return { kind: "packed", ...number };
  if (usage === "binary" || usage === "comp-5") {
    return { kind: "binary", ...number, fullRange: usage === "comp-5", ...order };
  }
  return { kind: "zoned", ...number, ...(item.sign && { sign: item.sign }), ...national };
}

function textField(base: NodeBase, { usage, justified, byteLength, place }: ElementaryItem, { size }: Picture): Field {
  if (usage === "utf-8") return { kind: "utf8", ...base, ...(byteLength === undefined && { characters: size }) };
  const text = { ...base, ...(justified && { justified }) };
  if (usage === "national") return { kind: "national", ...text };
  return usage === "display-1" ? { kind: "dbcs", ...text, place } : { kind: "text", ...text };
}
