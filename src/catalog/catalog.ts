import type { CopybookOptions } from "../copybook/load.ts";
import type { Field } from "../copybook/model/field.ts";
import type { RecordModel } from "../copybook/model/model.ts";
import type { Span } from "../copybook/model/shaped-field.ts";
import type { SandboxSpec } from "./sandbox-spec.ts";

/** hostlink.yaml, checked, with every default filled in and every copybook read. */
export interface Catalog {
  /** The absolute path of the file. */
  readonly file: string;
  readonly api: { readonly title: string; readonly version: string; readonly description?: string };
  /** In the order of the file. The first is the default. */
  readonly systems: ReadonlyMap<string, System>;
  readonly services: ReadonlyMap<string, Service>;
  readonly state: StateSettings;
  readonly connector: ConnectorSettings;
  readonly terminals: TerminalLimits;
  /** The longest that a unit of work may ask for, and what it gets unless it asks. */
  readonly luws: LuwLimits;
}

/** With neither `table` nor `endpoint`, `serve` embeds a DynamoDB. */
export interface StateSettings {
  readonly table?: string;
  readonly endpoint?: string;
  readonly region?: string;
  /** How long the end of a unit of work, and the reply of a call, can be asked for. */
  readonly retentionMs: number;
}

export interface ConnectorSettings {
  /** Where the API finds connectors. */
  readonly urls: readonly string[];
  readonly secret?: string;
  /** Each connector leases one, in place of the identity in `lu62`. */
  readonly identities: readonly Identity[];
  readonly leaseMs: number;
  /** How long a connector that is stopping waits for a unit of work that is idle. */
  readonly drainMs: number;
}

/** Who a connector is on the SNA network. */
export interface Identity {
  readonly localLu: string;
  readonly cpName: string;
  readonly nodeId: number;
  readonly localMac: string;
}

/** The counts hold for each connector. */
export interface TerminalLimits {
  readonly maxPerCaller: number;
  readonly idleMs: number;
  /** How many events of one terminal may wait for DynamoDB. */
  readonly queueLength: number;
  readonly retentionMs: number;
}

export interface Tn3270Settings extends Address {
  readonly tls?: TlsSettings;
  /** Without contention resolution, how long an unlocked screen must stay unchanged to count as settled. */
  readonly quietMs: number;
  readonly maxTerminals: number;
}

export interface LuwLimits {
  readonly idleMs: number;
  readonly totalMs: number;
}

export interface System {
  readonly name: string;
  readonly description?: string;
  readonly codePage: string;
  /** How its copybooks are read: where COPY looks, and how the host stores data. */
  readonly copybooks: CopybookOptions;
  /** The agent's transaction id. */
  readonly transaction: string;
  /** That one, and those of its services. */
  readonly transactions: ReadonlySet<string>;
  readonly credentials?: Credentials;
  /** The programs that a raw link may call. */
  readonly programs: ReadonlySet<string>;
  readonly queue: QueueLimits;
  /** How many sessions open units of work may hold. */
  readonly luwSessions?: number;
  /** False if it has only terminals. */
  readonly takesLinks: boolean;
  /** Whether our agent answers its links. Units of work, keys and channels need that. */
  readonly hasAgent: boolean;
  /** Program links reach it by one of these three. With `sandbox`, the port is known only once that has started. */
  readonly lu62?: Lu62Settings;
  readonly sockets?: SocketsSettings;
  readonly elm?: TcpSettings;
  readonly tn3270?: Tn3270Settings;
  readonly sandbox?: SandboxSpec;
}

export interface Credentials {
  readonly userId: string;
  readonly password: string;
}

export interface QueueLimits {
  readonly length: number;
  readonly timeoutMs: number;
}

export interface Address {
  readonly host: string;
  readonly port: number;
}

export interface Lu62Settings extends Identity {
  readonly dlsw: Address & { readonly listen?: Address };
  readonly localSap: number;
  readonly partnerLu: string;
  readonly partnerMac: string;
  readonly partnerSap: number;
  readonly mode: string;
  readonly sessions: number;
  readonly ruSize?: number;
  readonly pacingWindow?: number;
  readonly pacing: "adaptive" | "fixed";
}

export interface TcpSettings extends Address {
  readonly connections: number;
  readonly tls?: TlsSettings;
}

/** The first three are absolute paths of PEM files. */
export interface TlsSettings {
  readonly ca?: string;
  readonly cert?: string;
  readonly key?: string;
  /** The name to expect in the host's certificate, in place of `host`. */
  readonly servername?: string;
}

export interface SocketsSettings extends TcpSettings {
  readonly listener: "standard" | "enhanced";
  /** The enhanced listener's MSGLEN. */
  readonly messageLength: number;
}

export interface Service {
  readonly name: string;
  readonly description?: string;
  readonly system: string;
  readonly program: string;
  /** The default is the system's. */
  readonly transaction?: string;
  readonly timeoutMs?: number;
  readonly request: Payload;
  readonly response: Payload;
  readonly returnCode?: ReturnCode;
  /** `POST /v1/services/{name}`, and then the service's own route if it has one. */
  readonly routes: readonly Route[];
}

/** How a reply says that the program refused the work. It is plain JSON, and needs nothing else to be judged. */
export interface ReturnCode {
  /** Absent for a COMMAREA. */
  readonly container?: string;
  readonly codePage: string;
  /** Its offset, and the message's, counts from the start of the record. */
  readonly field: Field;
  readonly message?: Field;
  readonly ok: readonly Span[];
  /** A bad code backs the unit of work out. */
  readonly backout: boolean;
  /** The first that matches wins. */
  readonly problems: readonly ProgramProblem[];
}

export interface ProgramProblem {
  readonly spans: readonly Span[];
  readonly status: number;
  readonly code: string;
  readonly title: string;
}

/** What a service sends or gets back, and how JSON shows it. */
export type Payload = CommareaPayload | ChannelPayload;

export interface CommareaPayload {
  readonly kind: "commarea";
  readonly record: RecordModel;
  /** Of the COMMAREA, which fits the longer of the request and the response. */
  readonly length: number;
}

export interface ChannelPayload {
  readonly kind: "channel";
  readonly name: string;
  /** Of its text containers. */
  readonly codePage: string;
  readonly containers: readonly ContainerSpec[];
}

export interface ContainerSpec {
  readonly name: string;
  /** Its property in JSON. A flattened container has none: its fields stand at the top. */
  readonly key: string | undefined;
  readonly description?: string;
  readonly required: boolean;
  readonly content: RecordModel | "text" | "bytes";
}

export const METHODS = ["GET", "POST", "PUT", "PATCH", "DELETE"] as const;
export type Method = (typeof METHODS)[number];

export interface Route {
  readonly method: Method;
  /** In OpenAPI's form: `/accounts/{accountId}`. */
  readonly path: string;
  readonly hasBody: boolean;
  readonly parameters: readonly Parameter[];
}

/** A request field that comes from outside the body. */
export interface Parameter {
  readonly name: string;
  readonly in: "path" | "query" | "header";
  /** Property names from the top of the request down to the field. */
  readonly field: readonly string[];
  /** Absent for a container of text or bytes. */
  readonly node?: Field;
  readonly required: boolean;
}
