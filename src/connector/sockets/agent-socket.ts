import { EnvelopeError } from "../../agent/envelope-record.ts";
import type { Stream } from "../../agent/stream.ts";
import type { StreamFormat } from "../../agent/stream-format.ts";
import { Failure } from "../../base/failure.ts";
import { messageOf } from "../../base/user-error.ts";
import { socketReason } from "./connect.ts";

/** The agent ends its task after these. */
const LAST_RESULTS: ReadonlySet<string> = new Set(["BADQ", "BADV", "SIGN"]);

/** A connection to one task of the agent, which has greeted us. */
export class AgentSocket {
  /** Hears that the connection has ended, unless `close` ended it. */
  onLost: (() => void) | undefined;
  readonly #stream: Stream;
  readonly #format: StreamFormat;
  #asking = false;
  #spent = false;

  constructor(stream: Stream, format: StreamFormat) {
    this.#stream = stream;
    this.#format = format;
    stream.onChange = (): void => {
      if (stream.closed) this.onLost?.();
      else if (!this.#asking) stream.destroy(new Error("the host sent bytes that nobody asked for"));
    };
  }

  /** Whether the next bytes to come can only be the reply to the next request. */
  get usable(): boolean {
    return !this.#asking && !this.#spent && !this.#stream.closed && this.#stream.unread.length === 0;
  }

  /** Sends a request and gives the reply. It rejects with a Failure, or an EnvelopeError. */
  async exchange(request: Uint8Array, traced?: Uint8Array): Promise<Uint8Array> {
    const stream = this.#stream;
    if (!this.usable) throw new Failure("CICS_DIED", "not-run", "The connection ended before the request was sent.");
    this.#asking = true;
    stream.write(request, traced);
    const reply = await this.#format.readReply(stream);
    this.#asking = false;
    if (!reply) {
      const { length } = stream.unread;
      const when = length === 0 ? "before it replied" : `after ${length} bytes of its reply`;
      const why = stream.error ? `: ${socketReason(stream.error)}` : "";
      throw new Failure("CICS_DIED", "unknown", `The connection to the host ended ${when}${why}.`);
    }
    try {
      this.#spent = LAST_RESULTS.has(this.#format.envelope.reply.decode(reply).header.result);
      return reply;
    } catch (error) {
      this.#spent = true;
      // The greeting had our version, so another one here does not show that nothing ran.
      throw new EnvelopeError(messageOf(error));
    }
  }

  close(): void {
    this.onLost = undefined;
    this.#stream.destroy();
  }
}
