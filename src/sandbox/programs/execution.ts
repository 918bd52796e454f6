import type { Abend } from "../abend.ts";
import type { KeyedFile } from "../files/keyed-file.ts";
import type { UnitOfWork } from "../files/unit-of-work.ts";
import type { LinkChannel } from "./channel.ts";

/** One link from outside, with all the link levels below it: what a running program has of its task. */
export interface Execution {
  readonly taskNumber: number;
  readonly transaction: string;
  readonly userId: string | undefined;
  /** Once set, the execution is over, and nothing that its programs still do has any effect. */
  readonly abend: Abend | undefined;
  /** Ends the execution at every level. The first abend stands. */
  fail(abend: Abend): void;

  // Each of these throws the abend, if there has been one.
  file(name: string): KeyedFile;
  work(): UnitOfWork;
  link(program: string, commarea: Buffer, channel?: LinkChannel): Promise<void>;
  syncpoint(): Promise<void>;
  rollback(): void;
  delay(milliseconds: number): Promise<void>;
}

export type LoadedProgram = (execution: Execution, commarea: Buffer, channel?: LinkChannel) => void | Promise<void>;
