import type { Envelope, Message, ReplyHeader, RequestHeader } from "../agent/envelope.ts";
import { EnvelopeError } from "../agent/envelope-record.ts";
import { Failure } from "../base/failure.ts";
import { messageOf } from "../base/user-error.ts";
import type { AgentTask } from "./transport.ts";

/**
 * One request to the agent, and its reply. The task goes on only while the agent says that its unit of work is open.
 * On every other path its session is given back or cut.
 */
export async function ask(
  task: AgentTask,
  envelope: Envelope,
  request: Message<RequestHeader>,
  timeoutMs: number,
): Promise<Message<ReplyHeader>> {
  let timedOut = false;
  const timer = setTimeout(() => {
    timedOut = true;
    task.abandon();
  }, timeoutMs);
  try {
    const reply = envelope.reply.decode(await task.exchange(envelope.request.encode(request.header, request.body)));
    const { requestId, uow } = reply.header;
    // An agent that could not read the request has no id to give back.
    if (requestId !== request.header.requestId && !(requestId === "" && uow === "NONE")) {
      throw new EnvelopeError("it answers another request");
    }
    if (uow !== "OPEN") task.end();
    return reply;
  } catch (error) {
    task.abandon();
    if (!timedOut) throw asFailure(error);
    throw new Failure("RESPONSE_TIMEOUT", "unknown", `The host did not answer within ${timeoutMs / 1000} seconds.`);
  } finally {
    clearTimeout(timer);
  }
}

function asFailure(error: unknown): Failure {
  if (error instanceof Failure) return error;
  if (!(error instanceof EnvelopeError)) return new Failure("SYSTEM_ERROR", "unknown", messageOf(error));
  // An agent runs nothing for a version other than its own.
  const outcome = error.version === undefined ? "unknown" : "not-run";
  return new Failure("SYSTEM_ERROR", outcome, `The host's answer is not a reply of our agent: ${error.message}.`);
}
