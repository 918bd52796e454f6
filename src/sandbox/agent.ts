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
  /** Sends the reply and ends the dialogue. */
  finish(reply: Uint8Array): void;
  /** The listener hears that the partner has gone, even while a program runs. */
  onLost(listener: () => void): void;
}

type Answer = Omit<ReplyHeader, "requestId" | "taskNumber"> & { readonly body?: Uint8Array };

/** One task of the agent. Every exit but an ordered commit backs out. */
export async function runAgent(region: Region, envelope: Envelope, front: Front): Promise<void> {
  const task = region.startTask(front);
  front.onLost(() => task.purge());
  let requestId = "";
  let answer: Answer;
  try {
    const request = envelope.request.decode(await front.receive());
    requestId = request.header.requestId;
    answer = await link(region, envelope, task, request);
  } catch (error) {
    if (!(error instanceof EnvelopeError)) throw error;
    answer = { result: error.version === undefined ? "BADQ" : "BADV", uow: "NONE" };
  } finally {
    task.purge();
  }
  const { body, ...header } = answer;
  front.finish(envelope.reply.encode({ requestId, taskNumber: task.number, ...header }, body));
}

async function link(
  region: Region,
  envelope: Envelope,
  task: Task,
  { header, body }: Message<RequestHeader>,
): Promise<Answer> {
  const { programName = "" } = header;
  if (header.verb !== "LINK" || header.afterLink !== "COMT") return { result: "BADQ", uow: "NONE" };
  let data = envelope.body.decode(body, header);
  if (!region.hasProgram(programName)) return { result: "PGID", uow: "NONE" };
  try {
    data = await runProgram(task, programName, data);
  } catch (error) {
    return abended(error, task.syncpoints > 0 ? "UNKN" : "BACK");
  }
  try {
    await task.commit();
  } catch (error) {
    return abended(error, error instanceof InDoubtAbend || task.syncpoints > 0 ? "UNKN" : "BACK");
  }
  return { result: "OKAY", uow: "COMT", body: envelope.body.encode(data) };
}

async function runProgram(task: Task, program: string, data: LinkData): Promise<LinkData> {
  if ("commarea" in data) {
    await task.link(program, Buffer.from(data.commarea.buffer, data.commarea.byteOffset, data.length));
    return data;
  }
  const containers = new Map(data.containers.map((container) => [container.name, container]));
  await task.link(program, Buffer.alloc(0), { name: data.channel, containers });
  return { channel: data.channel, containers: [...containers.values()] };
}

function abended(error: unknown, uow: ReplyHeader["uow"]): Answer {
  if (!(error instanceof Abend)) throw error;
  return { result: "ABND", uow, abendCode: error.code, abendProgram: error.program ?? "" };
}
