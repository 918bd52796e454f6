import { Failure, type Outcome } from "../../base/failure.ts";
import type { Log } from "../../base/log.ts";
import { atMost } from "../../base/wait.ts";
import type { LastLink, LuwItem, LuwItems, LuwState } from "../../state/luws.ts";
import type { PreparedLink } from "../calls.ts";
import { keyInProgress, keyReused } from "../client/key-failures.ts";
import { finishedFailure, luwFailure } from "../client/luw-failures.ts";
import { commitKey, type Doubt } from "../client/settle-luw.ts";
import type { Dialogue } from "../dialogue.ts";
import { type Host, type RunsAs, runsAs } from "../host.ts";
import { passes } from "../host-system.ts";
import type { LinkKey, LinkReply, LinkRequest, LuwRequest, LuwStatus, OpenLuwRequest } from "../interface.ts";
import { PHASES, type Phase, type Request } from "./phases.ts";
import { Replays } from "./replays.ts";

const SYNCPOINT_MS = 20_000;
const LEAST_COMMIT_WAIT_MS = 2000;

export interface LuwContext {
  readonly items: LuwItems;
  readonly log: Log;
  /** Records the end. It resolves without waiting for a DynamoDB that is down. */
  ended(id: string, status: LuwStatus): Promise<void>;
  /** Asks the host about a commit whose answer was lost, until it can tell. */
  doubted(doubt: Doubt & RunsAs & { readonly id: string }): void;
}

/** A unit of work that spans requests, in the connector that owns it. */
export class UnitOfWork {
  readonly #limits: OpenLuwRequest;
  readonly #context: LuwContext;
  readonly #deadline: number;
  #phase: Phase = "idle";
  #system: string | undefined;
  /** Both are set by the first link that reaches the host. */
  #dialogue: Dialogue | undefined;
  #attached: RunsAs | undefined;
  #replays: Replays | undefined;
  #lastLink: LastLink | undefined;
  #expiresAt = 0;
  #timer: NodeJS.Timeout | undefined;
  #ending: Promise<void> | undefined;
  #end: LuwStatus | undefined;

  constructor(request: OpenLuwRequest, context: LuwContext) {
    this.#limits = request;
    this.#context = context;
    this.#deadline = Date.now() + request.totalMs;
    this.#system = request.system;
    this.#rest();
  }

