import { lockFolder } from "../base/folder-lock.ts";
import { messageOf, UserError } from "../base/user-error.ts";
import type { SandboxSpec } from "../catalog/sandbox-spec.ts";
import type { CopybookOptions } from "../copybook/load.ts";
import { Journal } from "./files/journal.ts";
import type { KeyedFile } from "./files/keyed-file.ts";
import { openFiles } from "./files/open-files.ts";
import { RecordLocks } from "./files/record-locks.ts";
import { LEDGER_NAME, LEDGER_SPEC, Ledger } from "./ledger.ts";
import { builtInProgram } from "./programs/built-in.ts";
import type { LoadedProgram } from "./programs/execution.ts";
import { moduleProgram } from "./programs/module-program.ts";
import { runSeed } from "./programs/user-module.ts";
import { RegionTask, type Resources, type Task } from "./task.ts";

export interface RegionOptions {
  readonly dataDir: string;
  readonly copybooks: CopybookOptions;
  log(message: string): void;
}

export interface Region {
  startTask(options: { transaction: string; userId?: string }): Task;
  hasProgram(name: string): boolean;
  readonly ledger: Ledger;
  /** Purges running tasks, lets commits that have begun finish, and gives up the data folder. */
  close(): Promise<void>;
}

/** EIBTASKN has seven digits. */
const MAX_TASK_NUMBER = 9_999_999;

export async function openRegion(spec: SandboxSpec, options: RegionOptions): Promise<Region> {
  const { dataDir, copybooks } = options;
  const log = (message: string): void => options.log(message);
  const programs = new Map<string, LoadedProgram>();
  for (const [name, program] of spec.programs) {
    const isModule = program.kind === "module";
    programs.set(
      name,
      isModule ? await moduleProgram(`program ${name}`, program.path, copybooks) : builtInProgram(program),
    );
  }

  const lock = await lockFolder(dataDir);
  let journal: Journal | undefined;
  try {
    journal = await Journal.open(dataDir, log);
    const files = await openFiles(new Map([...spec.files, [LEDGER_NAME, LEDGER_SPEC]]), journal, {
      dataDir,
      log,
      runSeed: (path) => runSeed(path, copybooks),
    });
    const ledger = new Ledger(files.get(LEDGER_NAME) as KeyedFile);
    files.delete(LEDGER_NAME);
    const locks = new RecordLocks(spec.lockTimeoutMs);
    return regionOf({ files, programs, journal, locks, running: new Set(), log }, ledger, lock.release);
  } catch (error) {
    await journal?.close();
    lock.release();
    if (!(error instanceof Error && "syscall" in error)) throw error;
    throw new UserError(`cannot use the data folder ${dataDir}: ${messageOf(error)}`);
  }
}

function regionOf(resources: Resources, ledger: Ledger, releaseFolder: () => void): Region {
  let taskNumber = 0;
  let closed: Promise<void> | undefined;
  return {
    startTask({ transaction, userId }): Task {
      taskNumber = (taskNumber % MAX_TASK_NUMBER) + 1;
      const task = new RegionTask(resources, taskNumber, transaction, userId);
      if (closed !== undefined) task.purge();
      return task;
    },
    ledger,
    hasProgram: (name) => resources.programs.has(name),
    close(): Promise<void> {
      for (const task of resources.running) task.purge();
      closed ??= resources.journal.close().finally(releaseFolder);
      return closed;
    },
  };
}
