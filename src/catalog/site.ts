import { type Stats, statSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { didYouMean } from "../base/suggest.ts";
import { SourceError, UserError } from "../base/user-error.ts";
import type { Path, YamlFile } from "./yaml-file.ts";

/** A place in the config, for the checks that its schema cannot make. */
export class Site {
  readonly #yaml: YamlFile;
  readonly #file: string;
  readonly #path: Path;

  constructor(yaml: YamlFile, file: string, path: Path = []) {
    this.#yaml = yaml;
    this.#file = file;
    this.#path = path;
  }

  at(...path: Path): Site {
    return new Site(this.#yaml, this.#file, [...this.#path, ...path]);
  }

  error(reason: string): SourceError {
    return this.#yaml.error(this.#path, reason);
  }

  /** Runs `action`, and blames this place for a mistake that names no place of its own. */
  blame<Result>(action: () => Result): Result {
    try {
      return action();
    } catch (error) {
      throw error instanceof UserError && !(error instanceof SourceError) ? this.error(error.message) : error;
    }
  }

  /** The absolute form of a path, which starts at the config file. Windows separators work everywhere. */
  resolve(path: string): string {
    return resolve(dirname(this.#file), path.replaceAll("\\", "/"));
  }

  existingFile(path: string): string {
    const file = this.resolve(path);
    if (!stat(file)?.isFile()) throw this.error(`there is no file ${file}`);
    return file;
  }

  existingFolder(path: string): string {
    const folder = this.resolve(path);
    if (!stat(folder)?.isDirectory()) throw this.error(`there is no folder ${folder}`);
    return folder;
  }

  lookUp<Value>(kind: string, name: string, known: ReadonlyMap<string, Value>): Value {
    const value = known.get(name);
    if (value === undefined) throw this.error(`there is no ${kind} "${name}"${didYouMean(name, known.keys())}`);
    return value;
  }

  /** Which of `keys` the section has. It must have exactly one. */
  oneOf<Key extends string>(section: Partial<Record<Key, unknown>>, keys: readonly Key[]): Key {
    const [first, second] = keys.filter((key) => section[key] !== undefined);
    if (first === undefined) throw this.error(`needs one of ${keys.join(", ")}`);
    if (second !== undefined) throw this.at(second).error(`cannot be used together with ${first}`);
    return first;
  }
}

function stat(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}
