import type { RecordModel } from "../copybook/model/model.ts";
import type { NameStyle } from "../copybook/model/names.ts";
import type { Payload } from "./catalog.ts";
import type { Sourced } from "./parameters.ts";
import type { ReplyRecord } from "./return-code-section.ts";
import type { Site } from "./site.ts";

export interface RecordSource {
  readonly copybook: string;
  readonly record?: string;
}

/** What a COMMAREA or a channel needs to know of its service. */
export interface PayloadContext {
  readonly names: NameStyle;
  readonly codePage: string;
  loadRecord(source: RecordSource, site: Site): RecordModel;
}

/** A service's data both ways, with what its routes and its return code refer to. */
export interface Payloads {
  readonly request: Payload;
  readonly response: Payload;
  readonly sourced: readonly Sourced[];
  readonly replyRecords: readonly ReplyRecord[];
}
