import type { Envelope, Message, RequestHeader } from "../agent/envelope.ts";
import { EnvelopeError } from "../agent/envelope-record.ts";
import type { LinkData } from "../agent/link-data.ts";
import { Abend, InDoubtAbend } from "./abend.ts";
import { KEY_LENGTH, LEDGER_NAME } from "./ledger.ts";
import type { Region } from "./region.ts";
import type { Task } from "./task.ts";
import { type Answer, TaskLedger } from "./task-ledger.ts";

/** The agent's end of a dialogue with the connector. */
export interface Front {
  readonly transaction: string;
  readonly userId: string | undefined;
  receive(): Promise<Uint8Array>;
  /** `last` ends the unit of work. */
  send(reply: Uint8Array, last: boolean): void;
  /** Ends the dialogue without a reply. A `receive` that waits then rejects. */
  abandon(): void;
  /** The listener hears that the partner has gone, even while a program runs. */
  onLost(listener: () => void): void;
}

/** One unit of work of the agent. Every exit but an ordered commit backs out. */
export class Agent {
  readonly #region: Region;
  readonly #envelope: Envelope;
  readonly #task: Task;
  readonly #ledger: TaskLedger;
  #extended = false;

  private constructor(region: Region, envelope: Envelope, task: Task) {
    this.#region = region;
    this.#envelope = envelope;
    this.#task = task;
    this.#ledger = new TaskLedger(region.ledger, task);
  }

  static async run(region: Region, envelope: Envelope, front: Front): Promise<void> {
    const task = region.startTask(front);
    const agent = new Agent(region, envelope, task);
    front.onLost(() => task.purge());
    let idle: NodeJS.Timeout | undefined;
    try {
      for (;;) {
        let header: RequestHeader | undefined;
        let answer: Answer;
        try {
          const request = envelope.request.decode(await front.receive());
          clearTimeout(idle);
          header = request.header;
          answer = await agent.#answer(request);
          if (answer.uow === "UNKN" && header.ledgerKey && task.rollbacks > 0) await agent.#ledger.recordSplit(header);
        } catch (error) {
          if (!(error instanceof EnvelopeError)) throw error;
          answer = agent.#unreadable(error.version === undefined ? "BADQ" : "BADV");
        }
        const { body, ...fields } = answer;
        const last = answer.uow !== "OPEN";
        if (last) agent.#end();
        front.send(
          envelope.reply.encode({ requestId: header?.requestId ?? "", taskNumber: task.number, ...fields }, body),
          last,
        );
        if (last) return;
        idle = setTimeout(() => front.abandon(), (header?.idleSeconds || DEFAULT_IDLE_SECONDS) * 1000);
      }
    } finally {
      clearTimeout(idle);
      agent.#end();
    }
  }

  #end(): void {
    this.#task.purge();
    this.#ledger.release();
  }

  async #answer({ header, body }: Message<RequestHeader>): Promise<Answer> {
    const { verb, ledgerKey = "" } = header;
    const usable = ledgerKey === "" ? verb !== "INQR" : ledgerKey.length === KEY_LENGTH;
    const joins = verb === "COMT" || verb === "BACK" || (verb === "LINK" && ledgerKey === "");
    if (!usable || (this.#extended && !joins)) return this.#unreadable("BADQ");
    try {
      switch (verb) {
        case "LINK":
          return await this.#link(header, body);
        case "COMT":
          return ledgerKey && !this.#ledger.recordCommit(header)
            ? { result: "ROLL", uow: "BACK" }
            : await this.#commit();
        case "BACK":
          return { result: "OKAY", uow: "BACK" };
        case "INQR":
          return await this.#ledger.inquire(header);
        case "PROB":
          return this.#probe(header.programName ?? "");
        case "PURG":
          return {
            result: "OKAY",
            uow: "NONE",
            body: this.#envelope.page.encode((await this.#ledger.purge(ledgerKey)) ?? ""),
          };
        default:
          return this.#unreadable("BADQ");
      }
    } catch (error) {
      return this.#abended(error);
    }
  }

  async #link(header: RequestHeader, body: Uint8Array): Promise<Answer> {
    const { programName = "", afterLink, ledgerKey } = header;
    if (afterLink !== "COMT" && afterLink !== "EXTD") return this.#unreadable("BADQ");
    const data = this.#envelope.body.decode(body, header);
    if (!this.#region.hasProgram(programName)) return { result: "PGID", uow: this.#extended ? "OPEN" : "NONE" };
    const refusal = ledgerKey ? this.#ledger.start(header) : undefined;
    if (refusal) return refusal;
    const task = this.#task;
    const reply = this.#envelope.body.encode(await runProgram(task, programName, data));
    // A commit after this would not be all or nothing.
    const split = task.syncpoints + task.rollbacks > 0;
    if (split && (this.#extended || afterLink === "EXTD")) return { result: "SPLT", uow: "UNKN" };
    if (ledgerKey) this.#ledger.done(header, reply);
    if (afterLink === "COMT") return await this.#commit(reply);
    this.#extended = true;
    return { result: "OKAY", uow: "OPEN", body: reply };
  }

  async #commit(body?: Uint8Array): Promise<Answer> {
    await this.#task.commit();
    return { result: "OKAY", uow: "COMT", body };
  }

  #probe(program: string): Answer {
    const found = program === "" || program === LEDGER_NAME || this.#region.hasProgram(program);
    return { result: found ? "OKAY" : "PGID", uow: "NONE" };
  }

  #abended(error: unknown): Answer {
    if (!(error instanceof Abend)) throw error;
    const uow = error instanceof InDoubtAbend || this.#task.syncpoints > 0 ? "UNKN" : "BACK";
    return { result: "ABND", uow, abendCode: error.code, abendProgram: error.program ?? "" };
  }

  #unreadable(result: "BADQ" | "BADV"): Answer {
    return { result, uow: this.#extended ? "BACK" : "NONE" };
  }
}

const DEFAULT_IDLE_SECONDS = 60;

async function runProgram(task: Task, program: string, data: LinkData): Promise<LinkData> {
  if ("commarea" in data) {
    await task.link(program, Buffer.from(data.commarea.buffer, data.commarea.byteOffset, data.length));
    return data;
  }
  const containers = new Map(data.containers.map((container) => [container.name, container]));
  await task.link(program, Buffer.alloc(0), { name: data.channel, containers });
  return { channel: data.channel, containers: [...containers.values()] };
}
