import { createEnvelope, type Envelope } from "../agent/envelope.ts";
import type { LinkData } from "../agent/link-data.ts";
import { Failure } from "../base/failure.ts";
import type { System } from "../catalog/catalog.ts";
import { returnCodeJudge } from "../catalog/return-code.ts";
import { Dialogue } from "./dialogue.ts";
import type { LinkReply, LinkRequest } from "./interface.ts";
import type { AttachOptions, Transport } from "./transport.ts";

/** A call sent with its time nearly gone would end `unknown`. Left in the queue, it ends `not-run`. */
const QUEUE_SHARE = 0.8;
/** The share of the sessions that open units of work may not take, unless the config says otherwise. */
const ONE_SHOT_SHARE = 1 / 8;

/** Program links to one system. */
export class HostSystem {
  readonly system: System;
  readonly transport: Transport;
  readonly #envelope: Envelope;
  #luwSessions = 0;

  constructor(system: System, transport: Transport) {
    this.system = system;
    this.transport = transport;
    this.#envelope = createEnvelope(system.codePage);
  }

  /** Throws what a link would meet at once, for a caller that will not wait to hear of it. */
  checkUp(): void {
    const { state, reason } = this.transport.status();
    if (state === "up") return;
    throw new Failure("NO_CICS", "not-run", `System ${this.system.name} is not available: ${reason}`);
  }

  /** A link that is a unit of work by itself. */
  async link(request: LinkRequest, isAbandoned?: () => boolean): Promise<LinkReply> {
    const began = performance.now();
    const dialogue = new Dialogue(
      await this.transport.attach(this.attachOptions(request, isAbandoned)),
      this.#envelope,
    );
    const leftMs = request.timeoutMs - Math.floor(performance.now() - began);
    if (!request.backoutRule) return { data: await dialogue.link(request, leftMs), outcome: "committed" };
    try {
      const data = await dialogue.link(request, leftMs, 0);
      if (passes(request, data)) await dialogue.commit(request.requestId);
      else await dialogue.backout(request.requestId);
      return { data, outcome: dialogue.outcome };
    } catch (error) {
      await dialogue.backout(request.requestId);
      throw error instanceof Failure && error.outcome === "pending" ? error.with(dialogue.outcome) : error;
    }
  }

  /** Takes a session for a unit of work that spans requests. */
  async extend(options: AttachOptions): Promise<Dialogue> {
    const limit = this.transport.status().sessions?.limit;
    const allowed = limit && Math.min(limit - 1, this.system.luwSessions ?? limit - Math.ceil(limit * ONE_SHOT_SHARE));
    if (allowed !== undefined && this.#luwSessions >= allowed) {
      const detail = `Open units of work may hold ${allowed} of the ${limit} sessions to ${this.system.name}, and do.`;
      throw new Failure("NO_SESSIONS", "not-run", detail);
    }
    this.#luwSessions++;
    try {
      return new Dialogue(await this.transport.attach(options), this.#envelope, () => this.#luwSessions--);
    } catch (error) {
      this.#luwSessions--;
      throw error;
    }
  }

  attachOptions(request: LinkRequest, isAbandoned?: () => boolean): AttachOptions {
    const { transaction, credentials, queue } = this.system;
    return {
      transaction: request.transaction ?? transaction,
      credentials: request.credentials ?? credentials,
      waitMs: Math.min(queue.timeoutMs, request.timeoutMs * QUEUE_SHARE),
      isAbandoned,
    };
  }
}

/** Whether the reply may be committed. A return code that cannot be read is a bad one. */
export function passes({ backoutRule }: LinkRequest, reply: LinkData): boolean {
  try {
    return !backoutRule || !returnCodeJudge(backoutRule)(reply);
  } catch {
    return false;
  }
}
