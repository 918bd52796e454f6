import type { JsonObject } from "../../base/json.ts";
import { DataError } from "../errors.ts";
import type { ArrayNode, ModelNode, RecordModel } from "../model/model.ts";
import { hidesData, membersOf } from "../model/properties.ts";
import { type Count, Gaps, gapFinder } from "./gaps.ts";
import { countReader, offsetOf, type Referents } from "./steering.ts";

/** Reads a record's full form. `tailCount` is the count of a variable table that has no counter. */
export type ReadFull = (bytes: Uint8Array, tailCount: number) => JsonObject;

interface Frame {
  readonly bytes: Uint8Array;
  readonly gaps: Gaps;
  tailCount: number;
}

/** Makes a decoder that checks the length of the host's bytes, and opens their gaps for `read`. */
export function framed(model: RecordModel, referents: Referents, read: ReadFull): (bytes: Uint8Array) => JsonObject {
  const { length } = model;
  const findGaps = gapFinder<Frame>(model.root, (table) =>
    table.counter === undefined ? countByLength(model, table) : countByCounter(model, table, referents, table.counter),
  );
  const size = findGaps ? `at most ${length}` : `${length}`;
  if (!findGaps) {
    return (bytes) => {
      checkSize(model, bytes, size);
      if (bytes.length < length) throw tooShort(model, { bytes, gaps: new Gaps() }, `has ${length}`);
      return read(bytes, 0);
    };
  }
  return (bytes) => {
    checkSize(model, bytes, size);
    const frame = { bytes, gaps: new Gaps(), tailCount: 0 };
    findGaps(frame, 0, []);
    const used = frame.gaps.hostOffset(length);
    if (bytes.length < used) throw tooShort(model, frame, `has ${used} with these counts`);
    try {
      return read(frame.gaps.open(bytes, length), frame.tailCount);
    } catch (error) {
      throw error instanceof DataError ? error.movedTo(frame.gaps.hostOffset(error.offset)) : error;
    }
  };
}

function countByCounter(model: RecordModel, table: ArrayNode, referents: Referents, id: number): Count<Frame> {
  const counter = referents.get(id);
  const read = countReader(table, counter);
  return (frame, _, indexes) => {
    const at = frame.gaps.hostOffset(offsetOf(counter, indexes));
    const end = at + counter.field.length;
    if (end > frame.bytes.length) throw tooShort(model, frame, `has at least ${end}`);
    return read(frame.bytes, at);
  };
}

function countByLength(model: RecordModel, { min, max, item }: ArrayNode): Count<Frame> {
  return (frame, at) => {
    const start = frame.gaps.hostOffset(at);
    const count = Math.max(min, Math.ceil((frame.bytes.length - start) / item.length));
    if (count > max) throw tooLong(model, frame.bytes, start + max * item.length, `room for ${max} of ${item.name}`);
    frame.tailCount = count;
    return count;
  };
}

function checkSize(model: RecordModel, bytes: Uint8Array, size: string): void {
  if (!ArrayBuffer.isView(bytes)) throw new TypeError("decode takes a Uint8Array");
  if (bytes.length > model.length) throw tooLong(model, bytes, model.length, size);
}

function tooLong({ name, root }: RecordModel, bytes: Uint8Array, end: number, size: string): DataError {
  const error = new DataError(
    name,
    end,
    bytes.subarray(end),
    `the data has ${bytes.length} bytes, but ${name} has ${size}`,
  );
  return hidesData(root) ? error.withoutBytes() : error;
}

function tooShort({ name, root }: RecordModel, { bytes, gaps }: Omit<Frame, "tailCount">, needs: string): DataError {
  const item = itemAt(root, 0, gaps.fullOffset(bytes.length));
  const offset = gaps.hostOffset(item.offset);
  const reason = `the data has ${bytes.length} bytes, but ${name} ${needs}`;
  const error = new DataError(item.name, offset, bytes.subarray(offset), reason);
  // Data of the wrong length may be out of step, so any of its bytes could be a hidden field's.
  return hidesData(root) ? error.withoutBytes() : error;
}

/** The innermost item that holds the target byte. */
function itemAt(node: ModelNode, offset: number, target: number): { name: string; offset: number } {
  if (node.kind === "array") return itemAt(node.item, target - ((target - offset) % node.item.length), target);
  const inner = membersOf(node)
    .map((member) => member.node)
    .find((each) => offset + each.offset <= target && target < offset + each.offset + each.length);
  return inner ? itemAt(inner, offset + inner.offset, target) : { name: node.name, offset };
}
