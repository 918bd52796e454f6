import {
  ATTRIBUTE,
  ATTRIBUTE_TYPE,
  COMMAND,
  commandOf,
  NO_AID,
  ORDER,
  READ_PARTITION_AID,
  WCC,
} from "../datastream/codes.ts";
import { DisplayBuffer, isHidden } from "./buffer.ts";
import { EXTENDED_TYPES, FIELD_MODE, type ReplyMode, readBuffer, readModified, readModifiedAll } from "./inbound.ts";
import { OrderWriter } from "./orders.ts";
import { type Device, queryReply } from "./query.ts";
import { RecordReader } from "./reader.ts";
import { Redaction } from "./redaction.ts";
import type { Sizes } from "./sizes.ts";

/** All that a host's record can change. */
export interface DisplayState {
  buffer: DisplayBuffer;
  replyMode: ReplyMode;
  /** The last key, until the host restores the keyboard. */
  aid: number;
  /** Until the host restores the keyboard. */
  locked: boolean;
  /** Until the host's next write: at the start, and after a query, a BIND or an UNBIND. */
  inhibited: boolean;
}

export interface WriteResult {
  /** Answers a read or a query. It may hold hidden data, so it is for the host alone. */
  reply?: Uint8Array;
  /** The record with all that lands in a non-display field blanked. */
  visible: Uint8Array;
  /** The record held a write or an erase, even an empty one. */
  wroteScreen: boolean;
  alarm: boolean;
}

const STRUCTURED_FIELD = { readPartition: 0x01, eraseReset: 0x03, setReplyMode: 0x09, outbound3270DS: 0x40 } as const;
const QUERY = { partition: 0xff, plain: 0x02, list: 0x03 } as const;
const QUERY_LIST = { named: 0x00, equivalent: 0x40, all: 0x80 } as const;
const ALTERNATE_SIZE = 0x80;
const CHARACTER_MODE = 2;

const READS = new Map<number, typeof readBuffer>([
  [COMMAND.readBuffer, readBuffer],
  [COMMAND.readModified, readModified],
  [COMMAND.readModifiedAll, readModifiedAll],
]);

/** Carries out one record on a copy of the state. */
export class CommandRunner {
  readonly state: DisplayState;
  readonly #reader: RecordReader;
  readonly #redaction: Redaction;
  readonly #device: Device;
  readonly #sizes: Sizes;
  readonly #result: Omit<WriteResult, "visible"> = { wroteScreen: false, alarm: false };

  constructor(record: Uint8Array, state: DisplayState, device: Device, sizes: Sizes) {
    this.state = { ...state, buffer: state.buffer.copy() };
    this.#reader = new RecordReader(record);
    const { rows, cols } = device.sizes.alternate;
    this.#redaction = new Redaction(record, rows * cols);
    this.#device = device;
    this.#sizes = sizes;
  }

  run(): WriteResult {
    const reader = this.#reader;
    const command = reader.done ? COMMAND.noOperation : commandOf(reader.byte());
    const read = READS.get(command);
    if (read) this.#result.reply = read(this.state.buffer, this.state.aid, this.state.replyMode);
    else if (command === COMMAND.writeStructuredField) while (!reader.done) this.#structuredField();
    else if (command !== COMMAND.noOperation) this.#write(command);
    return { ...this.#result, visible: this.#redaction.visible(this.state.buffer) };
  }

  /** After a fault: the part left undone may have an attribute that would hide what was written before it. */
  get mayExpose(): boolean {
    const undone = this.#reader.record.subarray(this.#reader.orderStart);
    return undone.some(
      (byte, i) => (byte === ORDER.SF || byte === ATTRIBUTE_TYPE.field) && isHidden(undone[i + 1] ?? 0),
    );
  }

  get wroteScreen(): boolean {
    return this.#result.wroteScreen;
  }

  #write(command: number): void {
    const { state } = this;
    if (command === COMMAND.eraseAllUnprotected) {
      this.#eraseAllUnprotected();
      return;
    }
    const erases = command === COMMAND.eraseWrite || command === COMMAND.eraseWriteAlternate;
    if (!erases && command !== COMMAND.write) throw this.#reader.fault("the command is unknown", "command-reject");
    if (erases) this.#erase(command === COMMAND.eraseWriteAlternate);
    const wcc = this.#reader.done ? 0 : this.#reader.byte();
    const fields = erases ? [] : state.buffer.fields();
    for (const { attribute } of fields) this.#redaction.attribute(attribute);
    if (erases && wcc & WCC.reset) state.replyMode = FIELD_MODE;
    if (wcc & WCC.resetModified) state.buffer.resetModified(fields);
    if (wcc & WCC.alarm) this.#result.alarm = true;
    this.#wrote((wcc & WCC.restore) !== 0);
    new OrderWriter(this.#reader, state.buffer, this.#redaction).run();
  }

  #wrote(restore: boolean): void {
    this.#result.wroteScreen = true;
    this.state.inhibited = false;
    if (!restore) return;
    this.state.locked = false;
    this.state.aid = NO_AID;
  }

