import { formOf } from "../agent/body.ts";
import type { Envelope, Message, ReplyHeader, RequestHeader } from "../agent/envelope.ts";
import { EnvelopeError } from "../agent/envelope-record.ts";
import type { LinkData } from "../agent/link-data.ts";
import { Failure, type Outcome } from "../base/failure.ts";
import { messageOf } from "../base/user-error.ts";
import type { LinkRequest } from "./interface.ts";
import { outcomeOf, replyFailure } from "./outcome.ts";
import type { AgentTask } from "./transport.ts";

const SYNCPOINT_MS = 20_000;
/** The agent's own idle timer is for a connector that has died, so ours must fire first. */
const IDLE_MARGIN_SECONDS = 30;

/** The requests and replies of one task of the agent, which are one unit of work on the host. */
export class Dialogue {
  /** What has become of the work. While it is `pending`, the task holds its session. */
  outcome: Outcome = "pending";
  readonly #task: AgentTask;
  readonly #envelope: Envelope;
  readonly #onOver: (() => void) | undefined;
  #answered = false;
  #asking = false;

  constructor(task: AgentTask, envelope: Envelope, onOver?: () => void) {
    this.#task = task;
    this.#envelope = envelope;
    this.#onOver = onOver;
  }

  /** With `idleMs` the unit of work stays open, for that long between requests. Without it the link commits. */
  async link(request: LinkRequest, timeoutMs: number, idleMs?: number): Promise<LinkData> {
    const { requestId, program, data } = request;
    const extend = idleMs !== undefined;
    const header: RequestHeader = {
      requestId,
      verb: "LINK",
      afterLink: extend ? "EXTD" : "COMT",
      programName: program,
      idleSeconds: extend ? Math.ceil(idleMs / 1000) + IDLE_MARGIN_SECONDS : 0,
      ...formOf(data),
    };
    const reply = await this.#ask(header, data, timeoutMs);
    if (reply.header.result !== "OKAY" || this.outcome !== (extend ? "pending" : "committed")) {
      if (!extend) this.cut();
      throw replyFailure(reply.header, program);
    }
    try {
      return this.#envelope.body.decode(reply.body, header);
    } catch (error) {
      throw new Failure("INVALID_REPLY", this.outcome, `The reply cannot be read: ${messageOf(error)}.`);
    }
  }

  /** Rejects unless the host says that it has committed. */
  async commit(requestId: string): Promise<void> {
    if (this.outcome !== "pending")
      throw new Failure("CICS_DIED", this.outcome, "The session ended before the commit.");
    const { header } = await this.#ask({ requestId, verb: "COMT" }, undefined, SYNCPOINT_MS);
    if (header.uow === "COMT") return;
    this.#over("unknown", false);
    throw replyFailure(header, "");
  }

  /** Waits for the host to free its locks. Without an answer, the loss of the session backs out just the same. */
  async backout(requestId: string): Promise<void> {
    if (this.outcome !== "pending") return;
    await this.#ask({ requestId, verb: "BACK" }, undefined, SYNCPOINT_MS).catch(() => {});
    this.cut();
  }

  /** Ends the session of work that was not told to commit, even during a link. */
  cut(): void {
    this.#over("backed-out", false);
  }

  /** The listener hears of a session that is lost between requests. */
  onLost(listener: () => void): void {
    this.#task.onLost(() => {
      if (this.#asking || this.outcome !== "pending") return;
      this.cut();
      listener();
    });
  }

  async #ask(header: RequestHeader, data: LinkData | undefined, timeoutMs: number): Promise<Message<ReplyHeader>> {
    const envelope = this.#envelope;
    let timedOut = false;
    const timer = setTimeout(() => {
      timedOut = true;
      this.#task.abandon();
    }, timeoutMs);
    this.#asking = true;
    try {
      const request = envelope.request.encode(header, data && envelope.body.encode(data));
      const reply = envelope.reply.decode(await this.#task.exchange(request));
      const { requestId, uow } = reply.header;
      // An agent that could not read the request has no id to give back.
      if (requestId !== header.requestId && !(requestId === "" && (uow === "NONE" || uow === "BACK"))) {
        throw new EnvelopeError("it answers another request");
      }
      this.#answered = true;
      if (uow !== "OPEN") this.#over(outcomeOf(uow), true);
      return reply;
    } catch (error) {
      const failure = timedOut
        ? new Failure("RESPONSE_TIMEOUT", "unknown", `The host did not answer within ${timeoutMs / 1000} seconds.`)
        : asFailure(error);
      this.#over(this.#outcomeAfter(failure, header), false);
      throw failure.with(this.outcome);
    } finally {
      this.#asking = false;
      clearTimeout(timer);
    }
  }

  /** The agent backs out on every exit but an ordered commit. */
  #outcomeAfter({ outcome }: Failure, { verb, afterLink }: RequestHeader): Outcome {
    if (outcome === "not-run" && !this.#answered) return outcome;
    return verb === "COMT" || afterLink === "COMT" ? "unknown" : "backed-out";
  }

  #over(outcome: Outcome, cleanly: boolean): void {
    if (this.outcome !== "pending") return;
    this.outcome = outcome;
    if (cleanly) this.#task.end();
    else this.#task.abandon();
    this.#onOver?.();
  }
}

function asFailure(error: unknown): Failure {
  if (error instanceof Failure) return error;
  if (!(error instanceof EnvelopeError)) return new Failure("SYSTEM_ERROR", "unknown", messageOf(error));
  // An agent runs nothing for a version other than its own.
  const outcome = error.version === undefined ? "unknown" : "not-run";
  return new Failure("SYSTEM_ERROR", outcome, `The host's answer is not a reply of our agent: ${error.message}.`);
}
