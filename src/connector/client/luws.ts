import { Failure } from "../../base/failure.ts";
import { digest, unguessable } from "../../base/ids.ts";
import type { LuwItem, LuwItems } from "../../state/luws.ts";
import {
  type Connector,
  type LuwRequest,
  type LuwStatus,
  type OpenLuwRequest,
  type Owned,
  OwnerLost,
} from "../interface.ts";
import { finishedFailure, publicState } from "./luw-failures.ts";

export interface Token {
  readonly token: string;
  readonly caller: string;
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
    const { id, item } = await this.#find(token).catch(aboutEarlierWork);
    if (!isHeld(item)) return item;
    try {
      return await this.#connector.controlLuw({ ...request, id, owner: item.owner });
    } catch (error) {
      if (!(error instanceof OwnerLost)) throw error;
      return await this.#withoutOwner(id, item).catch(aboutEarlierWork);
    }
  }

  /** Sends a link, or an asynchronous call, to the owner of a unit of work. */
  async join<Result>(token: Token, send: (luw: Owned) => Promise<Result>): Promise<Result> {
    const { id, item } = await this.#find(token);
    if (!isHeld(item)) throw finishedFailure(item);
    try {
      return await send({ id, owner: item.owner });
    } catch (error) {
      if (!(error instanceof OwnerLost)) throw error;
      if (!error.mayHaveActed) throw finishedFailure(await this.#withoutOwner(id, item));
      const state = publicState((await this.#withoutOwner(id, item).catch(aboutEarlierWork)).state);
      const outcome = state === "committed" || state === "backed-out" ? state : "unknown";
      throw new Failure("CICS_DIED", outcome, `The connector was lost, and the unit of work is ${state}.`, { state });
    }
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

/** Whether only its owner knows where it stands. */
function isHeld({ state }: LuwItem): boolean {
  return state === "open" || state === "committing";
}

/** That this request ran nothing says nothing of the work that it asks about. */
export function aboutEarlierWork(error: unknown): never {
  throw error instanceof Failure ? error.with("unknown") : error;
}
