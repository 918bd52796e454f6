import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { messageOf, UserError } from "../../base/user-error.ts";
import { type CopybookOptions as HostCopybooks, loadCopybook } from "../../copybook/index.ts";
import type { Codec, CopybookOptions, Program, Records, Seed, SeedTools } from "../program.ts";

export async function importProgram(label: string, path: string): Promise<Program> {
  try {
    return (await importFunction(path)) as Program;
  } catch (error) {
    throw new UserError(`sandbox ${label}: ${path}: ${messageOf(error)}`);
  }
}

export async function runSeed(path: string, host: HostCopybooks): Promise<Records> {
  const seed = (await importFunction(path)) as Seed;
  const records = await seed({ copybook: copybookLoader(path, host) });
  if (Symbol.iterator in Object(records) || Symbol.asyncIterator in Object(records)) return records;
  throw new UserError("its default export must return or yield the records");
}

/** The `copybook` function of one module. */
export function copybookLoader(modulePath: string, host: HostCopybooks): SeedTools["copybook"] {
  const codecs = new Map<string, unknown>();
  return <Fields>(path: string | URL, options: CopybookOptions = {}): Codec<Fields> => {
    const { record, names = "camel" } = options;
    const id = `${path}\0${record}\0${names}`;
    if (!codecs.has(id)) {
      const isUrl = typeof path !== "string" || path.startsWith("file:");
      const file = isUrl ? fileURLToPath(path) : resolve(dirname(modulePath), path);
      codecs.set(id, loadCopybook(file, { ...host, record, names }));
    }
    return codecs.get(id) as Codec<Fields>;
  };
}

async function importFunction(path: string): Promise<unknown> {
  if (!existsSync(path)) throw new UserError("there is no such file");
  let exported: unknown;
  try {
    exported = (await import(pathToFileURL(path).href)).default;
  } catch (error) {
    throw new UserError(`it does not load: ${messageOf(error)}${lineOf(error, path)}`);
  }
  // CommonJS that a compiler made from `export default`.
  if (typeof exported === "object" && exported !== null && "default" in exported) exported = exported.default;
  if (typeof exported !== "function") throw new UserError("its default export must be a function");
  return exported;
}

function lineOf(error: unknown, path: string): string {
  // Node tells where an ES module's syntax error is only when it prints the error itself.
  const report =
    error instanceof SyntaxError ? spawnSync(process.execPath, ["--check", path], { encoding: "utf8" }).stderr : "";
  const text = `${report}\n${error instanceof Error ? error.stack : ""}`;
  for (const name of [path, pathToFileURL(path).href]) {
    const line = text.split(`${name}:`)[1]?.match(/^\d+/)?.[0];
    if (line !== undefined) return ` (line ${line})`;
  }
  return "";
}
