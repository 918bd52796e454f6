import { inspect } from "node:util";
import { ABEND, Abend, InDoubtAbend } from "./abend.ts";
import type { Journal } from "./files/journal.ts";
import type { KeyedFile } from "./files/keyed-file.ts";
import type { RecordLocks } from "./files/record-locks.ts";
import { UnitOfWork } from "./files/unit-of-work.ts";
import type { LinkChannel } from "./programs/channel.ts";
import type { Execution, LoadedProgram } from "./programs/execution.ts";

const MAX_LINK_LEVELS = 100;

/** A task does one thing at a time: wait for a link before the next link or a commit. */
export interface Task {
  readonly number: number;
  /** The program changes `commarea` or `channel` in place. Rejects with an Abend, having backed nothing out, as in CICS. */
  link(program: string, commarea: Buffer, channel?: LinkChannel): Promise<void>;
  /** Like `link`, for the first program of a terminal's transaction, to which nothing can link. */
  run(program: LoadedProgram): Promise<void>;
  /** How many commits the programs themselves took, counting any that is under way or in doubt. */
  readonly syncpoints: number;
  /** How many times the programs themselves backed out, which also undoes the work of earlier links. */
  readonly rollbacks: number;
  /** Durable when it resolves. Frees the locks, and the task can go on. Rejects with an Abend if the disk fails. */
  commit(): Promise<void>;
  backout(): void;
  /** Its unit of work, for the agent's own updates. */
  work(): UnitOfWork;
  /** Backs out now, and ends a running link with ATCH. A commit that has begun runs to its end. */
  purge(): void;
}

/** What the tasks of a region share. */
export interface Resources {
  readonly files: ReadonlyMap<string, KeyedFile>;
  readonly programs: ReadonlyMap<string, LoadedProgram>;
  readonly journal: Journal;
  readonly locks: RecordLocks;
  /** The tasks that are in a link. */
  readonly running: Set<Task>;
  log(message: string): void;
}

export class RegionTask implements Task {
  readonly number: number;
  readonly transaction: string;
  readonly userId: string | undefined;
  readonly resources: Resources;
  syncpoints = 0;
  rollbacks = 0;
  #work: UnitOfWork | undefined;
  #execution: Execution | undefined;
  #purged: Abend | undefined;

  constructor(resources: Resources, number: number, transaction: string, userId: string | undefined) {
    this.resources = resources;
    this.number = number;
    this.transaction = transaction;
    this.userId = userId;
  }

  link(program: string, commarea: Buffer, channel?: LinkChannel): Promise<void> {
    return this.#execute((execution) => execution.link(program, commarea, channel));
  }

  run(program: LoadedProgram): Promise<void> {
    return this.#execute((execution) => execution.enter(this.transaction, program, Buffer.alloc(0)));
  }

  #execute(begin: (execution: TaskExecution) => Promise<void>): Promise<void> {
    return new Promise((resolve, reject) => {
      this.#needIdle();
      const end = (abend?: Abend): void => {
        if (this.#execution !== execution) return;
        this.#execution = undefined;
        this.resources.running.delete(this);
        if (abend === undefined) {
          resolve();
        } else {
          this.#work?.endLockWait(abend);
          reject(abend);
        }
      };
      const execution = new TaskExecution(this, end);
      this.#execution = execution;
      this.resources.running.add(this);
      begin(execution).then(() => end(), end);
    });
  }

  async commit(): Promise<void> {
    this.#needIdle();
    await this.takeWork()?.commit();
  }

  backout(): void {
    this.#execution?.fail(new Abend(ABEND.PURGED, "the task was backed out while its program ran"));
    this.takeWork()?.backout();
  }

