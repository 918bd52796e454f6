import type { ProgramSpec } from "../../catalog/sandbox-spec.ts";
import { ABEND, Abend } from "../abend.ts";
import type { ByteString, KeyedFile } from "../files/keyed-file.ts";
import type { Execution, LoadedProgram } from "./execution.ts";
import { notFound, remove, write } from "./file-control.ts";

export function builtInProgram(spec: Exclude<ProgramSpec, { kind: "module" }>): LoadedProgram {
  if (spec.kind === "echo") return (execution) => (spec.delayMs > 0 ? execution.delay(spec.delayMs) : undefined);
  const program = { read: readRecord, write: writeRecord, delete: deleteRecord }[spec.kind];
  return (execution, commarea) => program(execution, execution.file(spec.file), commarea);
}

function readRecord(execution: Execution, file: KeyedFile, commarea: Buffer): void {
  const key = keyIn(commarea, file);
  const record = execution.work().read(file, key);
  if (record === undefined) throw notFound(file, key);
  needLength(commarea, record.length, "the record", file);
  commarea.write(record, "latin1");
}

function writeRecord(execution: Execution, file: KeyedFile, commarea: Buffer): Promise<void> {
  return write(execution, file, commarea.toString("latin1", 0, file.definition.recordLength), "replace");
}

function deleteRecord(execution: Execution, file: KeyedFile, commarea: Buffer): Promise<void> {
  return remove(execution, file, keyIn(commarea, file));
}

function keyIn(commarea: Buffer, file: KeyedFile): ByteString {
  const { offset, length } = file.definition.key;
  needLength(commarea, offset + length, "the key", file);
  return commarea.toString("latin1", offset, offset + length);
}

function needLength(commarea: Buffer, length: number, what: string, file: KeyedFile): void {
  if (commarea.length >= length) return;
  const need = `${what} of ${file.definition.name} needs ${length}`;
  throw new Abend(ABEND.LENGERR, `the COMMAREA has ${commarea.length} bytes, but ${need}`);
}