  get status(): LuwStatus {
    const system = this.#system;
    if (this.#end) return this.#end;
    return this.#phase === "committing"
      ? { state: "committing", system }
      : { state: "open", system, expiresAt: this.#expiresAt };
  }

  get isIdle(): boolean {
    return this.#phase === "idle";
  }

  /** Takes the unit's one turn for a link, or throws. */
  prepare(request: LinkRequest, host: Host): PreparedLink {
    const { key } = request;
    this.#checkFits(request, host);
    const replay = key && this.#replayOf(key);
    if (replay) return { run: (): Promise<LinkReply> => Promise.resolve(replay), cancel: (): void => {} };
    this.#enter("link");
    this.#expireAt(this.#deadline, "it passed its total time limit");
    if (key) this.#replays?.begin(key);
    const ended = (): void => key && this.#replays?.end(key);
    return {
      run: (isAbandoned): Promise<LinkReply> => this.#link(request, host, isAbandoned).finally(ended),
      cancel: (): void => {
        ended();
        if (this.#phase === "linking") this.#rest();
      },
    };
  }

  #replayOf(key: LinkKey): LinkReply | undefined {
    this.#replays ??= new Replays();
    const data = this.#replays.find(key);
    if (!data && this.#phase === "committing" && this.#lastLink?.id === key.id) {
      throw this.#lastLink.hash === key.hash ? keyInProgress() : keyReused();
    }
    if (!data) return void this.#replays.checkRoom();
    if (this.#phase === "ending" && this.#end?.state !== "committed") throw finishedFailure(this.status);
    return { data, outcome: this.#end ? "committed" : "pending", replayed: true };
  }

  async #link(request: LinkRequest, host: Host, isAbandoned?: () => boolean): Promise<LinkReply> {
    const { requestId, luw, key } = request;
    const began = performance.now();
    try {
      const dialogue = this.#dialogue ?? (await this.#attach(request, host, isAbandoned));
      const leftMs = request.timeoutMs - Math.floor(performance.now() - began);
      const { data } = await dialogue.link(request, leftMs, this.#limits.idleMs);
      if (this.#phase !== "linking") throw luwFailure(this.status);
      if (!passes(request, data)) {
        await this.#backOut(requestId, `program ${request.program} gave a bad return code`);
        return { data, outcome: dialogue.outcome };
      }
      this.#rest();
      if (luw?.last) this.#lastLink = key && { id: key.id, hash: key.hash, data };
      else if (key) this.#replays?.keep(key, data);
      if (!luw?.last) return { data, outcome: "pending" };
      const waitMs = Math.max(request.timeoutMs - (performance.now() - began), LEAST_COMMIT_WAIT_MS);
      const status = await this.control({ verb: "commit", requestId, waitMs });
      if (status.state !== "committed") throw luwFailure(status);
      if (key) this.#replays?.keep(key, data);
      return { data, outcome: "committed" };
    } catch (error) {
      throw await this.#afterFailure(error, request);
    }
  }

  async control({ verb, requestId, waitMs }: Omit<LuwRequest, "id" | "owner">): Promise<LuwStatus> {
    if (verb !== "inquire" && this.#enter(verb)) {
      if (verb === "commit") this.#ending = this.#commit(requestId);
      else void this.#backOut(requestId, "its caller backed it out");
    }
    if (this.#ending) await atMost(waitMs, verb === "commit" ? this.#ending : this.#ending.catch(() => {}));
    return this.status;
  }

  /** Backs it out, even during a link, unless it is already ending. */
  async expire(reason: string): Promise<void> {
    const linking = this.#phase === "linking";
    if (!this.#enter("expire")) return;
    // The host may log an abend for this task, and its operator needs to see that we were the cause.
    const fields = { luw: this.#limits.id, system: this.#system, taskNumber: this.#dialogue?.taskNumber, reason };
    this.#context.log.warn(fields, "unit of work is backed out");
    if (linking) this.#dialogue?.cut();
    await this.#backOut("EXPIRED", reason);
  }

  /** False if an end is under way. */
  #enter(request: Request): boolean {
    const next = PHASES[this.#phase][request];
    if (next === "busy") throw new Failure("ALREADY_ACTIVE", "not-run", "The unit of work has a call under way.");
    if (next === "over") throw finishedFailure(this.status);
    if (next !== "wait") this.#phase = next;
    return next !== "wait";
  }

  #checkFits(request: LinkRequest, host: Host): void {
    if ((this.#system ?? request.system) !== request.system) {
      throw new Failure(
        "STATE_CHECK",
        "not-run",
        `The unit of work is on system ${this.#system}, not ${request.system}.`,
      );
    }
    if (!this.#attached) return;
    const { transaction, credentials } = runsAs(request, host.system);
    if (transaction !== this.#attached.transaction) {
      const detail = `The unit of work runs as transaction ${this.#attached.transaction}, not ${transaction}.`;
      throw new Failure("INVALID_TRANSID", "not-run", detail);
    }
    const first = this.#attached.credentials;
    if (credentials?.userId !== first?.userId || credentials?.password !== first?.password) {
      const detail = "Each link in a unit of work must give the same user id and password.";
      throw new Failure("SECURITY_ERROR", "not-run", detail, { status: 403 });
    }
  }

  async #attach(request: LinkRequest, host: Host, isAbandoned?: () => boolean): Promise<Dialogue> {
    const dialogue = await host.extend(request, isAbandoned);
    if (this.#phase !== "linking") {
      dialogue.cut();
      throw finishedFailure(this.status);
    }
    this.#dialogue = dialogue;
    this.#attached = runsAs(request, host.system);
    this.#system = host.system.name;
    dialogue.onLost(() => void this.expire("its session with the host was lost"));
    return dialogue;
  }

  /** A link that ran nothing leaves the unit open, unless its caller might commit without having heard of that. */
  async #afterFailure(error: unknown, { requestId, unattended }: LinkRequest): Promise<unknown> {
    if (this.#dialogue?.outcome === "not-run") [this.#dialogue, this.#attached] = [undefined, undefined];
    const over = (this.#dialogue?.outcome ?? "pending") !== "pending";
    // Its work is in the unit, but nobody has seen its reply or its return code, and a retry would run it again.
    const unread = error instanceof Failure && error.code === "INVALID_REPLY";
    if (this.#phase === "linking" && (over || unread || unattended)) {
      await this.#backOut(requestId, error instanceof Failure ? `a link failed with ${error.code}` : "a link failed");
      if (unread) return error.with(this.#dialogue?.outcome ?? "unknown");
    } else if (this.#phase === "ending" && error instanceof Failure && error.code === "CICS_DIED") {
      // We cut the session ourselves, and know why.
      if (this.#end?.state === "backed-out") return luwFailure(this.#end);
    }
    if (this.#phase === "linking") this.#rest();
    return error;
  }

  async #commit(requestId: string): Promise<void> {
    clearTimeout(this.#timer);
    const { id } = this.#limits;
    const { items } = this.#context;
    const doubt = { system: this.#system, transaction: this.#attached?.transaction, committingAt: Date.now() };
    let won: LuwItem | undefined;
    try {
      const stored = this.#lastLink && (await items.storeLastLink(id, this.#lastLink));
      won = await items.move(id, "beginCommit", { ...doubt, ...stored, committedBy: requestId });
    } catch (error) {
      // It cannot stay open: a caller may have been told by now that it is in doubt.
      void this.#backOut(requestId, "DynamoDB was not available for its commit");
      throw Failure.from(error).with("backed-out");
    }
    if (!won) return await this.#backOut(requestId, "it was given up for lost before its commit");
    try {
      await this.#dialogue?.commit(requestId, SYNCPOINT_MS, commitKey(id, items));
      await this.#finish("committed");
    } catch (error) {
      const state = this.#dialogue?.outcome === "unknown" ? "in-doubt" : "backed-out";
      await this.#finish(state, `its commit failed with ${error instanceof Failure ? error.code : "an error"}`);
      if (state === "in-doubt" && this.#attached) this.#context.doubted({ id, ...doubt, ...this.#attached });
    }
  }

  #backOut(requestId: string, reason: string): Promise<void> {
    this.#phase = "ending";
    clearTimeout(this.#timer);
    // No commit has left, so this is already true, unless the agent says that a program took its own syncpoint.
    this.#end = { state: "backed-out", system: this.#system, reason };
    this.#ending = Promise.resolve(this.#dialogue?.backout(requestId, SYNCPOINT_MS)).then(() =>
      isSplit(this.#dialogue?.outcome)
        ? this.#finish("split", "a program took a syncpoint of its own, so part of it may have committed")
        : this.#finish("backed-out", reason),
    );
    return this.#ending;
  }

  #finish(state: LuwState, reason?: string): Promise<void> {
    this.#phase = "ending";
    this.#end = { state, system: this.#system, reason };
    return this.#context.ended(this.#limits.id, this.#end);
  }

  #rest(): void {
    this.#phase = "idle";
    const idleAt = Date.now() + this.#limits.idleMs;
    if (this.#dialogue && this.#dialogue.outcome !== "pending") this.#expireAt(0, "its session with the host was lost");
    else if (idleAt < this.#deadline) this.#expireAt(idleAt, "it was idle for too long");
    else this.#expireAt(this.#deadline, "it passed its total time limit");
  }

  #expireAt(time: number, reason: string): void {
    clearTimeout(this.#timer);
    this.#expiresAt = time;
    this.#timer = setTimeout(() => void this.expire(reason), Math.max(0, time - Date.now()));
  }
}

function isSplit(outcome: Outcome | undefined): boolean {
  return outcome === "unknown" || outcome === "committed";
}
