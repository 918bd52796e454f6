import type { LinkData } from "../agent/link-data.ts";

/** All that the functions know of the connector. A call that does not succeed rejects with a Failure. */
export interface Connector {
  link(request: LinkRequest): Promise<LinkReply>;
  /** Every system, in the order of the config. */
  systems(): Promise<SystemStatus[]>;
}

export interface LinkRequest {
  /** 16 characters that name the call in logs, here and on the host. */
  readonly requestId: string;
  readonly system: string;
  readonly program: string;
  readonly data: LinkData;
  /** For the wait for a session and the call together. */
  readonly timeoutMs: number;
}

export interface LinkReply {
  readonly data: LinkData;
}

export interface SystemStatus {
  readonly name: string;
  readonly description?: string;
  /** `unknown` for a system that takes no program links. */
  readonly state: "up" | "down" | "unknown";
  /** Why it is down. */
  readonly reason?: string;
  readonly sessions?: SessionCounts;
}

export interface SessionCounts {
  readonly limit: number;
  readonly idle: number;
  readonly busy: number;
  /** Calls that wait for a session. */
  readonly queued: number;
}
