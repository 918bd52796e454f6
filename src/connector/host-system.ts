import { createEnvelope, type Envelope } from "../agent/envelope.ts";
import type { LinkData } from "../agent/link-data.ts";
import { Failure } from "../base/failure.ts";
import type { System } from "../catalog/catalog.ts";
import { returnCodeJudge } from "../catalog/return-code.ts";
import { Dialogue } from "./dialogue.ts";
import { type Host, runsAs } from "./host.ts";
import type { Finding, InquiryRequest, LinkReply, LinkRequest } from "./interface.ts";
import { SignOnGate } from "./sign-on-gate.ts";
import type { AttachOptions, Transport } from "./transport.ts";

/** A call sent with its time nearly gone would end `unknown`. Left in the queue, it ends `not-run`. */
const QUEUE_SHARE = 0.8;
/** The share of the sessions that open units of work may not take, unless the config says otherwise. */
const ONE_SHOT_SHARE = 1 / 8;
/** A link that has used up its time still gets this for its syncpoint. */
const LEAST_SYNCPOINT_MS = 2000;
const PURGE = { requestId: "PURGE", timeoutMs: 60_000 } as const;

type Opening = Pick<LinkRequest, "requestId" | "timeoutMs" | "transaction" | "credentials" | "unattended">;

/** A system that has our agent, over any transport. */
export class HostSystem implements Host {
  readonly system: System;
  readonly #transport: Transport;
  readonly #envelope: Envelope;
  readonly #gate: SignOnGate;
  #luwSessions = 0;

  constructor(system: System, transport: Transport) {
    this.system = system;
    this.#transport = transport;
    this.#envelope = createEnvelope(system.codePage);
    this.#gate = new SignOnGate(system.credentials);
  }

  start(): Promise<void> {
    return this.#transport.start();
  }

  status(): ReturnType<Host["status"]> {
    return this.#transport.status();
  }

  close(): void {
    this.#transport.close();
  }

  async link(request: LinkRequest, isAbandoned?: () => boolean): Promise<LinkReply> {
    const began = performance.now();
    const dialogue = await this.#open(request, isAbandoned);
    const leftMs = request.timeoutMs - Math.floor(performance.now() - began);
    if (!request.backoutRule) return await dialogue.link(request, leftMs);
    const syncpointMs = (): number => Math.max(request.timeoutMs - (performance.now() - began), LEAST_SYNCPOINT_MS);
    try {
      const reply = await dialogue.link(request, leftMs, 0);
      if (reply.replayed) return reply;
      if (passes(request, reply.data)) await dialogue.commit(request.requestId, syncpointMs());
      else await dialogue.backout(request.requestId, syncpointMs());
      return { data: reply.data, outcome: dialogue.outcome };
    } catch (error) {
      await dialogue.backout(request.requestId, syncpointMs());
      throw error instanceof Failure && error.code === "INVALID_REPLY" ? error.with(dialogue.outcome) : error;
    }
  }

  async extend(first: LinkRequest, isAbandoned?: () => boolean): Promise<Dialogue> {
    const limit = this.status().sessions?.limit;
    const allowed = limit && Math.min(limit - 1, this.system.luwSessions ?? limit - Math.ceil(limit * ONE_SHOT_SHARE));
    if (allowed !== undefined && this.#luwSessions >= allowed) {
      const detail = `Open units of work may hold ${allowed} of the ${limit} sessions to ${this.system.name}, and do.`;
      throw new Failure("NO_SESSIONS", "not-run", detail);
    }
    this.#luwSessions++;
    try {
      return await this.#open(first, isAbandoned, () => this.#luwSessions--);
    } catch (error) {
      this.#luwSessions--;
      throw error;
    }
  }

  async inquire(request: InquiryRequest): Promise<Finding> {
    const began = performance.now();
    const dialogue = await this.#open(request);
    return await dialogue.inquire(request, request.timeoutMs - Math.floor(performance.now() - began));
  }

  /** Each batch is a short unit of work of its own, so that calls never wait long for it. */
  async purge(): Promise<void> {
    let from = "";
    do from = await (await this.#open(PURGE)).purge(PURGE.requestId, from, PURGE.timeoutMs);
    while (from !== "");
  }

  async #open(request: Opening, isAbandoned?: () => boolean, onOver?: () => void): Promise<Dialogue> {
    const { transaction, credentials } = runsAs(request, this.system);
    const mostMs = request.timeoutMs * QUEUE_SHARE;
    const waitMs = request.unattended ? mostMs : Math.min(this.system.queue.timeoutMs, mostMs);
    const options: AttachOptions = { transaction, credentials, waitMs, isAbandoned };
    if (!credentials) return new Dialogue(await this.#transport.attach(options), this.#envelope, { onOver });

    await this.#gate.check(credentials, async () => {
      const task = await this.#transport.attach({ ...options, isAbandoned: undefined });
      await new Dialogue(task, this.#envelope, {}).probe(request.requestId, request.timeoutMs * (1 - QUEUE_SHARE));
    });
    // A password that was good may have changed or expired.
    const onFailure = (error: unknown): void => void this.#gate.note(credentials, error);
    const task = await this.#transport.attach(options).catch((error) => {
      onFailure(error);
      throw error;
    });
    // It may have been refused while this call waited for a session.
    const refusal = this.#gate.refusalOf(credentials);
    if (!refusal) return new Dialogue(task, this.#envelope, { onOver, onFailure });
    task.abandon();
    throw refusal;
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
