import type { JsonValue } from "../../base/json.ts";
import type { CodePage } from "../../ebcdic/index.ts";
import type { Condition, Literal } from "../entries/entry.ts";
import { DataError } from "../errors.ts";
import { kindOf } from "../kinds/index.ts";
import { NEEDS_NX } from "../kinds/national.ts";
import { spanTest } from "../kinds/spans.ts";
import type { Field } from "../model/field.ts";
import type { Span } from "../model/shaped-field.ts";
import type { HostValues, Refuse } from "./shape.ts";

const MAX_LISTED = 1000;
const CHARACTERS = { zero: "0", space: " ", quote: '"' } as const;

/** A field's values, as a config or a level 88 states them. Bytes are in hex throughout. */
export class HostField {
  readonly field: Field;
  readonly isText: boolean;
  readonly #page: CodePage;

  constructor(field: Field, page: CodePage) {
    this.field = field;
    this.isText = kindOf(field).blank === "";
    this.#page = page;
  }

  /** The bytes of a JSON value, or why it does not fit. */
  write(value: unknown): { hex: string; reason?: string } {
    const bytes = Buffer.alloc(this.field.length);
    const reason = kindOf(this.field).writer(this.field, this.#page)(value, bytes, 0);
    return { hex: bytes.toString("hex"), reason };
  }

  /** Undefined for bytes that are not a value. */
  read(hex: string): JsonValue | undefined {
    try {
      return kindOf(this.field).reader(this.field, this.#page)(Buffer.from(hex, "hex"), 0);
    } catch (error) {
      if (error instanceof DataError) return undefined;
      throw error;
    }
  }

  get blank(): string {
    return this.write(kindOf(this.field).blank).hex;
  }

  holds(spans: readonly Span[], hex: string): boolean {
    return spanTest(spans, kindOf(this.field).reader(this.field, this.#page))(Buffer.from(hex, "hex"), 0);
  }

  condition(name: string): Condition | undefined {
    return this.field.conditions?.find((each) => each.name.toUpperCase() === name.toUpperCase());
  }

  spans(values: HostValues, refuse: Refuse): Span[] {
    return values.flatMap((value): Span[] => {
      const condition = this.condition(value);
      if (condition) return this.conditionSpans(condition, refuse);
      const { hex, reason } = this.write(value);
      if (reason) {
        const names = this.field.conditions?.map(({ name }) => name).join(", ");
        refuse(`"${value}" does not fit ${this.field.name}: it ${reason}${names ? `, or be one of ${names}` : ""}`);
      }
      return [this.isText ? { by: "bytes", from: hex, through: hex } : { by: "number", from: value, through: value }];
    });
  }

  conditionSpans({ name, values }: Condition, refuse: Refuse): Span[] {
    const misfit: Refuse = (reason) => refuse(`a value of ${name} does not fit ${this.field.name}: it ${reason}`);
    return values.map(({ from, through = from }): Span => {
      const [low, high] = [numberOf(from), numberOf(through)];
      if (!this.isText && low && high) return { by: "number", from: low, through: high };
      return { by: "bytes", from: this.#bytesOf(from, misfit), through: this.#bytesOf(through, misfit) };
    });
  }

  /** The ends of the spans, where they fit the field. The first is what SET … TO TRUE stores. */
  ends(spans: readonly Span[]): string[] {
    return spans.flatMap(({ by, from, through }) =>
      by === "bytes" ? [from, through] : [from, through].flatMap((value) => this.#fitting(value)),
    );
  }

  /** Every value in the spans. */
  list(spans: readonly Span[], refuse: Refuse): string[] {
    return spans.flatMap((span) => {
      if (span.from === span.through) return this.ends([span]).slice(0, 1);
      const isByte = span.by === "bytes" && this.field.length === 1;
      const isWhole = span.by === "number" && "scale" in this.field && this.field.scale === 0;
      const [from = 0, through = 0] = [span.from, span.through].map((end) => Number(isByte ? `0x${end}` : end));
      if (!(isByte || isWhole) || ![from, through].every(Number.isSafeInteger) || through - from >= MAX_LISTED) {
        refuse(`a range here must be of single characters, or of at most ${MAX_LISTED} whole numbers`);
      }
      const values = Array.from({ length: through - from + 1 }, (_, i) => from + i);
      return values.flatMap((value) => (isByte ? value.toString(16).padStart(2, "0") : this.#fitting(String(value))));
    });
  }

  #fitting(value: string): string[] {
    const { hex, reason } = this.write(value);
    return reason ? [] : [hex];
  }

  #bytesOf(literal: Literal, misfit: Refuse): string {
    const { length } = this.field;
    if (literal.kind === "figurative") {
      const { name } = literal;
      if (name === "high-value") return "ff".repeat(length);
      if (name === "low-value" || name === "null") return "00".repeat(length);
      return this.#bytesOf({ kind: "text", text: CHARACTERS[name], all: true }, misfit);
    }
    if (literal.kind === "hex") {
      if (this.field.kind === "national") misfit(NEEDS_NX);
      if (literal.text.length > length * 2) misfit(`must be at most ${length} bytes long`);
      return literal.text.toLowerCase().padEnd(length * 2, literal.all ? literal.text : this.#page.space.toString(16));
    }
    // A comparison pads on the right even where a MOVE would justify.
    const plain = this.isText ? { ...this.field, justified: undefined } : { ...this.field, kind: "text" };
    const text = new HostField(plain as Field, this.#page);
    const width = plain.kind === "national" || plain.kind === "dbcs" ? length / 2 : length;
    const isAll = literal.kind === "text" && literal.all;
    const { hex, reason } = text.write((isAll ? "".padEnd(width, literal.text) : literal.text).replace(/ +$/, ""));
    return reason ? misfit(reason) : hex;
  }
}

function numberOf(literal: Literal): string | undefined {
  if (literal.kind === "figurative") return literal.name === "zero" ? "0" : undefined;
  return literal.kind === "number" ? literal.text : undefined;
}
