import { formOf } from "../agent/body.ts";
import { createEnvelope, type Envelope, type RequestHeader } from "../agent/envelope.ts";
import { Failure } from "../base/failure.ts";
import { messageOf } from "../base/user-error.ts";
import type { System } from "../catalog/catalog.ts";
import { ask } from "./dialogue.ts";
import type { LinkReply, LinkRequest } from "./interface.ts";
import { replyFailure } from "./outcome.ts";
import type { Transport } from "./transport.ts";

/** A call sent with its time nearly gone would end `unknown`. Left in the queue, it ends `not-run`. */
const QUEUE_SHARE = 0.8;

/** Program links to one system. */
export class HostSystem {
  readonly transport: Transport;
  readonly #system: System;
  readonly #envelope: Envelope;

  constructor(system: System, transport: Transport) {
    this.transport = transport;
    this.#system = system;
    this.#envelope = createEnvelope(system.codePage);
  }

  async link(request: LinkRequest): Promise<LinkReply> {
    const { requestId, program, data, timeoutMs } = request;
    const { transaction, credentials, queue } = this.#system;
    const body = this.#envelope.body.encode(data);
    const began = performance.now();
    const waitMs = Math.min(queue.timeoutMs, timeoutMs * QUEUE_SHARE);
    const task = await this.transport.attach({ transaction, credentials, waitMs });
    const header: RequestHeader = { requestId, verb: "LINK", afterLink: "COMT", programName: program, ...formOf(data) };
    const leftMs = timeoutMs - Math.floor(performance.now() - began);
    const reply = await ask(task, this.#envelope, { header, body }, leftMs);
    if (reply.header.result !== "OKAY" || reply.header.uow !== "COMT") {
      task.abandon();
      throw replyFailure(reply.header, program);
    }
    try {
      return { data: this.#envelope.body.decode(reply.body, header) };
    } catch (error) {
      throw new Failure("INVALID_REPLY", "committed", `The reply cannot be read: ${messageOf(error)}.`);
    }
  }
}
