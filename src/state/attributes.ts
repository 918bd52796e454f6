import type { AttributeValue } from "@aws-sdk/client-dynamodb";

export type Value = string | number | Uint8Array;

export function toAttribute(value: Value): AttributeValue {
  if (typeof value === "string") return { S: value };
  return typeof value === "number" ? { N: String(value) } : { B: value };
}

export function fromAttributes(attributes: Record<string, AttributeValue>): Record<string, Value | undefined> {
  return Object.fromEntries(
    Object.entries(attributes).map(([name, { S, N, B }]) => [name, S ?? B ?? (N === undefined ? N : Number(N))]),
  );
}

/** The names and values of one request's expressions. Neither ever stands in an expression's text. */
export class Placeholders {
  readonly names: Record<string, string> = {};
  readonly values: Record<string, AttributeValue> = {};
  #count = 0;

  name(name: string): string {
    const placeholder = `#${this.#count++}`;
    this.names[placeholder] = name;
    return placeholder;
  }

  value(value: Value): string {
    const placeholder = `:${this.#count++}`;
    this.values[placeholder] = toAttribute(value);
    return placeholder;
  }
}
