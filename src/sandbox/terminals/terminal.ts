import type { Log } from "../../base/log.ts";
import type { CodePage } from "../../ebcdic/index.ts";
import type { HostSession } from "../../tn3270/session.ts";
import { Abend } from "../abend.ts";
import type { Input } from "../program.ts";
import type { Region } from "../region.ts";
import type { Task } from "../task.ts";
import { displayBind } from "./bind.ts";
import { type Attach, Dialogue, type Facility, type LoadedTransaction } from "./dialogue.ts";
import { readInput } from "./input.ts";
import { abended, notRecognized, notSignedOn, welcome } from "./messages.ts";
import { BLANK_SCREEN, type Device, messageScreen, type Painting, paint, writeRecord } from "./output.ts";
import { StartQueue } from "./start-queue.ts";
import { character, graphics } from "./text.ts";

/** What the terminals of a region share. */
export interface TerminalRegion {
  readonly region: Region;
  readonly page: CodePage;
  readonly transactions: ReadonlyMap<string, LoadedTransaction>;
  readonly needsSignOn: boolean;
  readonly log: Log;
  print(terminal: string, text: string, printer: string | undefined): boolean;
}

const OPEN_TO_ALL = ["CESN", "CESF"];

/** Terminal control for one display: whose turn it is, and which task an input belongs to. */
export class HostTerminal implements Facility {
  readonly netname: string;
  readonly device: Device;
  readonly #session: HostSession;
  readonly #shared: TerminalRegion;
  readonly #starts = new StartQueue((attach, isWanted) => this.#initiate(attach, isWanted));
  #screen: Painting = BLANK_SCREEN;
  #userId: string | undefined;
  #task: Task | undefined;
  /** Set while the task waits in `converse`. */
  #receive: ((input: Input) => void) | undefined;
  #next: Attach | undefined;
  /** After SYSREQ the screen belongs to the SSCP, until the next SYSREQ. */
  #suspended = false;
  #ended = false;

  constructor(netname: string, session: HostSession, shared: TerminalRegion) {
    this.netname = netname;
    this.device = { page: shared.page, extended: /-(E|DYNAMIC)$/.test(session.details.deviceType) };
    this.#session = session;
    this.#shared = shared;
  }

