import { ABEND, Abend } from "../abend.ts";
import { type ByteString, type KeyedFile, showKey } from "../files/keyed-file.ts";
import type { UnitOfWork } from "../files/unit-of-work.ts";
import type { Execution } from "./execution.ts";

export async function readForUpdate(
  execution: Execution,
  file: KeyedFile,
  key: ByteString,
): Promise<ByteString | undefined> {
  await execution.work().lock(file, key);
  // Asked for again after each wait, during which the task may have been purged.
  const work = execution.work();
  const record = work.read(file, key);
  if (record !== undefined) work.rewritable.add(nameOf(file, key));
  return record;
}

export async function write(
  execution: Execution,
  file: KeyedFile,
  record: ByteString,
  duplicate: "abend" | "replace",
): Promise<void> {
  const key = checkedKeyOf(file, record);
  await execution.work().lock(file, key);
  const work = execution.work();
  if (duplicate === "abend" && work.read(file, key) !== undefined) {
    throw new Abend(ABEND.DUPREC, `${file.definition.name} already has a record with key ${showKey(key)}`);
  }
  work.update(file, key, record);
}

export function rewrite(work: UnitOfWork, file: KeyedFile, record: ByteString): void {
  const key = checkedKeyOf(file, record);
  if (!work.rewritable.delete(nameOf(file, key))) {
    throw new Abend(ABEND.INVREQ, `key ${showKey(key)} of ${file.definition.name} was not read for update`);
  }
  work.update(file, key, record);
}

export async function remove(execution: Execution, file: KeyedFile, key: ByteString): Promise<void> {
  await execution.work().lock(file, key);
  const work = execution.work();
  if (work.read(file, key) === undefined) throw notFound(file, key);
  work.rewritable.delete(nameOf(file, key));
  work.update(file, key, null);
}

export function notFound(file: KeyedFile, key: ByteString): Abend {
  return new Abend(ABEND.NOTFND, `${file.definition.name} has no record with key ${showKey(key)}`);
}

function checkedKeyOf(file: KeyedFile, record: ByteString): ByteString {
  const problem = file.lengthProblem(record.length);
  if (problem !== undefined) throw new Abend(ABEND.LENGERR, `the record for ${file.definition.name} ${problem}`);
  return file.keyOf(record);
}

function nameOf(file: KeyedFile, key: ByteString): string {
  return `${file.definition.name}\0${key}`;
}
