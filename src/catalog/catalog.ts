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
}

export interface System {
  readonly name: string;
  readonly description?: string;
  readonly codePage: string;
  /** How its copybooks are read: where COPY looks, and how the host stores data. */
  readonly copybooks: CopybookOptions;
  /** The agent's transaction id. */
  readonly transaction: string;
  readonly credentials?: Credentials;
  /** The programs that a raw link may call. */
  readonly programs: ReadonlySet<string>;
  readonly queue: QueueLimits;
  /** How program links reach it. With `sandbox`, the port is known only once that has started. */
  readonly lu62?: Lu62Settings;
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

export interface Lu62Settings {
  readonly dlsw: Address & { readonly listen?: Address };
  readonly localLu: string;
  readonly cpName: string;
  readonly nodeId: number;
  readonly localMac: string;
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

export interface Service {
  readonly name: string;
  readonly description?: string;
  readonly system: string;
  readonly program: string;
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