  open(): void {
    this.#session.send("bind", displayBind(this.#session.details.deviceType, this.device.extended));
    this.#write(paint(welcome(this.netname, this.#shared.needsSignOn), this.device));
    this.#session.listen({
      record: (type, data) => (type === "3270" ? this.#onInput(data) : this.#onSscpInput(data)),
      attention: () => this.#write(undefined),
      systemRequest: () => this.#onSystemRequest(),
      closed: () => this.end(),
    });
  }

  /** The terminal has gone. Its task backs out. */
  end(): void {
    this.#ended = true;
    this.#starts.clear();
    this.#task?.purge();
  }

  roomForStarts(): number {
    return this.#starts.room;
  }

  show(painting: Painting): void {
    this.#write(painting);
  }

  converse(painting: Painting): Promise<Input> {
    return new Promise((resolve) => {
      this.#receive = resolve;
      this.#write(painting);
    });
  }

  print(text: string, printer: string | undefined): boolean {
    return this.#shared.print(this.netname, text, printer);
  }

  signOn(userId: string | undefined): void {
    // What one user started must not show to the next.
    this.#starts.clear();
    this.#userId = userId;
  }

  logOff(): void {
    this.#session.send("unbind", Uint8Array.of(0x01));
    this.#session.close();
    this.end();
  }

  get #isUsersTurn(): boolean {
    return this.#task === undefined || this.#receive !== undefined;
  }

  /** Without a painting, it only gives up the turn. */
  #write(painting: Painting | undefined): void {
    if (painting !== undefined) this.#screen = painting;
    const sendData = this.#isUsersTurn;
    if (this.#ended || this.#suspended || (painting === undefined && !sendData)) return;
    this.#session.send("3270", writeRecord(painting, sendData), {
      sendData,
      keyboardRestore: this.#task === undefined,
    });
  }

  #onInput(record: Uint8Array): void {
    // Out of turn it has crossed a started task's output, and answers a screen that is gone.
    if (this.#ended || this.#suspended || !this.#isUsersTurn) return;
    const receive = this.#receive;
    const input = readInput(record, this.#screen, this.device.page, Boolean(receive ?? this.#next));
    if (input?.key === "CLEAR") this.#screen = BLANK_SCREEN;
    if (input === undefined) {
      this.#write(this.#screen);
    } else if (receive !== undefined) {
      this.#receive = undefined;
      receive(input);
    } else if (this.#next !== undefined) {
      this.#attach(this.#next, input);
    } else {
      this.#attachTyped(input);
    }
  }

  #attachTyped(input: Input): void {
    const [, typed, text = ""] = /^\s*(\S{1,4})\s*(.*)$/s.exec(input.text) ?? [];
    if (typed === undefined) {
      this.#write(input.key === "CLEAR" ? BLANK_SCREEN : undefined);
      return;
    }
    const isExact = this.#shared.transactions.has(typed);
    const transaction = isExact ? typed : typed.replace(/[a-z]/g, (letter) => letter.toUpperCase());
    this.#attach({ transaction }, { ...input, text });
  }

  async #initiate(attach: Attach, isWanted: () => boolean): Promise<boolean> {
    const isFree = (): boolean => this.#task === undefined && !this.#suspended;
    if (!isFree() || !(await this.#session.bid())) return false;
    if (!isFree()) return false;
    if (isWanted()) this.#attach(attach, { fields: {}, text: "" });
    else this.#write(undefined);
    return true;
  }

  #attach({ transaction, state }: Attach, input: Input): void {
    const { transactions, needsSignOn, log } = this.#shared;
    const program = transactions.get(transaction);
    if (program === undefined) {
      this.#refuse(notRecognized(transaction));
    } else if (needsSignOn && this.#userId === undefined && !OPEN_TO_ALL.includes(transaction)) {
      this.#refuse(notSignedOn(transaction));
    } else {
      this.#run(transaction, program, new Dialogue(this, input, state)).catch((error) => {
        log.error({ stack: error?.stack }, "terminal control failed");
        this.logOff();
      });
    }
  }

  async #run(transaction: string, program: LoadedTransaction, dialogue: Dialogue): Promise<void> {
    const task = this.#shared.region.startTask({ transaction, userId: this.#userId });
    const screenBefore = this.#screen;
    this.#task = task;
    let abend: Abend | undefined;
    try {
      await task.run((execution) => program(execution, dialogue));
      await task.commit();
    } catch (error) {
      task.backout();
      if (!(error instanceof Abend)) throw error;
      abend = error;
    }
    this.#task = undefined;
    this.#receive = undefined;
    if (this.#ended) return;
    if (abend !== undefined) {
      const { code, program, message } = abend;
      this.#shared.log.info({ transaction, netname: this.netname, code, program, reason: message }, "a task abended");
      this.#refuse(abended(transaction, abend));
      return;
    }
    // A started task that leaves the screen alone also leaves the user's pseudo-conversation alone.
    const wasUnseen = dialogue.input.key === undefined && !dialogue.deferred && this.#screen === screenBefore;
    this.#next = dialogue.next ?? (wasUnseen ? this.#next : undefined);
    for (const start of dialogue.starts) this.#starts.add(start);
    this.#write(dialogue.deferred);
  }

  #refuse(message: string): void {
    this.#next = undefined;
    this.#write(messageScreen(message, this.device));
  }

  #onSystemRequest(): void {
    // SSCP-LU data needs that function.
    if (!this.#session.details.functions.includes("bind-image")) return;
    this.#suspended = !this.#suspended;
    if (this.#suspended) this.#prompt("TYPE LOGOFF, OR PRESS SYSREQ TO GO BACK");
    else this.#write(this.#screen);
  }

  #onSscpInput(data: Uint8Array): void {
    if (!this.#suspended) return;
    const command = Array.from(data, (byte) => character(byte, this.device.page)).join("");
    if (/^\s*LOGOFF\b/i.test(command)) this.logOff();
    else this.#prompt("COMMAND UNRECOGNIZED");
  }

  #prompt(text: string): void {
    const newLine = 0x15;
    this.#session.send("sscp-lu", Uint8Array.of(newLine, ...graphics(text, this.device.page), newLine), {
      sendData: true,
    });
  }
}
