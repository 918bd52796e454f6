import { UserError } from "../../base/user-error.ts";
import type { Direction } from "../model/model.ts";

/** Each is a value as the host holds it, or the name of a level 88. */
export type HostValues = readonly string[];

export interface ChooseRule {
  readonly by: string;
  readonly cases: ReadonlyMap<string, HostValues>;
  readonly otherwise?: string;
}

/** How JSON shows one item. docs/shaping.md explains each option. */
export interface Shape {
  readonly name?: string;
  readonly description?: string;
  readonly required?: boolean;
  readonly default?: string | boolean;
  readonly constant?: string | boolean;
  readonly only?: Direction;
  readonly hide?: boolean;
  readonly flatten?: boolean;
  readonly enum?: boolean | ReadonlyMap<string, HostValues>;
  readonly boolean?: boolean | string | { readonly true: HostValues; readonly false: HostValues };
  readonly date?: string;
  readonly window?: number;
  readonly codePage?: string;
  readonly bytes?: "base64" | "hex";
  readonly count?: string;
  readonly choose?: string | ChooseRule;
}

/** By COBOL name. */
export type Shapes = ReadonlyMap<string, Shape>;

/** A shape that does not suit its record. */
export class ShapeError extends UserError {
  override name = "ShapeError";
  /** The keys that lead to the mistake. */
  readonly path: readonly string[];

  constructor(path: readonly string[], reason: string) {
    super(reason);
    this.path = path;
  }
}

/** Refuses the option that `keys` lead to. */
export type Refuse = (reason: string, ...keys: string[]) => never;

export function refuser(...path: string[]): Refuse {
  return (reason, ...keys) => {
    throw new ShapeError([...path, ...keys], reason);
  };
}

export function under(refuse: Refuse, ...path: string[]): Refuse {
  return (reason, ...keys) => refuse(reason, ...path, ...keys);
}
