import { deserialize, serialize } from "node:v8";
import { ABEND, Abend } from "../abend.ts";
import type { Cics, Input, Output, TerminalCics } from "../program.ts";
import type { CommandQueue } from "../programs/command-queue.ts";
import type { Execution } from "../programs/execution.ts";
import { MAX_COMMAREA, MAX_DELAY_MS } from "../programs/module-program.ts";
import { type Device, messageScreen, type Painting, paint } from "./output.ts";

export type LoadedTransaction = (execution: Execution, dialogue: Dialogue) => void | Promise<void>;

/** A transaction that is to run, and what it is passed. */
export interface Attach {
  readonly transaction: string;
  readonly state?: unknown;
}

export interface Start extends Attach {
  readonly delayMs: number;
}

/** A task's principal facility: its terminal. */
export interface Facility {
  readonly netname: string;
  readonly device: Device;
  /** How many more starts may wait. */
  roomForStarts(): number;
  show(painting: Painting): void;
  converse(painting: Painting): Promise<Input>;
  print(text: string, printer: string | undefined): boolean;
  signOn(userId: string | undefined): void;
  logOff(): void;
}

/** One task's use of its terminal. The last output, the next transaction and the starts wait here for the commit. */
export class Dialogue {
  readonly facility: Facility;
  readonly input: Input;
  readonly state: unknown;
  readonly starts: Start[] = [];
  deferred: Painting | undefined;
  next: Attach | undefined;

  constructor(facility: Facility, input: Input, state: unknown) {
    this.facility = facility;
    this.input = input;
    this.state = state;
  }

  send(output: Output): void {
    this.#defer(paint(output, this.facility.device));
  }

  /** Sends a message where the region puts its own. */
  notify(message: string): void {
    this.#defer(messageScreen(message, this.facility.device));
  }

  setNext(transaction: string, state: unknown): void {
    this.next = attach(transaction, state);
  }

  /** What a module gets. Arguments are read at the call, and commands take their turn among those on files. */
  extend(cics: Cics, commands: CommandQueue, execution: Execution): TerminalCics {
    const { facility } = this;
    const add = <Argument, Result>(
      read: () => Argument,
      run: (argument: Argument) => Result | Promise<Result>,
    ): Promise<Result> =>
      commands.add(() => {
        const argument = read();
        return () => {
          if (execution.abend !== undefined) throw execution.abend;
          return run(argument);
        };
      });
    const painted = (output: Output) => (): Painting => paint(output, facility.device);

    return Object.freeze<TerminalCics>({
      ...cics,
      delay: (milliseconds) => {
        void add(
          () => undefined,
          (nothing) => this.#defer(nothing),
        );
        return cics.delay(milliseconds);
      },
      terminal: {
        netname: facility.netname,
        input: this.input,
        state: this.state,
        send: (output) => add(painted(output), (painting) => this.#defer(painting)),
        converse: (output) =>
          add(painted(output), (painting) => {
            this.#defer(undefined);
            return facility.converse(painting);
          }),
        next: (transaction, state) =>
          add(
            () => attach(transaction, state),
            (next) => {
              this.next = next;
            },
          ),
        start: (transaction, { delay = 0, state } = {}) =>
          add(
            () => ({ ...attach(transaction, state), delayMs: delay }),
            (start) => this.#start(start),
          ),
        print: (text, printer) =>
          add(
            () => text,
            (job) => facility.print(job, printer),
          ),
      },
    });
  }

  #defer(painting: Painting | undefined): void {
    if (this.deferred !== undefined) this.facility.show(this.deferred);
    this.deferred = painting;
  }

  #start(start: Start): void {
    if (!(start.delayMs >= 0 && start.delayMs <= MAX_DELAY_MS)) {
      throw new Abend(ABEND.INVREQ, `a delay is 0 to ${MAX_DELAY_MS} ms, not ${start.delayMs}`);
    }
    if (this.starts.length >= this.facility.roomForStarts()) {
      throw new Abend(ABEND.INVREQ, "too many starts are waiting for this terminal");
    }
    this.starts.push(start);
  }
}

function attach(transaction: string, state: unknown): Attach {
  if (typeof transaction !== "string" || !/^[A-Za-z0-9$@#]{1,4}$/.test(transaction)) {
    throw new Abend(ABEND.INVREQ, "a transaction id is 1 to 4 letters, digits or $ @ #");
  }
  const stored = serialize(state);
  if (stored.length > MAX_COMMAREA) {
    throw new Abend(ABEND.LENGERR, `a state holds at most ${MAX_COMMAREA} bytes, not ${stored.length}`);
  }
  return { transaction, state: deserialize(stored) };
}
