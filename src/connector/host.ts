import type { System } from "../catalog/catalog.ts";
import type { Dialogue } from "./dialogue.ts";
import type { Finding, InquiryRequest, LinkReply, LinkRequest, SystemStatus } from "./interface.ts";

/** A system that takes program links. It connects, and connects again, by itself. */
export interface Host {
  readonly system: System;
  /** Settles when the first attempt to connect has ended, well or badly. */
  start(): Promise<void>;
  status(): Pick<SystemStatus, "state" | "reason" | "sessions">;
  close(): void;
  /** A link that is a unit of work by itself. */
  link(request: LinkRequest, isAbandoned?: () => boolean): Promise<LinkReply>;
  /** Takes a session for the unit of work that `first` begins. */
  extend(first: LinkRequest, isAbandoned?: () => boolean): Promise<Dialogue>;
  inquire(request: InquiryRequest): Promise<Finding>;
  /** Deletes the ledger's expired records, where there is a ledger. */
  purge?(): Promise<void>;
}

export type RunsAs = Pick<System, "transaction" | "credentials">;

export function runsAs(request: Partial<RunsAs>, system: System): RunsAs {
  return {
    transaction: request.transaction ?? system.transaction,
    credentials: request.credentials ?? system.credentials,
  };
}
