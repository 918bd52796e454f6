import { existsSync } from "node:fs";
import { type FileHandle, open, readFile, rename, rm } from "node:fs/promises";
import { dirname, join } from "node:path";
import { messageOf } from "../../base/user-error.ts";
import { ABEND, Abend, InDoubtAbend } from "../abend.ts";
import { encodeCommit, encodeImage, replay, SEAL } from "./journal-format.ts";
import type { KeyedFile, Update } from "./keyed-file.ts";

const COMPACTION_SLACK = 4 * 2 ** 20;
const GROUP_COMMITS = 256;

interface Commit {
  readonly updates: readonly Update[];
  resolve(): void;
  reject(abend: Abend): void;
}

/** All of a region's files, in memory, and the one file on disk that makes them durable together. */
export class Journal {
  /** In the order of their numbers on disk. Files that the config no longer names are here too. */
  readonly files: KeyedFile[] = [];
  readonly #path: string;
  readonly #log: (message: string) => void;
  readonly #queue: Commit[] = [];
  #handle: FileHandle | undefined;
  #size = 0;
  #sealed = true;
  #noCompactionBelow = 0;
  #flushing: Promise<void> | undefined;
  #closing = false;
  /** Set once we no longer know what the disk holds. */
  #failure: string | undefined;

  private constructor(path: string, log: (message: string) => void) {
    this.#path = path;
    this.#log = log;
  }

  static async open(folder: string, log: (message: string) => void): Promise<Journal> {
    const journal = new Journal(join(folder, "files.journal"), log);
    try {
      if (existsSync(journal.#path)) await journal.#recover();
    } catch (error) {
      await journal.close();
      throw error;
    }
    return journal;
  }

  get weight(): number {
    return this.files.reduce((sum, file) => sum + file.weight, 0);
  }

  /** Adds loaded files, all or none. Only before the first commit. */
  async define(files: readonly KeyedFile[]): Promise<void> {
    this.files.push(...files);
    await this.#compact();
  }

  /** Puts the updates on disk and then in the files. Commits that arrive during a sync share the next one. */
  commit(updates: readonly Update[]): Promise<void> {
    return new Promise((resolve, reject) => {
      if (this.#closing) throw new Abend(ABEND.PURGED, "the region has shut down");
      this.#queue.push({ updates, resolve, reject });
      this.#flushing ??= this.#flush();
    });
  }

  async close(): Promise<void> {
    this.#closing = true;
    await this.#flushing;
    // Every commit is safe without the seal, and #append has logged why it failed.
    if (!this.#sealed) await this.#append(SEAL).catch(() => {});
    await this.#handle?.close();
  }

  async #recover(): Promise<void> {
    const bytes = await readFile(this.#path);
    const { files, end } = replay(bytes, this.#path);
    this.files.push(...files);
    await rm(`${this.#path}.new`, { force: true });
    this.#handle = await open(this.#path, "r+");
    this.#size = end;
    if (end < bytes.length) {
      await this.#handle.truncate(end);
      this.#log(`${this.#path}: dropped ${bytes.length - end} bytes of a write that was cut short`);
    }
    // A killed process may have left its last frame unsynced, and tasks are about to read it.
    await this.#handle.datasync();
    this.#sealed = bytes.subarray(end - SEAL.length, end).equals(SEAL);
  }

  async #flush(): Promise<void> {
    // Lets the other commits of this turn of the event loop join the group.
    await new Promise(setImmediate);
    while (this.#queue.length > 0) {
      const group = this.#queue.splice(0, GROUP_COMMITS);
      const updates = group.flatMap((commit) => commit.updates);
      try {
        await this.#append(encodeCommit(this.files, updates));
      } catch (error) {
        const abend = error instanceof Abend ? error : new Abend(ABEND.IOERR, messageOf(error));
        for (const commit of group) commit.reject(abend);
        continue;
      }
      this.#sealed = false;
      for (const { file, key, record } of updates) file.apply(key, record);
      for (const commit of group) commit.resolve();
      await this.#compactIfDue();
    }
    this.#flushing = undefined;
  }

  async #append(frame: Buffer): Promise<void> {
    const handle = this.#handle;
    if (handle === undefined || this.#failure !== undefined) {
      throw new Abend(ABEND.IOERR, `${this.#path} takes no commits until the sandbox restarts: ${this.#failure}`);
    }
    try {
      await writeAt(handle, frame, this.#size);
      await handle.datasync();
      this.#size += frame.length;
    } catch (error) {
      const reason = `cannot write ${this.#path}: ${messageOf(error)}`;
      this.#log(reason);
      try {
        await handle.truncate(this.#size);
        await handle.datasync();
      } catch {
        this.#failure = messageOf(error);
        throw new InDoubtAbend(ABEND.IOERR, reason);
      }
      throw new Abend(ABEND.IOERR, reason);
    }
  }

  async #compactIfDue(): Promise<void> {
    if (this.#size < Math.max(2 * this.weight + COMPACTION_SLACK, this.#noCompactionBelow)) return;
    try {
      await this.#compact();
      this.#noCompactionBelow = 0;
    } catch (error) {
      this.#noCompactionBelow = this.#size + COMPACTION_SLACK;
      this.#log(`cannot compact ${this.#path}: ${messageOf(error)}`);
    }
  }

  /** Replaces the journal with an image of the files. They hold still meanwhile, because commits wait. */
  async #compact(): Promise<void> {
    const draft = `${this.#path}.new`;
    const size = await writeWhole(draft, encodeImage(this.files));
    try {
      // Windows does not replace an open file.
      await this.#handle?.close();
      await rename(draft, this.#path);
      await syncFolder(dirname(this.#path));
      this.#handle = await open(this.#path, "r+");
    } catch (error) {
      this.#failure = messageOf(error);
      throw error;
    }
    this.#size = size;
    this.#sealed = true;
  }
}

async function writeAt(handle: FileHandle, bytes: Buffer, position: number): Promise<void> {
  for (let done = 0; done < bytes.length; ) {
    done += (await handle.write(bytes, done, bytes.length - done, position + done)).bytesWritten;
  }
}

async function writeWhole(path: string, chunks: Iterable<Buffer>): Promise<number> {
  const handle = await open(path, "w");
  try {
    let size = 0;
    for (const chunk of chunks) {
      await writeAt(handle, chunk, size);
      size += chunk.length;
    }
    await handle.sync();
    return size;
  } catch (error) {
    await rm(path, { force: true });
    throw error;
  } finally {
    await handle.close();
  }
}

async function syncFolder(folder: string): Promise<void> {
  if (process.platform === "win32") return;
  const handle = await open(folder, "r");
  await handle.sync().finally(() => handle.close());
}