  #erase(alternate: boolean): void {
    this.state.buffer = new DisplayBuffer(alternate ? this.#sizes.alternate : this.#sizes.standard);
  }

  #eraseAllUnprotected(): void {
    const { buffer } = this.state;
    const fields = buffer.fields();
    const unprotected = fields.filter(({ attribute }) => !(attribute & ATTRIBUTE.protected));
    if (fields.length === 0) buffer.styles = undefined;
    buffer.eraseUnprotected(0, 0);
    buffer.resetModified(unprotected);
    buffer.cursor = unprotected[0]?.start ?? 0;
    this.#wrote(true);
  }

  #structuredField(): void {
    const reader = this.#reader;
    const { offset, record } = reader;
    reader.countSweep();
    // A length of 0 means the rest of the record.
    const length = (reader.byte() << 8) | reader.byte() || record.length - offset;
    if (length < 3 || offset + length > record.length) throw reader.fault("a structured field has a wrong length");
    reader.end = offset + length;
    const id = reader.byte();
    if (id === STRUCTURED_FIELD.readPartition) this.#readPartition();
    else if (id === STRUCTURED_FIELD.eraseReset) {
      this.#erase((reader.byte() & ALTERNATE_SIZE) !== 0);
      this.#wrote(false);
    } else if (id === STRUCTURED_FIELD.setReplyMode) this.#setReplyMode();
    else if (id === STRUCTURED_FIELD.outbound3270DS) {
      this.#checkPartition(reader.byte());
      this.#write(commandOf(reader.byte()));
    } else throw reader.fault("a structured field is of a type that this terminal lacks", "command-reject");
    reader.offset = reader.end;
    reader.end = record.length;
  }

  #checkPartition(partition: number): void {
    if (partition !== 0) throw this.#reader.fault("a structured field names a partition other than 0");
  }

  #readPartition(): void {
    const reader = this.#reader;
    if (this.#result.reply) throw reader.fault("there is a second Read Partition");
    const partition = reader.byte();
    const type = reader.byte();
    const read = READS.get(type);
    if (read) {
      this.#checkPartition(partition);
      this.#result.reply = read(this.state.buffer, READ_PARTITION_AID, this.state.replyMode);
      return;
    }
    if (type !== QUERY.plain && type !== QUERY.list) throw reader.fault("a Read Partition is of an unknown type");
    if (partition !== QUERY.partition) throw reader.fault("a query names a partition");
    const list = type === QUERY.list ? reader.byte() : QUERY_LIST.all;
    if (!Object.values<number>(QUERY_LIST).includes(list)) throw reader.fault("a Query List is of an unknown type");
    this.#result.reply = queryReply(this.#device, list === QUERY_LIST.named ? reader.rest() : undefined);
    this.state.inhibited = true;
  }

  #setReplyMode(): void {
    const reader = this.#reader;
    this.#checkPartition(reader.byte());
    const mode = reader.byte();
    if (mode > CHARACTER_MODE) throw reader.fault("the reply mode is unknown");
    const types = reader.rest();
    const characterTypes = mode === CHARACTER_MODE ? EXTENDED_TYPES.filter((type) => types.includes(type)) : [];
    this.state.replyMode = { extended: mode !== 0, characterTypes };
  }
}
