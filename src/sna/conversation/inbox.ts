import { decodeErrorLog, decodeFmh7, FMH7_LENGTH } from "../format/fmh7.ts";
import { decodeVariable, GdsId, RecordReader, type StreamItem } from "../format/gds.ts";
import { FormatError, isAllocationError, returnCodeOf, Sense, senseFamily } from "../format/sense.ts";
import { MAX_MAPPED_RECORD, MAX_UNREAD } from "../limits.ts";
import type { Status } from "../session/rh-rules.ts";
import { SnaError } from "../sna-error.ts";

export interface Received {
  record?: Uint8Array;
  status: Status;
}

/** Counted for each entry, so that empty records fill the inbox too. */
const ENTRY_COST = 64;

/** Turns a conversation's RUs into what its program will receive: records, statuses and errors, in order. */
export class Inbox {
  unreadBytes = 0;
  /** An FMH-7 that ends the conversation. It comes after all the entries. */
  fatal: SnaError | undefined;
  /** A response 0846 came, and its FMH-7 is next. */
  purging = false;
  /** The partner's program has shown itself, so it is too late for a refusal of our Attach. */
  partnerRan: boolean;
  private readonly mapped: boolean;
  private readonly reader: RecordReader;
  private entries: (Received | SnaError | undefined)[] = [];
  private head = 0;
  /** The sense of an FMH-7 whose error log is still to come. */
  private awaitingLog: number | undefined;

  constructor(type: "mapped" | "basic", partnerRan: boolean) {
    this.partnerRan = partnerRan;
    this.mapped = type === "mapped";
    this.reader = new RecordReader(type, MAX_MAPPED_RECORD);
  }

  peek(): Received | SnaError | undefined {
    return this.entries[this.head];
  }

  take(): Received | SnaError | undefined {
    const entry = this.entries[this.head];
    if (!entry) return undefined;
    this.entries[this.head++] = undefined;
    if (this.head * 2 >= this.entries.length) {
      this.entries = this.entries.slice(this.head);
      this.head = 0;
    }
    this.unreadBytes -= costOf(entry);
    return entry;
  }

  clear(): void {
    this.entries = [];
    this.head = this.unreadBytes = 0;
    this.awaitingLog = undefined;
    this.purging = false;
    this.reader.reset();
  }

  push(ru: Uint8Array, hasHeader: boolean, status: Status): void {
    let last: Received | undefined;
    if (!hasHeader && this.awaitingLog === undefined) this.partnerRan = true;
    for (const item of this.reader.push(hasHeader ? this.readError(ru) : ru)) {
      if (this.fatal) return;
      if (item.type === "ps-header") throw new FormatError(Sense.RU_DATA_ERROR, "sync point was not agreed");
      if (this.awaitingLog !== undefined) {
        this.addError(this.awaitingLog, decodeErrorLog(item.type === "record" ? decodeVariable(item.data) : item).text);
      } else if (isProgramData(item)) {
        last = { record: item.data, status: "none" };
        this.add(last);
      }
    }
    if (status === "none") return;
    if (this.awaitingLog !== undefined) {
      // The error matters more than its unfinished log.
      this.reader.reset();
      this.addError(this.awaitingLog, undefined);
    }
    if (this.fatal) return;
    if (this.reader.midRecord) throw new FormatError(Sense.RU_DATA_ERROR, "a chain ends inside a record");
    if (last) last.status = status;
    else this.add({ status });
  }

  errorFor(sense: number, logText?: string): SnaError {
    const stated = returnCodeOf(sense, { purging: this.purging, mapped: this.mapped });
    const returnCode = this.partnerRan && isAllocationError(stated) ? "CM_RESOURCE_FAILURE_NO_RETRY" : stated;
    return new SnaError(`${returnCode} from the partner`, { sense, returnCode, logText });
  }

  /** Returns what follows the FMH-7. */
  private readError(ru: Uint8Array): Uint8Array {
    const { sense, errorLogFollows } = decodeFmh7(ru);
    if (this.awaitingLog !== undefined) throw new FormatError(Sense.INVALID_FMH, "an FMH-7 came for an error log");
    this.reader.reset();
    if (errorLogFollows) this.awaitingLog = sense;
    else this.addError(sense, undefined);
    return ru.subarray(FMH7_LENGTH);
  }

  private addError(sense: number, logText: string | undefined): void {
    const error = this.errorFor(sense, logText);
    this.awaitingLog = undefined;
    this.purging = false;
    this.partnerRan = true;
    if (isRecoverable(sense)) this.add(error);
    else this.fatal = error;
  }

  private add(entry: Received | SnaError): void {
    this.unreadBytes += costOf(entry);
    if (this.unreadBytes > MAX_UNREAD) {
      throw new FormatError(Sense.INSUFFICIENT_RESOURCE, `more than ${MAX_UNREAD} bytes wait to be received`);
    }
    this.entries.push(entry);
  }
}

/** Whether the conversation goes on after an FMH-7 with this sense. */
export function isRecoverable(sense: number): boolean {
  return senseFamily(sense) === Sense.PROGRAM_ERROR;
}

function isProgramData(item: StreamItem): boolean {
  if (item.type !== "variable") return true;
  if (item.id === GdsId.APPLICATION_DATA || item.id === GdsId.USER_CONTROL_DATA) return true;
  if (item.id === GdsId.MAP_NAME || item.id === GdsId.NULL_DATA) return false;
  throw new FormatError(Sense.RU_DATA_ERROR, `GDS variable ${item.id.toString(16)} is not for a mapped conversation`);
}

function costOf(entry: Received | SnaError): number {
  return ENTRY_COST + ((entry instanceof SnaError ? entry.logText : entry.record)?.length ?? 0);
}
