import { messageOf } from "../../base/user-error.ts";
import type { CopybookOptions } from "../../copybook/load.ts";
import { type CodePage, codePage } from "../../ebcdic/index.ts";
import { ABEND, Abend } from "../abend.ts";
import { type ByteString, type KeyedFile, toByteString, toBytes } from "../files/keyed-file.ts";
import type { Channel, Cics, Key, SeedTools } from "../program.ts";
import { channelFor, type LinkChannel } from "./channel.ts";
import { CommandQueue } from "./command-queue.ts";
import type { Execution } from "./execution.ts";
import { readForUpdate, remove, rewrite, write } from "./file-control.ts";
import { copybookLoader, importProgram } from "./user-module.ts";

export const MAX_COMMAREA = 32_763;
export const MAX_DELAY_MS = 24 * 60 * 60 * 1000;

interface Tools extends SeedTools {
  readonly page: CodePage;
}

/** A LoadedProgram, whose caller may add commands to those that the module gets. */
type ModuleProgram = (
  execution: Execution,
  commarea: Buffer,
  channel?: LinkChannel,
  extend?: (cics: Cics, commands: CommandQueue) => Cics,
) => Promise<void>;

export async function moduleProgram(label: string, path: string, copybooks: CopybookOptions): Promise<ModuleProgram> {
  const program = await importProgram(label, path);
  const page = codePage(copybooks.codePage ?? "037");
  const tools: Tools = { copybook: copybookLoader(path, copybooks), page };
  return async (execution, commarea, channel, extend) => {
    // The module may outlive its link, so it gets storage of its own.
    const own = ownCopy(commarea);
    const commands = new CommandQueue(execution);
    const view = channel && channelFor(channel, page, (abend) => commands.abend(abend));
    const cics = cicsFor(execution, commands, { commarea: own, channel, view }, tools);
    await program(extend?.(cics, commands) ?? cics);
    await commands.finish();
    if (execution.abend === undefined) commarea.set(own);
  };
}

interface Passed {
  readonly commarea: Buffer;
  readonly channel: LinkChannel | undefined;
  readonly view: Channel | undefined;
}

function cicsFor(
  execution: Execution,
  commands: CommandQueue,
  { commarea, channel, view }: Passed,
  tools: Tools,
): Cics {
  /** Arguments are read at the call, because the program may reuse its buffers before the command's turn. */
  const withKey = <Result>(name: string, key: Key, run: FileCommand<Result>): Promise<Result> =>
    commands.add(() => {
      const file = execution.file(name);
      const full = fullKey(file, key, tools);
      return () => run(file, full);
    });
  const withRecord = (name: string, record: Uint8Array, run: FileCommand<void>): Promise<void> =>
    commands.add(() => {
      const file = execution.file(name);
      const content = toByteString(needBytes(record, "a record"));
      return () => run(file, content);
    });

  return Object.freeze<Cics>({
    commarea,
    channel: view,
    userId: execution.userId,
    transaction: execution.transaction,
    taskNumber: execution.taskNumber,
    copybook: tools.copybook,
    read: (name, key) => withKey(name, key, (file, full) => found(execution.work().read(file, full))),
    readForUpdate: (name, key) =>
      withKey(name, key, async (file, full) => found(await readForUpdate(execution, file, full))),
    write: (name, record) => withRecord(name, record, (file, content) => write(execution, file, content, "abend")),
    rewrite: (name, record) => withRecord(name, record, (file, content) => rewrite(execution.work(), file, content)),
    delete: (name, key) => withKey(name, key, (file, full) => remove(execution, file, full)),
    async *browse(name: string, from: Key = ""): AsyncGenerator<Uint8Array> {
      const file = await commands.add(() => () => execution.file(name));
      let start = await commands.add(() => () => partialKey(file, from, tools));
      for (;;) {
        const record = await commands.add(() => () => execution.work().readFrom(file, start));
        if (record === undefined) return;
        start = `${file.keyOf(record)}\0`;
        yield ownCopy(toBytes(record));
      }
    },
    link: (program, data = new Uint8Array()) =>
      commands.add(() => {
        if (data === view) return () => execution.link(program, Buffer.alloc(0), channel);
        const area = needBytes(data, "a COMMAREA");
        if (area.length > MAX_COMMAREA) {
          throw new Abend(ABEND.LENGERR, `a COMMAREA holds at most ${MAX_COMMAREA} bytes, not ${area.length}`);
        }
        return () => execution.link(program, Buffer.from(area.buffer, area.byteOffset, area.length));
      }),
    abend: (code) =>
      commands.abend(
        typeof code === "string" && /^[!-~]{1,4}$/.test(code)
          ? new Abend(code, "the program asked to abend")
          : new Abend(ABEND.INVREQ, `an abend code is 1 to 4 characters, not ${JSON.stringify(code)}`),
      ),
    syncpoint: () => commands.add(() => () => execution.syncpoint()),
    rollback: () => commands.add(() => () => execution.rollback()),
    delay: (milliseconds) =>
      commands.add(() => {
        if (milliseconds >= 0 && milliseconds <= MAX_DELAY_MS) return () => execution.delay(milliseconds);
        throw new Abend(ABEND.INVREQ, `a delay is 0 to ${MAX_DELAY_MS} ms, not ${milliseconds}`);
      }),
  });
}

type FileCommand<Result> = (file: KeyedFile, keyOrRecord: ByteString) => Result | Promise<Result>;

function fullKey(file: KeyedFile, key: Key, tools: Tools): ByteString {
  const { length } = file.definition.key;
  const start = partialKey(file, key, tools);
  if (typeof key !== "string" && start.length < length) throw wrongKeyLength(file, start);
  return start.padEnd(length, String.fromCharCode(tools.page.space));
}

function partialKey(file: KeyedFile, key: Key, tools: Tools): ByteString {
  let start: ByteString;
  try {
    start = toByteString(typeof key === "string" ? tools.page.encode(key) : needBytes(key, "a key that is not text"));
  } catch (error) {
    throw new Abend(ABEND.INVREQ, `bad key for ${file.definition.name}: ${messageOf(error)}`);
  }
  if (start.length > file.definition.key.length) throw wrongKeyLength(file, start);
  return start;
}

function wrongKeyLength({ definition }: KeyedFile, key: ByteString): Abend {
  return new Abend(
    ABEND.INVREQ,
    `the keys of ${definition.name} have ${definition.key.length} bytes, not ${key.length}`,
  );
}

function needBytes(value: unknown, what: string): Uint8Array {
  if (value instanceof Uint8Array) return value;
  throw new Abend(ABEND.INVREQ, `${what} must be a Uint8Array, not ${typeof value}`);
}

function found(record: ByteString | undefined): Uint8Array | undefined {
  return record === undefined ? undefined : ownCopy(toBytes(record));
}

/** Outside Node's shared pool, so that `new DataView(bytes.buffer)` sees these bytes and no others. */
function ownCopy(bytes: Uint8Array): Buffer {
  return Buffer.from(new Uint8Array(bytes).buffer);
}
