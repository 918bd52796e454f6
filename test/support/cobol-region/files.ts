import type { Command, Handlers } from "./command.ts";
import { Condition } from "./conditions.ts";
import { CVDA } from "./syntax.ts";
import type { Task } from "./task.ts";

interface FileDefinition {
  name: string;
  keyLength: number;
  maxLength: number;
  recoverable: boolean;
}

/** A KSDS with its key at offset 0. Changes are made in place, as VSAM makes them. */
export class KeyedFile {
  readonly current = new Map<string, Buffer>();
  readonly committed = new Map<string, Buffer>();

  constructor(
    readonly definition: FileDefinition,
    records: Buffer[] = [],
  ) {
    for (const record of records) {
      this.current.set(this.keyOf(record), record);
      this.committed.set(this.keyOf(record), record);
    }
  }

  keyOf(record: Buffer) {
    return record.toString("latin1", 0, this.definition.keyLength);
  }

  lockName(key: string) {
    return `FILE ${this.definition.name} ${key}`;
  }

  firstFrom(key: string) {
    let first: string | undefined;
    for (const each of this.current.keys()) if (each >= key && (first === undefined || each < first)) first = each;
    return first;
  }

  settle(key: string, commit: boolean) {
    const [from, to] = commit ? [this.current, this.committed] : [this.committed, this.current];
    const record = from.get(key);
    if (record) to.set(key, record);
    else to.delete(key);
  }
}

function fileOf(command: Command, task: Task) {
  const file = task.region.files.get(command.name("FILE"));
  if (!file) throw new Condition("FILENOTFOUND", 1);
  return file;
}

async function ridfld(command: Command, file: KeyedFile) {
  return file.keyOf(await command.bytes("RIDFLD", file.definition.keyLength));
}

async function recordFrom(command: Command, { definition }: KeyedFile) {
  const record = await command.from();
  if (record.length > definition.maxLength || record.length < definition.keyLength) throw new Condition("LENGERR", 12);
  return record;
}

/** A key with no record stays unlocked. */
async function lockRecord({ uow }: Task, file: KeyedFile, key: string) {
  const fresh = await uow.lock(file, key);
  if (file.current.has(key)) return;
  if (fresh) uow.unlock(file, key);
  throw new Condition("NOTFND", 80);
}

function takeUpdate({ uow }: Task, file: KeyedFile, resp2: number) {
  const key = uow.updating.get(file);
  if (key === undefined) throw new Condition("INVREQ", resp2);
  uow.updating.delete(file);
  return key;
}

/** Without recovery a change is final at once, and its lock goes. */
function finish({ uow }: Task, file: KeyedFile, key: string) {
  if (file.definition.recoverable) return;
  file.settle(key, true);
  uow.unlock(file, key);
}

export const FILE_CONTROL: Handlers = {
  async READ(command, task) {
    const file = fileOf(command, task);
    const asked = await ridfld(command, file);
    const key = command.has("GTEQ") ? (file.firstFrom(asked) ?? asked) : asked;
    if (command.has("UPDATE")) {
      if (task.uow.updating.has(file)) throw new Condition("INVREQ", 28);
      await lockRecord(task, file, key);
      task.uow.updating.set(file, key);
    }
    const record = file.current.get(key);
    if (!record) throw new Condition("NOTFND", 80);
    command.into(record, 11);
  },

  async WRITE(command, task) {
    const file = fileOf(command, task);
    const key = await ridfld(command, file);
    const record = await recordFrom(command, file);
    if (file.keyOf(record) !== key) throw new Condition("INVREQ", 23);
    if (file.current.has(key) && file.committed.has(key)) throw new Condition("DUPREC", 150);
    const fresh = await task.uow.lock(file, key);
    if (file.current.has(key)) {
      if (fresh) task.uow.unlock(file, key);
      throw new Condition("DUPREC", 150);
    }
    file.current.set(key, record);
    finish(task, file, key);
  },

  async REWRITE(command, task) {
    const file = fileOf(command, task);
    const record = await recordFrom(command, file);
    const key = takeUpdate(task, file, 30);
    if (file.keyOf(record) !== key) throw new Condition("INVREQ", 23);
    file.current.set(key, record);
    finish(task, file, key);
  },

  async DELETE(command, task) {
    const file = fileOf(command, task);
    const key = command.has("RIDFLD") ? await ridfld(command, file) : takeUpdate(task, file, 31);
    await lockRecord(task, file, key);
    file.current.delete(key);
    finish(task, file, key);
  },

  UNLOCK(command, task) {
    const file = fileOf(command, task);
    if (task.uow.updating.has(file)) finish(task, file, takeUpdate(task, file, 0));
  },

  "INQUIRE FILE"(command, task) {
    const { recoverable } = fileOf(command, task).definition;
    command.setNumber("RECOVSTATUS", recoverable ? CVDA.RECOVERABLE : CVDA.NOTRECOVABLE);
    command.setNumber("OPENSTATUS", CVDA.OPEN);
    command.setNumber("ENABLESTATUS", CVDA.ENABLED);
  },
};
