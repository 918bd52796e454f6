import { execFile } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync } from "node:fs";
import { mkdir, mkdtemp, readFile, rename, rm, writeFile } from "node:fs/promises";
import { tmpdir, userInfo } from "node:os";
import { basename, join } from "node:path";
import { promisify } from "node:util";
import { root } from "../needs.ts";
import { translate } from "./translate.ts";

const CACHE = join(tmpdir(), `hostlink-cobol-${userInfo().uid}`);
const COPYBOOKS = ["infra/cics", "examples/bank/copybooks", "examples/bank/cobol"].map((path) => join(root, path));
/** Binary fields are cut as under TRUNC(STD). -debug checks subscripts, reference modification and numeric data at run time. */
const MODULE_FLAGS = ["-m", "-std=ibm", "-fbinary-truncate", "-free", "-debug", "-A", "-w"];

const cobc = async (cwd: string, ...args: string[]) => (await promisify(execFile)("cobc", args, { cwd })).stdout;
let version: Promise<string> | undefined;

/** A folder with this file, and whatever cobc makes of it with `flags`. It appears whole or not at all. */
async function cached(file: string, text: string, flags?: string[]) {
  version ??= cobc(root, "--version");
  const key = JSON.stringify([await version, file, text, flags]);
  const folder = join(CACHE, createHash("sha256").update(key).digest("hex").slice(0, 32));
  if (existsSync(folder)) return folder;
  await mkdir(CACHE, { recursive: true, mode: 0o700 });
  const draft = await mkdtemp(`${folder}-`);
  try {
    await writeFile(join(draft, file), text);
    if (flags) await cobc(draft, ...flags, file);
    await rename(draft, folder);
  } catch (error) {
    await rm(draft, { recursive: true, force: true });
    // Another test file may have won the race.
    if (!existsSync(folder)) throw error;
  }
  return folder;
}

export async function compileRunner() {
  const source = await readFile(join(import.meta.dirname, "runner.c"), "utf8");
  return join(await cached("runner.c", source, ["-x", "-Q", "-rdynamic"]), "runner");
}

const modules = new Map<string, Promise<string>>();

async function compile(path: string, site: string) {
  const name = basename(path, ".cbl");
  const folders = [await cached("HLSITE.cpy", site), ...COPYBOOKS];
  const expanded = await cobc(CACHE, "-E", "-std=ibm", ...folders.flatMap((folder) => ["-I", folder]), path);
  const source = translate(expanded.replace(/^#.*$/gm, ""));
  return join(await cached(`${name}.cbl`, source, MODULE_FLAGS), name);
}

/** The module of the program in `path`, compiled with `site` as its HLSITE.cpy. */
export function compileProgram(path: string, site = "") {
  const module = modules.get(path + site) ?? compile(path, site);
  modules.set(path + site, module);
  return module;
}

/** Likewise for a program's text. */
export async function compileText(name: string, text: string) {
  return compileProgram(join(await cached(`${name}.cbl`, text), `${name}.cbl`));
}
