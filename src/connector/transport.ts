import type { Credentials } from "../catalog/catalog.ts";
import type { SystemStatus } from "./interface.ts";

/** One way of reaching the agent on a system. It connects, and connects again, by itself. */
export interface Transport {
  /** Settles when the first attempt to connect has ended, well or badly. */
  start(): Promise<void>;
  status(): Pick<SystemStatus, "state" | "reason" | "sessions">;
  /** Takes a session. It fails only with `not-run`. */
  attach(options: AttachOptions): Promise<AgentTask>;
  close(): void;
}

export interface AttachOptions {
  readonly transaction: string;
  readonly credentials: Credentials | undefined;
  /** How long to wait for a free session. */
  readonly waitMs: number;
  /** Asked after such a wait, if there was one. */
  readonly isAbandoned?: () => boolean;
}

/** A dialogue with one task of the agent. It holds its session until `end` or `abandon`. */
export interface AgentTask {
  /** Sends a request and gives the reply. It rejects with a Failure, or an EnvelopeError. */
  exchange(request: Uint8Array): Promise<Uint8Array>;
  /** The agent has answered that its unit of work is over. */
  end(): void;
  /** Cuts the session, so that the agent backs out and no late reply can reach another call. */
  abandon(): void;
  /** The listener hears that the session has broken, whether or not a request waits. */
  onLost(listener: () => void): void;
}
