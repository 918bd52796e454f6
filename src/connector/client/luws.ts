import { Failure } from "../../base/failure.ts";
import { digest, unguessable } from "../../base/ids.ts";
import { poll } from "../../base/wait.ts";
import type { Credentials } from "../../catalog/catalog.ts";
import type { LuwItem, LuwItems } from "../../state/luws.ts";
import {
  type Connector,
  type LinkReply,
  type LinkRequest,
  type LuwRequest,
  type LuwStatus,
  type OpenLuwRequest,
  type Owned,
  OwnerLost,
} from "../interface.ts";
import { keyReused } from "./key-failures.ts";
import { finishedFailure, luwFailure, publicState } from "./luw-failures.ts";
import { askAboutCommit } from "./settle-luw.ts";

/** How long a commit waits for the host to return, so as to answer with the truth and not with doubt. */
const SETTLE_MS = 8000;

export interface Token {
  readonly token: string;
  readonly caller: string;
  /** For the host's ledger, in place of the system's. */
  readonly credentials?: Credentials;
}

/** Units of work as a function sees them: a token leads to an item, and the item to its owner. */
export class LuwClient {
  readonly #connector: Connector;
  readonly #items: LuwItems;

  constructor(connector: Connector, items: LuwItems) {
    this.#connector = connector;
    this.#items = items;
  }

  async open(request: Omit<OpenLuwRequest, "id">): Promise<LuwStatus & { token: string }> {
    const token = unguessable();
    try {
      return { token, ...(await this.#connector.openLuw({ ...request, id: digest(token) })) };
    } catch (error) {
      // Whatever became of it, nobody has its token.
      throw error instanceof Failure ? error.with("not-run") : error;
    }
  }

  async control(token: Token, request: Omit<LuwRequest, "id" | "owner">): Promise<LuwStatus> {
    const deadline = performance.now() + (request.verb === "commit" ? Math.min(request.waitMs, SETTLE_MS) : 0);
    const { id, item } = await this.#find(token).catch(aboutEarlierWork);
    let status: LuwStatus = item;
    try {
      if (isHeld(item)) status = await this.#connector.controlLuw({ ...request, id, owner: item.owner });
    } catch (error) {
      if (!(error instanceof OwnerLost)) throw error;
      status = await this.#withoutOwner(id, item).catch(aboutEarlierWork);
    }
    return await this.#settled(id, status, token, deadline - performance.now());
  }

  /** Sends an asynchronous call to the owner of a unit of work. */
  async join<Result>(token: Token, send: (luw: Owned) => Promise<Result>): Promise<Result> {
    const { id, item } = await this.#find(token);
    return await this.#sendToOwner(id, item, send);
  }

  /** Sends a link. A keyed last link gets its reply if the unit of work has committed, however that comes to light. */
  async link(
    token: Token,
    { key, requestId }: LinkRequest,
    send: (luw: Owned) => Promise<LinkReply>,
  ): Promise<LinkReply> {
    const { id, item } = await this.#find(token);
    try {
      return await this.#sendToOwner(id, item, send);
    } catch (error) {
      if (!(error instanceof Failure) || error.members.state === undefined) throw error;
      const now = key && (await this.#items.get(id).catch(aboutEarlierWork));
      const last = now && (await this.#items.lastLink(now).catch(aboutEarlierWork));
      const ran = error.outcome !== "not-run";
      if (!key || !now || last?.id !== key.id) throw ran ? await this.#withTruth(error, id, token, requestId) : error;
      if (last.hash !== key.hash) throw keyReused();
      const status = await this.#settled(id, now, token, SETTLE_MS);
      if (status.state !== "committed") throw luwFailure(status);
      return { data: last.data, outcome: "committed", replayed: !ran };
    }
  }

  async #sendToOwner<Result>(id: string, item: LuwItem, send: (luw: Owned) => Promise<Result>): Promise<Result> {
    if (!isHeld(item)) throw finishedFailure(item);
    try {
      return await send({ id, owner: item.owner });
    } catch (error) {
      if (!(error instanceof OwnerLost)) throw error;
      if (!error.mayHaveActed) throw finishedFailure(await this.#withoutOwner(id, item));
      throw lostWith(await this.#withoutOwner(id, item).catch(aboutEarlierWork));
    }
  }

  /** A link has committed with its unit of work only if it was the one that ordered the commit. */
  async #withTruth(failure: Failure, id: string, token: Token, requestId: string): Promise<Failure> {
    if (failure.outcome !== "unknown") return failure;
    const item = await this.#items.get(id).catch(() => undefined);
    if (item?.committedBy !== requestId) return failure;
    const status = await this.#settled(id, item, token, SETTLE_MS);
    return status.state === "committed" ? lostWith(status).with("committed") : lostWith(status);
  }

  /** Any function can settle a commit that is in doubt, so none stays so for want of its owner. */
  async #settled(id: string, status: LuwStatus, { credentials }: Token, waitMs: number): Promise<LuwStatus> {
    if (status.state !== "in-doubt") return status;
    const settled = await poll(waitMs, async () => {
      const item = await this.#items.get(id).catch(() => undefined);
      if (item?.state !== "in-doubt" && item?.state !== "committing") return item;
      const end = await askAboutCommit(this.#connector, this.#items, { ...item, id, credentials });
      if (end) await this.#items.settle(id, end).catch(() => {});
      return end;
    });
    return settled ?? status;
  }

  /** Another caller's token looks like one that does not exist. */
  async #find({ token, caller }: Token): Promise<{ id: string; item: LuwItem }> {
    const id = digest(token);
    const item = await this.#items.get(id);
    if (item?.caller === caller) return { id, item };
    throw new Failure("LUW_TOKEN", "not-run", "No unit of work has this token.");
  }

  /** This is true even if the owner is only slow, because it must win the same race before it commits. */
  async #withoutOwner(id: string, { owner }: LuwItem): Promise<LuwItem> {
    const reason = "its connector was lost";
    const abandoned = await this.#items.move(id, "abandon", { reason });
    if (abandoned) {
      // An owner that lives should free its locks now.
      this.#connector.controlLuw({ id, owner, verb: "backout", requestId: "ABANDONED", waitMs: 0 }).catch(() => {});
      return abandoned;
    }
    const item = (await this.#items.move(id, "doubt", { reason })) ?? (await this.#items.get(id));
    if (!item) throw new Failure("LUW_TOKEN", "not-run", "No unit of work has this token.");
    return item;
  }
}

function lostWith(status: LuwStatus): Failure {
  const state = publicState(status.state);
  const outcome = state === "backed-out" ? state : "unknown";
  return new Failure("CICS_DIED", outcome, `The reply was lost, and the unit of work is ${state}.`, { state });
}

/** Whether only its owner knows where it stands. */
function isHeld({ state }: LuwItem): boolean {
  return state === "open" || state === "committing";
}

/** That this request ran nothing says nothing of the work that it asks about. */
export function aboutEarlierWork(error: unknown): never {
  throw error instanceof Failure ? error.with("unknown") : error;
}
