/** A system's `sandbox:` section, checked, with absolute paths. */
export interface SandboxSpec {
  readonly files: ReadonlyMap<string, FileSpec>;
  readonly programs: ReadonlyMap<string, ProgramSpec>;
  /** Transaction id to the module that it runs at a terminal. */
  readonly transactions?: ReadonlyMap<string, string>;
  /** User id to password. When absent, nobody signs on. */
  readonly users?: ReadonlyMap<string, string>;
  /** How long a task waits for a record lock before it abends, like DTIMOUT. */
  readonly lockTimeoutMs: number;
}

export interface FileSpec {
  /** A data set that gives the file its first records. It is never written to. */
  readonly data?: string;
  /** A module that gives the file its first records, in place of `data`. */
  readonly seed?: string;
  /** How `data` is laid out: back to back, or behind record descriptor words. */
  readonly format: "fixed" | "rdw";
  /** The length of each record; with `rdw`, of the longest. */
  readonly recordLength: number;
  readonly key: { readonly offset: number; readonly length: number };
}

export type ProgramSpec =
  | { readonly kind: "echo"; readonly delayMs: number }
  | { readonly kind: "read" | "write" | "delete"; readonly file: string }
  | { readonly kind: "module"; readonly path: string };
