import { InputError, type InputMistake } from "../errors.ts";

const MAX_MISTAKES = 100;

/** Not an array, Map, Date or the like, which would pass for an object with every field omitted. */
export function isPlainObject(value: unknown): value is Record<string, unknown> {
  if (typeof value !== "object" || value === null) return false;
  return (
    Object.getPrototypeOf(value) === Object.prototype || Object.prototype.toString.call(value) === "[object Object]"
  );
}

/** Whether every object seems to have this key, so that only an own property counts as given. */
export function isInherited(key: string): boolean {
  return key in Object.prototype;
}

/** Notes a mistake, and gives up when there are too many to be of use. */
export function addMistake(mistakes: InputMistake[], pointer: string, reason: string): void {
  if (mistakes.push({ pointer, reason }) === MAX_MISTAKES) throw new InputError(mistakes);
}

/** Makes a function that lists an object's unknown keys, or gives undefined when it has none. */
export function unknownKeyFinder(keys: string[]): (object: object) => string[] | undefined {
  const known = new Set(keys);
  return (object) => {
    let unknown: string[] | undefined;
    for (const key in object) {
      if (known.has(key)) continue;
      unknown ??= [];
      if (unknown.push(key) === MAX_MISTAKES) break;
    }
    return unknown;
  };
}
