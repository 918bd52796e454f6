import type { ReplyHeader, RequestHeader } from "../agent/envelope.ts";
import type { Entry, Ledger } from "./ledger.ts";
import type { Task } from "./task.ts";

export type Answer = Omit<ReplyHeader, "requestId" | "taskNumber"> & { readonly body?: Uint8Array };

const PURGE_BATCH = 200;
const BUSY: Answer = { result: "BUSY", uow: "NONE" };

/** What one task of the agent does with the ledger. docs/agent-protocol.md has the rules. */
export class TaskLedger {
  readonly #ledger: Ledger;
  readonly #task: Task;
  readonly #held: string[] = [];

  constructor(ledger: Ledger, task: Task) {
    this.#ledger = ledger;
    this.#task = task;
  }

  /** Gives the answer to a keyed link that must not run. Otherwise it writes "started". */
  start(request: RequestHeader): Answer | undefined {
    const { ledgerKey = "", attempt = 0 } = request;
    if (!this.#hold(ledgerKey)) return BUSY;
    const entry = this.#ledger.read(ledgerKey);
    if (entry && entry.state !== "fenced") return earlierAttempt(entry, request);
    if (entry && attempt <= entry.attempt) return { result: "FENC", uow: "NONE", fencedAttempt: entry.attempt };
    this.#write(request, "started", attempt);
    return undefined;
  }

  /** A program's own rollback erases "started", and its later syncpoint must still leave a trace. */
  async recordSplit(request: RequestHeader): Promise<void> {
    this.#task.backout();
    this.#write(request, "started", request.attempt ?? 0);
    await this.#task.commit();
  }

  done(request: RequestHeader, body?: Uint8Array): void {
    this.#write(request, "done", request.attempt ?? 0, body);
  }

  /** False if the commit of a unit of work must not happen. */
  recordCommit(request: RequestHeader): boolean {
    const { ledgerKey = "" } = request;
    if (!this.#hold(ledgerKey) || this.#ledger.read(ledgerKey)) return false;
    this.done(request);
    return true;
  }

  async inquire(request: RequestHeader): Promise<Answer> {
    const { ledgerKey = "", attempt = 0 } = request;
    if (!this.#hold(ledgerKey)) return BUSY;
    const entry = this.#ledger.read(ledgerKey);
    if (entry && entry.state !== "fenced") return earlierAttempt(entry, request);
    const fencedAttempt = Math.max(attempt, (entry?.attempt ?? 0) + 1);
    this.#write(request, "fenced", fencedAttempt);
    await this.#task.commit();
    return { result: "FENC", uow: "NONE", fencedAttempt };
  }

  /** Gives the key to go on from, if there is one. */
  async purge(from: string): Promise<string | undefined> {
    const keys = this.#ledger.keys(from, PURGE_BATCH + 1);
    for (const key of keys.slice(0, PURGE_BATCH)) {
      if (!this.#ledger.read(key) && this.#hold(key)) this.#ledger.delete(this.#task.work(), key);
    }
    await this.#task.commit();
    return keys[PURGE_BATCH];
  }

  release(): void {
    for (const key of this.#held.splice(0)) this.#ledger.deq(key);
  }

  #hold(key: string): boolean {
    return this.#ledger.enq(key) && this.#held.push(key) > 0;
  }

  #write(request: RequestHeader, state: Entry["state"], attempt: number, body?: Uint8Array): void {
    const { ledgerKey = "", requestHash = "", retainSeconds = 0 } = request;
    const entry = {
      state,
      attempt,
      hash: state === "fenced" ? "" : requestHash,
      expires: Date.now() + retainSeconds * 1000,
    };
    this.#ledger.write(this.#task.work(), ledgerKey, { ...entry, body });
  }
}

function earlierAttempt({ state, hash, body }: Entry, { requestHash }: RequestHeader): Answer {
  if (hash !== requestHash) return { result: "DIFF", uow: "NONE" };
  return state === "done" ? { result: "RPLY", uow: "COMT", body } : { result: "SPLT", uow: "UNKN" };
}