  purge(): void {
    if (this.#purged !== undefined) return;
    this.#purged =
      this.#execution === undefined ? PURGED_WHILE_IDLE : new Abend(ABEND.PURGED, PURGED_WHILE_IDLE.message);
    this.#execution?.fail(this.#purged);
    this.backout();
  }

  work(): UnitOfWork {
    this.#work ??= new UnitOfWork(this.resources.journal, this.resources.locks);
    return this.#work;
  }

  /** Detaches the unit of work in order to end it, so that nothing else can. */
  takeWork(): UnitOfWork | undefined {
    const work = this.#work;
    this.#work = undefined;
    return work;
  }

  #needIdle(): void {
    if (this.#purged !== undefined) throw this.#purged;
    if (this.#execution !== undefined) throw new Error(`task ${this.number} is still in a link`);
  }
}

/** Shared, because a stack trace costs more than a whole task. */
const PURGED_WHILE_IDLE = new Abend(ABEND.PURGED, "the task was purged");

class TaskExecution implements Execution {
  readonly taskNumber: number;
  readonly transaction: string;
  readonly userId: string | undefined;
  abend: Abend | undefined;
  readonly #task: RegionTask;
  readonly #onAbend: (abend: Abend) => void;
  readonly #levels: string[] = [];
  #timer: NodeJS.Timeout | undefined;

  constructor(task: RegionTask, onAbend: (abend: Abend) => void) {
    this.taskNumber = task.number;
    this.transaction = task.transaction;
    this.userId = task.userId;
    this.#task = task;
    this.#onAbend = onAbend;
  }

  fail(abend: Abend): void {
    if (this.abend !== undefined) return;
    this.abend = abend;
    abend.program ??= this.#levels.at(-1);
    clearTimeout(this.#timer);
    this.#onAbend(abend);
  }

  file(name: string): KeyedFile {
    this.#needAlive();
    const file = this.#task.resources.files.get(name);
    if (file === undefined) throw new Abend(ABEND.FILENOTFOUND, `the sandbox has no file ${JSON.stringify(name)}`);
    return file;
  }

  work(): UnitOfWork {
    this.#needAlive();
    return this.#task.work();
  }

  link(name: string, commarea: Buffer, channel?: LinkChannel): Promise<void> {
    return this.enter(name, this.#task.resources.programs.get(name), commarea, channel);
  }

  async enter(
    name: string,
    program: LoadedProgram | undefined,
    commarea: Buffer,
    channel?: LinkChannel,
  ): Promise<void> {
    this.#needAlive();
    try {
      if (program === undefined) throw new Abend(ABEND.PGMIDERR, `the sandbox has no program ${JSON.stringify(name)}`);
      if (this.#levels.length === MAX_LINK_LEVELS) {
        throw new Abend(ABEND.INVREQ, `links nest at most ${MAX_LINK_LEVELS} deep`);
      }
      this.#levels.push(name);
      await program(this, commarea, channel);
      this.#levels.pop();
    } catch (error) {
      if (this.abend === undefined) this.fail(error instanceof Abend ? error : this.#programCheck(name, error));
    }
    this.#needAlive();
  }

  async syncpoint(): Promise<void> {
    this.#needAlive();
    this.#task.syncpoints++;
    try {
      await this.#task.takeWork()?.commit();
    } catch (error) {
      if (!(error instanceof InDoubtAbend)) this.#task.syncpoints--;
      throw error;
    }
    this.#needAlive();
  }

  rollback(): void {
    this.#needAlive();
    this.#task.rollbacks++;
    this.#task.takeWork()?.backout();
  }

  delay(milliseconds: number): Promise<void> {
    this.#needAlive();
    return new Promise((resolve) => {
      this.#timer = setTimeout(resolve, milliseconds);
    });
  }

  #programCheck(program: string, error: unknown): Abend {
    const report = error instanceof Error ? (error.stack ?? error.message) : inspect(error);
    this.#task.resources.log(`task ${this.taskNumber}: program ${program} abended ${ABEND.PROGRAM_CHECK}: ${report}`);
    return new Abend(ABEND.PROGRAM_CHECK, "the program threw an error, which is in the sandbox's log");
  }

  #needAlive(): void {
    if (this.abend !== undefined) throw this.abend;
  }
}
