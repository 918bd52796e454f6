import { join } from "node:path";
import { onTestFinished } from "vitest";
import type { FileSpec, ProgramSpec } from "../../src/catalog/sandbox-spec.ts";
import { openRegion, type Region } from "../../src/sandbox/region.ts";
import { scratch } from "../support/scratch.ts";

/** Records of 8 bytes, keyed by the first 2. */
export const SMALL: FileSpec = { format: "fixed", recordLength: 8, key: { offset: 0, length: 2 } };

export interface Setup {
  dataDir?: string;
  files?: Record<string, FileSpec>;
  programs?: Record<string, ProgramSpec>;
  /** Program name to the body of an async function of `cics`. `b` makes bytes from text. */
  modules?: Record<string, string>;
  lockTimeoutMs?: number;
  codePage?: string;
}

/** Opens a region in which each file F has the programs READF, WRITEF and DELETEF. */
export async function open(setup: Setup = {}) {
  const { dataDir = scratch(), files = { A: SMALL, B: SMALL }, lockTimeoutMs = 20_000 } = setup;
  const programs = new Map(Object.entries(setup.programs ?? {}));
  for (const file of Object.keys(files)) {
    for (const kind of ["read", "write", "delete"] as const) programs.set(kind.toUpperCase() + file, { kind, file });
  }
  for (const [name, body] of Object.entries(setup.modules ?? {})) {
    const source = `const b = (text) => Buffer.from(text, "latin1");\nexport default async (cics) => {\n${body}\n};`;
    programs.set(name, { kind: "module", path: join(scratch({ "program.mjs": source }), "program.mjs") });
  }
  const log: string[] = [];
  const region = await openRegion(
    { files: new Map(Object.entries(files)), programs, lockTimeoutMs },
    { dataDir, copybooks: { codePage: setup.codePage }, log: (message) => log.push(message) },
  );
  onTestFinished(() => region.close());
  return { region, log, dataDir, journal: join(dataDir, "files.journal") };
}

export const b = (text: string) => Buffer.from(text, "latin1");
export const start = (region: Region) => region.startTask({ transaction: "TEST" });

/** Links in a task of its own, and commits. */
export async function call(region: Region, program: string, text = "") {
  const task = start(region);
  const commarea = b(text);
  try {
    await task.link(program, commarea);
    await task.commit();
  } finally {
    task.backout();
  }
  return commarea.toString("latin1");
}

/** The committed record of a SMALL file, or the abend code. */
export const read = (region: Region, file: string, key: string) =>
  call(region, `READ${file}`, key.padEnd(8)).catch((abend) => abend.code);
