import type { Envelope, Message, ReplyHeader, RequestHeader } from "../agent/envelope.ts";
import { EnvelopeError } from "../agent/envelope-record.ts";
import type { LinkData } from "../agent/link-data.ts";
import { Abend, InDoubtAbend } from "./abend.ts";
import type { Region } from "./region.ts";
import type { Task } from "./task.ts";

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

type Answer = Omit<ReplyHeader, "requestId" | "taskNumber"> & { readonly body?: Uint8Array };

/** One unit of work of the agent. Every exit but an ordered commit backs out. */
export class Agent {
  readonly #region: Region;
  readonly #envelope: Envelope;
  readonly #task: Task;
  #extended = false;

  private constructor(region: Region, envelope: Envelope, task: Task) {
    this.#region = region;
    this.#envelope = envelope;
    this.#task = task;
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
        } catch (error) {
          if (!(error instanceof EnvelopeError)) throw error;
          answer = agent.#unreadable(error.version === undefined ? "BADQ" : "BADV");
        }
        const { body, ...fields } = answer;
        const last = answer.uow !== "OPEN";
        if (last) task.purge();
        front.send(
          envelope.reply.encode({ requestId: header?.requestId ?? "", taskNumber: task.number, ...fields }, body),
          last,
        );
        if (last) return;
        idle = setTimeout(() => front.abandon(), (header?.idleSeconds || DEFAULT_IDLE_SECONDS) * 1000);
      }
    } finally {
      clearTimeout(idle);
      task.purge();
    }
  }

  async #answer({ header, body }: Message<RequestHeader>): Promise<Answer> {
    if (header.verb === "LINK") return await this.#link(header, body);
    if (header.verb === "COMT") return await this.#commit();
    return header.verb === "BACK" ? { result: "OKAY", uow: "BACK" } : this.#unreadable("BADQ");
  }

  async #link(header: RequestHeader, body: Uint8Array): Promise<Answer> {
    const { programName = "", afterLink } = header;
    if (afterLink !== "COMT" && afterLink !== "EXTD") return this.#unreadable("BADQ");
    let data = this.#envelope.body.decode(body, header);
    if (!this.#region.hasProgram(programName)) return { result: "PGID", uow: this.#extended ? "OPEN" : "NONE" };
    const task = this.#task;
    try {
      data = await runProgram(task, programName, data);
    } catch (error) {
      return this.#abended(error);
    }
    // A commit after this would not be all or nothing.
    const split = task.syncpoints + task.rollbacks > 0;
    if (split && (this.#extended || afterLink === "EXTD")) return { result: "SPLT", uow: "UNKN" };
    if (afterLink === "COMT") return await this.#commit(this.#envelope.body.encode(data));
    this.#extended = true;
    return { result: "OKAY", uow: "OPEN", body: this.#envelope.body.encode(data) };
  }

  async #commit(body?: Uint8Array): Promise<Answer> {
    try {
      await this.#task.commit();
      return { result: "OKAY", uow: "COMT", body };
    } catch (error) {
      return this.#abended(error);
    }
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
