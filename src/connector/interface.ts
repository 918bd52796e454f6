import type { BodyForm, LinkData } from "../agent/link-data.ts";
import type { Outcome } from "../base/failure.ts";
import type { Credentials, LuwLimits, ReturnCode } from "../catalog/catalog.ts";
import type { Call } from "../state/calls.ts";
import type { LuwState } from "../state/luws.ts";
import type { TerminalItem } from "../state/terminals.ts";
import type { AddTerminal, Step, StepResult, TerminalControl, TerminalStatus } from "./client/terminal-requests.ts";

/**
 * All that the functions know of the connector. Arguments and results are JSON and bytes, so that they can cross a port.
 * A method rejects with a Failure. One whose request names an owner may also reject with OwnerLost.
 */
export interface Connector {
  /** A call that has to queue is dropped if, when its turn comes, `isAbandoned` says that nobody waits for it. */
  link(request: LinkRequest, isAbandoned?: () => boolean): Promise<LinkReply>;
  /** Resolves once the call is recorded and under way. */
  startCall(request: CallRequest): Promise<void>;
  /** Resolves when the call's result is in the table, or the wait is over. */
  awaitCall(request: Owned & Waiting): Promise<void>;
  openLuw(request: OpenLuwRequest): Promise<LuwStatus>;
  /** Asks the host's ledger about a key. If it has not committed, the attempts so far never will. */
  inquire(request: InquiryRequest): Promise<Finding>;
  /** `inquire` changes nothing. Each waits for an end that is under way, and gives the state as it then is. */
  controlLuw(request: LuwRequest): Promise<LuwStatus>;
  /** Adds a terminal or a printer. It resolves once the session is in 3270 mode, which may be before any screen. */
  addTerminal(request: AddTerminal): Promise<TerminalItem & TerminalStatus>;
  stepTerminal(request: Owned & Waiting & Step): Promise<StepResult>;
  controlTerminal(request: Owned & Waiting & TerminalControl): Promise<TerminalStatus>;
  /** Every system, in the order of the config. */
  systems(): Promise<SystemStatus[]>;
}

/** Work that one connector process holds. */
export interface Owned {
  readonly id: string;
  /** The process's URL, `#`, and a random id of its run. The URL is empty if it has no port. */
  readonly owner: string;
}

export interface Waiting {
  readonly waitMs: number;
}

/** The owner is dead, silent, or no longer holds the work. */
export class OwnerLost extends Error {
  override name = "OwnerLost";
  /** False only if it is certain that the owner did not act on this request. */
  readonly mayHaveActed: boolean;

  constructor(mayHaveActed: boolean) {
    super("the connector that held the work does not answer");
    this.mayHaveActed = mayHaveActed;
  }
}

export interface LinkRequest {
  /** 16 characters that name the call in logs, here and on the host. */
  readonly requestId: string;
  readonly system: string;
  readonly program: string;
  readonly data: LinkData;
  /** For the wait for a session and the call together. */
  readonly timeoutMs: number;
  /** The default of each is the system's. */
  readonly transaction?: string;
  readonly credentials?: Credentials;
  /** A reply that fails this test backs the unit of work out. */
  readonly backoutRule?: ReturnCode;
  readonly key?: LinkKey;
  /** Its caller has been answered already, so it may queue for long, and nobody acts on its failure. */
  readonly unattended?: boolean;
  /** The unit of work to join. After the `last` link it commits. */
  readonly luw?: Owned & { readonly last: boolean };
}

export interface LinkKey {
  /** Digests of the key with its caller, and of the request. */
  readonly id: string;
  readonly hash: string;
  readonly retentionMs: number;
  /** From 1. A link in a unit of work has none. */
  readonly attempt?: number;
}

/** The right to make an attempt with a key, and what is known of earlier ones. */
export interface Claim {
  readonly attempt: number;
  readonly earlier: "none" | "unknown" | "committed";
}

export interface InquiryRequest
  extends Pick<LinkRequest, "requestId" | "system" | "timeoutMs" | "transaction" | "credentials"> {
  readonly key: LinkKey;
  readonly form: BodyForm;
}

/** `busy`: an attempt is running. `other`: the key belongs to another request. */
export type Finding =
  | { readonly found: "committed"; readonly data: LinkData }
  | { readonly found: "fenced"; readonly attempt: number }
  | { readonly found: "busy" | "split" | "other" };

export interface LinkReply {
  readonly data: LinkData;
  /** `committed`; `pending` in an open unit of work; `backed-out` or `unknown` by the backout rule. */
  readonly outcome: Outcome;
  /** It is the reply of an earlier request with the same key. */
  readonly replayed?: boolean;
}

export interface CallRequest {
  readonly link: LinkRequest;
  /** Absent if no reply is wanted. */
  readonly call?: Call;
  /** For a keyed link outside a unit of work. */
  readonly claim?: Claim;
}

export interface OpenLuwRequest extends LuwLimits {
  readonly id: string;
  readonly caller: string;
  /** Without it, the first link picks the system. */
  readonly system?: string;
}

export interface LuwRequest extends Owned, Waiting {
  readonly verb: "inquire" | "commit" | "backout";
  readonly requestId: string;
}

export interface LuwStatus {
  readonly state: LuwState;
  readonly system?: string;
  readonly reason?: string;
  /** While it is open: when it will be backed out, in milliseconds since 1970. */
  readonly expiresAt?: number;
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
