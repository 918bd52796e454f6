import type { Stream } from "../../agent/stream.ts";
import { Failure, type FailureCode } from "../../base/failure.ts";
import type { Log } from "../../base/log.ts";
import type { Tracer } from "../../base/tracer.ts";
import { messageOf } from "../../base/user-error.ts";
import type { System, TcpSettings } from "../../catalog/catalog.ts";
import { type CodePage, codePage } from "../../ebcdic/index.ts";
import type { Host } from "../host.ts";
import type { LinkReply, LinkRequest } from "../interface.ts";
import { Pool } from "../pool.ts";
import { connectStream } from "../sockets/connect.ts";
import { OpenError } from "../sockets/open-error.ts";
import { Reachability } from "../sockets/reachability.ts";
import { encodeRequest, withoutPassword } from "./format.ts";
import { readReply } from "./reply.ts";

/** A call sent with its time nearly gone would end `unknown`. Not sent, it ends `not-run`. */
const UNSENT_SHARE = 0.8;

/** Single calls to Microsoft's ELM server, each on a connection of its own. */
export class ElmHost implements Host {
  readonly system: System;
  readonly #settings: TcpSettings;
  readonly #tracer: Tracer | undefined;
  readonly #page: CodePage;
  readonly #reach: Reachability;
  /** A slot is leave to hold one connection. */
  readonly #pool: Pool<object>;
  readonly #underWay: Set<AbortController> = new Set();

  constructor(system: System, settings: TcpSettings, log: Log, tracer?: Tracer) {
    this.system = system;
    this.#settings = settings;
    this.#tracer = tracer;
    this.#page = codePage(system.codePage);
    // A probe sends nothing, so the listener starts no task.
    this.#reach = new Reachability(system.name, log, () => this.#connected(async () => {}));
    const open = async (): Promise<object> => ({});
    this.#pool = new Pool({ limit: settings.connections, queueLength: system.queue.length, open });
  }

  start(): Promise<void> {
    return this.#reach.start();
  }

  status(): ReturnType<Host["status"]> {
    return this.#reach.status({ ...this.#pool.counts, idle: 0 }, this.#underWay.size > 0);
  }

  close(): void {
    this.#reach.close();
    this.#pool.close(this.#reach.unavailable("the connector is stopping"));
    for (const call of this.#underWay) call.abort();
  }

  async link(request: LinkRequest, isAbandoned?: () => boolean): Promise<LinkReply> {
    const { program, data, timeoutMs } = request;
    if ("channel" in data) throw this.#refusal("carries only a COMMAREA, and no channel");
    if (request.key) throw this.#refusal("keeps no ledger, so it cannot honour an Idempotency-Key");
    if (request.luw || request.backoutRule) throw this.#refusal("has no units of work", "STATE_CHECK");
    let bytes: Buffer;
    try {
      bytes = encodeRequest(this.#page, program, data, request.credentials ?? this.system.credentials);
    } catch (error) {
      throw new Failure("INVALID_REQUEST", "not-run", messageOf(error));
    }
    this.#reach.checkUp();
    const began = performance.now();
    const left = (share: number): number => timeoutMs * share - (performance.now() - began);
    const slot = await this.#pool.acquire(Math.min(this.system.queue.timeoutMs, left(UNSENT_SHARE)), isAbandoned);
    try {
      const commarea = await this.#connected(async (stream) => {
        stream.write(bytes, this.#tracer && withoutPassword(this.#page, bytes));
        return await this.#reply(stream, request, data.length, left(1));
      }, left(UNSENT_SHARE));
      // The server replies before its task ends, and so before the commit.
      return { data: { commarea, length: data.length }, outcome: "unknown" };
    } finally {
      this.#pool.release(slot);
    }
  }

  async extend(): Promise<never> {
    throw this.#refusal("has no units of work", "STATE_CHECK");
  }

  async inquire(): Promise<never> {
    throw this.#refusal("keeps no ledger to ask");
  }

  #refusal(reason: string, code: FailureCode = "INVALID_REQUEST"): Failure {
    return new Failure(code, "not-run", `System ${this.system.name} uses ELM Link, which ${reason}.`);
  }

  /** Gives `use` a new connection, made within `connectMs`, and closes it afterwards. */
  async #connected<Result>(use: (stream: Stream) => Promise<Result>, connectMs?: number): Promise<Result> {
    const call = new AbortController();
    const timer = connectMs === undefined ? undefined : setTimeout(() => call.abort(), Math.max(connectMs, 0));
    this.#underWay.add(call);
    let stream: Stream | undefined;
    try {
      stream = await connectStream(this.#settings, { tracer: this.#tracer, signal: call.signal });
      clearTimeout(timer);
      this.#reach.up();
      this.#reach.sound();
      call.signal.addEventListener("abort", () => stream?.destroy(new Error("the connector is stopping")));
      return await use(stream);
    } catch (error) {
      if (!(error instanceof OpenError)) throw error;
      // One caller's short time limit does not show that the host is down.
      if (call.signal.aborted) this.#reach.doubt();
      else this.#reach.down(error);
      throw this.#reach.unavailable(call.signal.aborted ? "no connection was made in time" : error.message);
    } finally {
      clearTimeout(timer);
      stream?.destroy();
      this.#underWay.delete(call);
    }
  }

  async #reply(stream: Stream, request: LinkRequest, length: number, leftMs: number): Promise<Uint8Array> {
    const detail = `The host did not answer within ${request.timeoutMs / 1000} seconds.`;
    let timedOut = false;
    const timer = setTimeout(
      () => {
        timedOut = true;
        stream.destroy();
      },
      Math.max(leftMs, 0),
    );
    try {
      return await readReply(stream, this.#page, request.program, length);
    } catch (error) {
      throw timedOut ? new Failure("RESPONSE_TIMEOUT", "unknown", detail) : error;
    } finally {
      clearTimeout(timer);
    }
  }
}
