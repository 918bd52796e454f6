import { APPC, type PrincipalFacility } from "./appc.ts";
import { CHANNELS, type Channel } from "./channels.ts";
import { Command } from "./command.ts";
import { Abend, Condition } from "./conditions.ts";
import { CONTROL } from "./control.ts";
import { encodeEib, type Outcome } from "./eib.ts";
import type { GivenSocket } from "./ezasoket.ts";
import { FILE_CONTROL, type KeyedFile } from "./files.ts";
import type { Argument, LinkLevel, LinkLevels } from "./link-level.ts";
import type { Locks } from "./locks.ts";
import { UnitOfWork } from "./unit-of-work.ts";

const HANDLERS = { ...APPC, ...CHANNELS, ...CONTROL, ...FILE_CONTROL };
let lastNumber = 0;

/** What the tasks of a region share. */
export interface Region {
  /** The module of each defined program. */
  readonly programs: Map<string, string>;
  readonly files: Map<string, KeyedFile>;
  readonly users?: Map<string, string>;
  readonly inquireTask: boolean;
  readonly locks: Locks;
  readonly levels: LinkLevels;
  /** CSMT. */
  readonly messages: string[];
  readonly stopping: AbortSignal;
}

/** What belongs to one link level. */
export interface Frame {
  readonly program: string;
  readonly channels: Map<string, Channel>;
  readonly currentChannel?: string;
  readonly browses: Map<number, string[]>;
  abendLabel?: number;
}

export class Task {
  readonly number = ++lastNumber;
  readonly uow: UnitOfWork;
  userId = "CICSUSER";
  conversation?: PrincipalFacility;
  socket?: GivenSocket;
  startData?: Buffer;
  abend?: Abend;

  constructor(
    readonly region: Region,
    readonly transaction: string,
  ) {
    this.uow = new UnitOfWork(region.locks);
  }

  /** A task that ends normally commits, whatever it has caught. Rejects if a program misuses a command. */
  async run(program: string) {
    let failure: string | undefined;
    try {
      await this.link(program);
    } catch (error) {
      const code = error instanceof Abend ? error.code : "AEY9";
      failure = `DFHAC2206 Transaction ${this.transaction} failed with abend ${code}.`;
      this.region.messages.push(failure);
      if (!(error instanceof Abend) && !this.region.stopping.aborted) throw error;
    } finally {
      this.uow.endTask(failure === undefined);
      this.conversation?.end(failure);
      this.socket?.close();
    }
  }

  /** Runs a program at a new level, and gives its COMMAREA back. */
  async link(program: string, commarea: Buffer = Buffer.alloc(0), channel?: [string, Channel]) {
    const level = this.region.levels.take();
    if (!level) throw new Abend("ASPF", false);
    const channels = new Map(channel && [channel]);
    const frame: Frame = { program, channels, currentChannel: channel?.[0], browses: new Map() };
    const eib = (outcome: Outcome = {}) => encodeEib(this, commarea.length, outcome);
    level.start(this.region.programs.get(program) ?? program, eib(), commarea);
    try {
      for (;;) {
        const event = await level.next();
        if (event.kind === "return") return event.data;
        if (event.kind === "death") throw this.programCheck(program, event.signal, event.output);
        if (event.kind === "command") level.resume(eib(await this.execute(level, event.args, frame)));
        if (event.kind === "socket call") {
          if (!this.socket) throw new Error(`${program} calls EZASOKET, and no listener started it`);
          await this.socket.call(level, event.args);
          level.resume(eib());
        }
      }
    } finally {
      level.kill();
    }
  }

  /** The process is gone, so only a higher level can catch this. */
  private programCheck(program: string, signal: string | null, output: string) {
    if (output) this.region.messages.push(output);
    const abend = new Abend(signal || output.includes("not numeric") ? "ASRA" : "4038");
    abend.program = program;
    return abend;
  }

  private async execute(level: LinkLevel, [first, ...args]: Argument[], frame: Frame): Promise<Outcome> {
    const [verb, options] = first.inline.toString("latin1").split(":");
    const command = new Command(level, verb, options.split(","), args);
    try {
      const outcome = await this.attempt(command, frame);
      command.setNumber("RESP", outcome.resp ?? 0);
      command.setNumber("RESP2", outcome.resp2 ?? 0);
      return outcome;
    } catch (error) {
      if (!(error instanceof Abend)) throw error;
      error.program ??= frame.program;
      const label = frame.abendLabel;
      if (label === undefined || !error.catchable) throw error;
      // The exit is switched off on entry, and nothing is backed out.
      frame.abendLabel = undefined;
      this.abend = error;
      return { label };
    }
  }

  private async attempt(command: Command, frame: Frame) {
    try {
      await HANDLERS[command.verb](command, this, frame);
      return command.outcome;
    } catch (error) {
      if (!(error instanceof Condition)) throw error;
      if (error.abendCode && !command.either("RESP", "NOHANDLE")) throw new Abend(error.abendCode);
      return error.outcome;
    }
  }
}
