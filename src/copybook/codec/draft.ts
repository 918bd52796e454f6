import type { InputMistake } from "../errors.ts";
import type { OverlayNode } from "../model/model.ts";
import { addMistake } from "./input.ts";
import type { Access } from "./steering.ts";

/** A value that a field must read back as, whatever else shares its bytes. */
export interface Claim {
  readonly access: Access;
  readonly at: number;
  readonly value: unknown;
  readonly pointer: string;
  /** Input omitted this counter or selector, and `pointer` is the array or alternative that sets it. */
  readonly implied?: "count" | "choice";
}

/** A record with counters or overlays, while it is encoded: its full form, and what the input said of it. */
export class Draft {
  readonly bytes: Uint8Array;
  readonly claims: Claim[] = [];
  /** The length of a variable table that has no counter. */
  tailCount: number | undefined;
  readonly #mistakes: InputMistake[];
  readonly #implications: Claim[] = [];
  /** The claims on counters and selectors, by offset. */
  readonly #steering = new Map<number, Claim[]>();
  readonly #given = new Map<OverlayNode, Map<number, Map<number, string>>>();

  constructor(bytes: Uint8Array, mistakes: InputMistake[]) {
    this.bytes = bytes;
    this.#mistakes = mistakes;
  }

  refuse(pointer: string, reason: string): void {
    addMistake(this.#mistakes, pointer, reason);
  }

  /** Notes a field that has been written. */
  claim(claim: Claim): void {
    const { access, at } = claim;
    this.claims.push(claim);
    if (access.field.id !== undefined) this.#steering.set(at, [...(this.#steering.get(at) ?? []), claim]);
  }

  claimOn({ field }: Access, at: number): Claim | undefined {
    return this.#steering.get(at)?.find((claim) => claim.access.field.id === field.id);
  }

  /** Notes the value that an array or alternative implies for its counter or selector. */
  imply(claim: Claim): void {
    this.#implications.push(claim);
  }

  /** Notes that input gave an alternative. */
  give(overlay: OverlayNode, at: number, alternative: number, pointer: string): void {
    const areas = this.#given.get(overlay) ?? new Map<number, Map<number, string>>();
    this.#given.set(overlay, areas.set(at, (areas.get(at) ?? new Map<number, string>()).set(alternative, pointer)));
  }

  /** The pointer of each alternative that input gave, by index. */
  given(overlay: OverlayNode, at: number): ReadonlyMap<number, string> | undefined {
    return this.#given.get(overlay)?.get(at);
  }

  /** Sets the counters and selectors that input omitted, and checks the counters that it gave. */
  applyImplications(): void {
    for (const implication of this.#implications) {
      const { access, at, value, pointer } = implication;
      const claim = this.claimOn(access, at);
      if (!claim) {
        const reason = access.write(value, this.bytes, at);
        if (reason) this.refuse(pointer, `does not fit ${access.field.name}, which ${reason}`);
        else this.claim(implication);
      } else if (implication.implied === "count" && (claim.value === null || Number(claim.value) !== Number(value))) {
        if (claim.implied) this.refuse(pointer, `must have as many items as ${claim.pointer}`);
        else this.refuse(claim.pointer, `must equal the number of items in ${pointer}`);
      }
    }
  }
}
