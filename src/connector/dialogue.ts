import type { Envelope, Message, ReplyHeader, RequestHeader } from "../agent/envelope.ts";
import { EnvelopeError } from "../agent/envelope-record.ts";
import { formOf, type LinkData } from "../agent/link-data.ts";
import { Failure, type Outcome } from "../base/failure.ts";
import { messageOf } from "../base/user-error.ts";
import type { Finding, InquiryRequest, LinkKey, LinkReply, LinkRequest } from "./interface.ts";
import { outcomeOf, replyFailure } from "./outcome.ts";
import type { AgentTask } from "./transport.ts";

/** The agent's own idle timer is for a connector that has died, so ours must fire first. */
const IDLE_MARGIN_SECONDS = 30;

export interface DialogueListeners {
  onOver?(): void;
  onFailure?(failure: Failure): void;
}

/** The requests and replies of one task of the agent, which are one unit of work on the host. */
export class Dialogue {
  /** What has become of the work. While it is `pending`, the task holds its session. */
  outcome: Outcome = "pending";
  /** The host's number for the task, once it has answered. */
  taskNumber: number | undefined;
  readonly #task: AgentTask;
  readonly #envelope: Envelope;
  readonly #listeners: DialogueListeners;
  #asking = false;

  constructor(task: AgentTask, envelope: Envelope, listeners: DialogueListeners) {
    this.#task = task;
    this.#envelope = envelope;
    this.#listeners = listeners;
  }

  /** With `idleMs` the unit of work stays open, for that long between requests. Without it the link commits. */
  async link(request: LinkRequest, timeoutMs: number, idleMs?: number): Promise<LinkReply> {
    const { requestId, program, data } = request;
    const extend = idleMs !== undefined;
    const header: RequestHeader = {
      requestId,
      verb: "LINK",
      afterLink: extend ? "EXTD" : "COMT",
      programName: program,
      idleSeconds: extend ? Math.ceil(idleMs / 1000) + IDLE_MARGIN_SECONDS : 0,
      ...formOf(data),
      ...(request.key && !request.luw && keyFields(request.key)),
    };
    const reply = await this.#ask(header, data, timeoutMs, request.timeoutMs);
    const replayed = reply.header.result === "RPLY" && header.ledgerKey !== undefined;
    const expected = extend && !replayed ? "pending" : "committed";
    if ((reply.header.result !== "OKAY" && !replayed) || this.outcome !== expected) {
      if (!extend) this.cut();
      throw replyFailure(reply.header, program);
    }
    try {
      return { data: this.#envelope.body.decode(reply.body, header), outcome: expected, replayed };
    } catch (error) {
      throw new Failure("INVALID_REPLY", this.outcome, `The reply cannot be read: ${messageOf(error)}.`);
    }
  }

  /** Rejects unless the host says that it has committed. */
  async commit(requestId: string, timeoutMs: number, key?: LinkKey): Promise<void> {
    if (this.outcome !== "pending")
      throw new Failure("CICS_DIED", this.outcome, "The session ended before the commit.");
    const { header } = await this.#ask({ requestId, verb: "COMT", ...(key && keyFields(key)) }, undefined, timeoutMs);
    if (header.uow === "COMT") return;
    this.#over("unknown", false);
    throw replyFailure(header, "");
  }

  /** Waits for the host to free its locks. Without an answer, the loss of the session backs out just the same. */
  async backout(requestId: string, timeoutMs: number): Promise<void> {
    if (this.outcome !== "pending") return;
    await this.#ask({ requestId, verb: "BACK" }, undefined, timeoutMs).catch(() => {});
    this.cut();
  }

  async inquire({ requestId, key, form }: InquiryRequest, timeoutMs: number): Promise<Finding> {
    const { header, body } = await this.#askOnce({ requestId, verb: "INQR", ...keyFields(key) }, timeoutMs);
    switch (header.result) {
      case "RPLY":
        return { found: "committed", data: this.#envelope.body.decode(body, form) };
      case "FENC":
        return { found: "fenced", attempt: header.fencedAttempt ?? 0 };
      case "BUSY":
        return { found: "busy" };
      case "SPLT":
        return { found: "split" };
      case "DIFF":
        return { found: "other" };
      default:
        throw replyFailure(header, "");
    }
  }

  /** Runs nothing, but shows whether the host accepts the user. */
  async probe(requestId: string, timeoutMs: number): Promise<void> {
    const { header } = await this.#askOnce({ requestId, verb: "PROB" }, timeoutMs);
    if (header.result !== "OKAY") throw replyFailure(header, "the agent");
  }

  /** Gives the key to go on from, which is empty at the end. */
  async purge(requestId: string, from: string, timeoutMs: number): Promise<string> {
    const { header, body } = await this.#askOnce({ requestId, verb: "PURG", ledgerKey: from }, timeoutMs);
    if (header.result !== "OKAY") throw replyFailure(header, "the agent");
    return this.#envelope.page.decode(body).trim();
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

  #askOnce(header: RequestHeader, timeoutMs: number): Promise<Message<ReplyHeader>> {
    return this.#ask(header, undefined, timeoutMs).finally(() => this.cut());
  }

  /** `allowedMs` is the caller's whole limit, of which `timeoutMs` is left. */
  async #ask(
    header: RequestHeader,
    data: LinkData | undefined,
    timeoutMs: number,
    allowedMs: number = timeoutMs,
  ): Promise<Message<ReplyHeader>> {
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
      this.taskNumber = reply.header.taskNumber;
      if (uow !== "OPEN") this.#over(outcomeOf(uow), true);
      return reply;
    } catch (error) {
      const failure = timedOut
        ? new Failure(
            "RESPONSE_TIMEOUT",
            "unknown",
            `The host did not answer within ${Math.round(allowedMs) / 1000} seconds.`,
          )
        : asFailure(error);
      this.#over(this.#outcomeAfter(failure, header), false);
      this.#listeners.onFailure?.(failure);
      throw failure.with(this.outcome);
    } finally {
      this.#asking = false;
      clearTimeout(timer);
    }
  }

  /** The agent backs out on every exit but an ordered commit. */
  #outcomeAfter({ outcome }: Failure, { verb, afterLink }: RequestHeader): Outcome {
    if (outcome === "not-run" && this.taskNumber === undefined) return outcome;
    return verb === "COMT" || afterLink === "COMT" ? "unknown" : "backed-out";
  }

  #over(outcome: Outcome, cleanly: boolean): void {
    if (this.outcome !== "pending") return;
    this.outcome = outcome;
    if (cleanly) this.#task.end();
    else this.#task.abandon();
    this.#listeners.onOver?.();
  }
}

function keyFields({ id, hash, attempt, retentionMs }: LinkKey): Partial<RequestHeader> {
  return { ledgerKey: id, requestHash: hash, attempt, retainSeconds: Math.ceil(retentionMs / 1000) };
}

function asFailure(error: unknown): Failure {
  if (error instanceof Failure) return error;
  if (!(error instanceof EnvelopeError)) return new Failure("SYSTEM_ERROR", "unknown", messageOf(error));
  // An agent runs nothing for a version other than its own.
  const outcome = error.version === undefined ? "unknown" : "not-run";
  return new Failure("SYSTEM_ERROR", outcome, `The host's answer is not a reply of our agent: ${error.message}.`);
}
