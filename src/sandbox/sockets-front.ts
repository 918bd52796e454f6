import type { Message, ReplyHeader, RequestHeader } from "../agent/envelope.ts";
import { EnvelopeError } from "../agent/envelope-record.ts";
import type { Stream } from "../agent/stream.ts";
import type { StreamFormat } from "../agent/stream-format.ts";
import { Agent, type Front } from "./agent.ts";
import type { Region } from "./region.ts";

const DEFAULT_IDLE_SECONDS = 60;
/** The task ends after these. */
const LAST_RESULTS: ReadonlySet<string> = new Set(["BADQ", "BADV", "SIGN"]);

export interface SocketsSite {
  readonly region: Region;
  readonly format: StreamFormat;
  /** User id to password. When present, a sign-on is demanded. */
  readonly users: ReadonlyMap<string, string> | undefined;
}

class PartnerLost extends Error {}

/** The agent's task on one connection: a greeting, a sign-on, and then one unit of work after another. */
export class SocketsFront implements Front {
  readonly transaction: string;
  userId: string | undefined;
  readonly #site: SocketsSite;
  readonly #stream: Stream;
  /** The request that begins the next unit of work. It is read first, so that no task waits for it. */
  #first: Uint8Array | undefined;
  #idleSeconds = DEFAULT_IDLE_SECONDS;
  #over = false;

  constructor(site: SocketsSite, stream: Stream, transaction: string) {
    this.#site = site;
    this.#stream = stream;
    this.transaction = transaction;
  }

  async serve(): Promise<void> {
    const { region, format, users } = this.#site;
    const task = region.startTask(this);
    task.purge();
    const answer = (requestId: string, result: ReplyHeader["result"]): void =>
      this.send(format.envelope.reply.encode({ requestId, result, uow: "NONE", taskNumber: task.number }), true);
    try {
      answer("", "HELO");
      const bytes = await this.receive();
      const request = this.#decode(bytes);
      if (request?.header.verb === "SIGN") answer(request.header.requestId, this.#signOn(request.body));
      else if (request && users) answer(request.header.requestId, "SIGN");
      else this.#first = bytes;
      while (!this.#over) {
        this.#first ??= await this.receive();
        await Agent.run(region, format.envelope, this);
      }
    } catch (error) {
      this.abandon();
      if (!(error instanceof PartnerLost)) throw error;
    }
  }

  async receive(): Promise<Uint8Array> {
    const first = this.#first;
    this.#first = undefined;
    if (first) return first;
    const timer = setTimeout(() => this.abandon(), Math.min(this.#idleSeconds * 1000, 2 ** 31 - 1));
    const request = await this.#site.format.readRequest(this.#stream);
    clearTimeout(timer);
    if (!request || this.#stream.closed) throw new PartnerLost();
    this.#idleSeconds = this.#decode(request)?.header.idleSeconds || DEFAULT_IDLE_SECONDS;
    return request;
  }

  send(reply: Uint8Array, last: boolean): void {
    this.#stream.write(reply);
    if (!last) return;
    this.#stream.onChange = undefined;
    this.#over = LAST_RESULTS.has(this.#site.format.envelope.reply.decode(reply).header.result);
    if (this.#over) this.#stream.end();
  }

  abandon(): void {
    this.#stream.destroy();
  }

  onLost(listener: () => void): void {
    this.#stream.onChange = (): void => {
      if (this.#stream.closed) listener();
    };
  }

  /** A request that cannot be read is left for the agent to refuse. */
  #decode(bytes: Uint8Array): Message<RequestHeader> | undefined {
    try {
      return this.#site.format.envelope.request.decode(bytes);
    } catch (error) {
      if (error instanceof EnvelopeError) return undefined;
      throw error;
    }
  }

  #signOn(body: Uint8Array): ReplyHeader["result"] {
    const { format, users } = this.#site;
    try {
      const { userId, password } = format.signOn.decode(body);
      if (users && users.get(userId) !== password) return "SIGN";
      this.userId = userId;
      return "OKAY";
    } catch (error) {
      if (error instanceof EnvelopeError) return "BADQ";
      throw error;
    }
  }
}
