import { randomBytes } from "node:crypto";
import { createReadStream, fstatSync, rmSync, type Stats } from "node:fs";
import { type FileHandle, open, realpath, rename, stat } from "node:fs/promises";
import { dirname, join } from "node:path";
import { getSystemErrorMap } from "node:util";
import { messageOf, UserError } from "../base/user-error.ts";

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

export interface Input {
  readonly name: string;
  /** Unknown for a pipe. */
  readonly size: number | undefined;
  readonly stats: Stats;
  readonly chunks: AsyncIterable<Buffer>;
}

/** Resolves once the bytes are taken, so that a slow reader holds the writer back. */
export type Write = (bytes: Uint8Array) => Promise<void>;

/** A file, or standard input. */
export async function openInput(path: string | undefined): Promise<Input> {
  const name = path ?? "standard input";
  const fail = failure("read", name);
  const stats = path === undefined ? fstatSync(0) : await stat(path).catch(fail);
  async function* chunks(): AsyncGenerator<Buffer> {
    if (stats.isDirectory()) throw new UserError("it is a directory");
    try {
      yield* path === undefined ? process.stdin : createReadStream(path);
    } catch (error) {
      throw new UserError(causeOf(error));
    }
  }
  return { name, size: stats.isFile() ? stats.size : undefined, stats, chunks: chunks() };
}

/** Failures go to the stream's error handler, which ends the process. */
export const writeStandardOutput: Write = (bytes) =>
  new Promise((resolve) => process.stdout.write(bytes, (error) => error ?? resolve()));

/** Has `produce` write a file beside `path`, which takes that name only when it is whole and on disk. */
export async function replaceFile(path: string, produce: (write: Write) => Promise<void>): Promise<void> {
  const fail = failure("write", path);
  const fill = (file: FileHandle): Promise<void> => produce((bytes) => file.writeFile(bytes).catch(fail));
  const old = await stat(path).catch(() => undefined);
  if (old && !old.isFile()) {
    // A device or pipe cannot be replaced, and has nothing to lose.
    const device = await open(path, "w").catch(fail);
    return fill(device).finally(() => device.close());
  }
  // A rename would pass over a file's own protection.
  if (old) await (await open(path, "r+").catch(fail)).close();
  const target = old ? await realpath(path) : path;
  const draft = join(dirname(target), `.hostlink-${randomBytes(6).toString("hex")}.part`);
  const discard = (): void => rmSync(draft, { force: true });
  const interrupt = (signal: NodeJS.Signals): void => {
    discard();
    process.kill(process.pid, signal);
  };
  const file = await open(draft, "wx", old?.mode).catch(fail);
  for (const signal of SIGNALS) process.once(signal, interrupt);
  try {
    await fill(file);
    if (old) await file.chmod(old.mode).catch(fail);
    await file.sync().catch(fail);
    await file.close().catch(fail);
    await rename(draft, target).catch(fail);
  } finally {
    await file.close();
    discard();
    for (const signal of SIGNALS) process.off(signal, interrupt);
  }
}

function failure(verb: string, name: string): (error: unknown) => never {
  return (error) => {
    throw new UserError(`cannot ${verb} ${name}: ${causeOf(error)}`);
  };
}

/** The system's words for an error, without the call and path that Node adds. */
function causeOf(error: unknown): string {
  return getSystemErrorMap().get((error as NodeJS.ErrnoException).errno ?? 0)?.[1] ?? messageOf(error);
}
