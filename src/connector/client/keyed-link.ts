import { formOf } from "../../agent/link-data.ts";
import { Failure } from "../../base/failure.ts";
import { poll } from "../../base/wait.ts";
import type { KeyItem, KeyItems } from "../../state/keys.ts";
import type { Claim, Connector, Finding, LinkKey, LinkReply, LinkRequest } from "../interface.ts";
import { keyReused, keySplit } from "./key-failures.ts";

/** How long to go on asking the ledger after a lost reply: at least the first, even past the caller's wait. */
const INQUIRY_MS = { least: 2500, most: 8000 } as const;

type KeyedRequest = LinkRequest & { readonly key: LinkKey };
type Ledger = Pick<Connector, "link" | "inquire">;

/**
 * Runs a link at most once for its key, and says truly whether it has committed.
 * It must run in the process that answers the caller: only there can a fence mean "try again" and never "too late".
 */
export class KeyedLinks {
  readonly #connector: Ledger;
  readonly #items: KeyItems;

  constructor(connector: Ledger, items: KeyItems) {
    this.#connector = connector;
    this.#items = items;
  }

  /** Gives the number of a new attempt; or the first reply, if the table has it. */
  async claim({ key, credentials }: KeyedRequest, call?: string): Promise<Claim | LinkReply> {
    const claimed = await this.#items.claim(key.id, key.hash, call);
    if (claimed) {
      const { attempt, settled = 0 } = claimed;
      return { attempt, earlier: settled < attempt - 1 ? "unknown" : "none" };
    }
    const item = await this.find(key);
    if (item?.state === "split") throw keySplit();
    // Only the host can check a caller's own password.
    const data = item && !credentials ? await this.#items.reply(item) : undefined;
    if (data) return { data, outcome: "committed", replayed: true };
    return { attempt: (item?.attempt ?? 0) + 1, earlier: item?.state === "committed" ? "committed" : "unknown" };
  }

  async find({ id, hash }: LinkKey): Promise<KeyItem | undefined> {
    const item = await this.#items.get(id);
    if (item && item.hash !== hash) throw keyReused();
    return item;
  }

  async run(request: KeyedRequest, first: Claim, isAbandoned?: () => boolean): Promise<LinkReply> {
    const deadline = performance.now() + request.timeoutMs;
    let claim = first;
    let { attempt } = claim;
    for (;;) {
      const timeoutMs = Math.ceil(deadline - performance.now());
      const sent = { ...request, timeoutMs, key: { ...request.key, attempt } };
      const result = await this.#connector.link(sent, isAbandoned).catch(Failure.from);
      const fence = result instanceof Failure ? result.members.fencedAttempt : undefined;
      if (typeof fence !== "number" || isAbandoned?.()) return await this.#conclude(sent, claim, result, deadline);
      // Whoever wrote the fence may have marked the key as settled, so the table must hear of this attempt too.
      const next = await this.claim(request).catch(() => undefined);
      if (next && "data" in next) return next;
      if (!next || performance.now() >= deadline) return await this.#conclude(sent, claim, result, deadline);
      claim = next;
      attempt = Math.max(next.attempt, fence + 1);
    }
  }

  /** The answer to an attempt that could not be handed to a connector. */
  async refused({ id }: LinkKey, claim: Claim, failure: Failure): Promise<Failure> {
    if (claim.earlier !== "none") return unsettled(failure, false, claim);
    if (failure.outcome === "not-run") await this.#settle(id, claim, claim.attempt);
    return failure;
  }

  async #conclude(sent: KeyedRequest, claim: Claim, result: LinkReply | Failure, deadline: number): Promise<LinkReply> {
    const { id, hash, attempt = 0 } = sent.key;
    if (!(result instanceof Failure) && result.outcome === "committed") return await this.#committed(sent, result);
    if (result.outcome === "committed") {
      await this.#items.commit(id, hash, undefined).catch(() => {});
      return give(result);
    }
    // The agent's own word on a split is final: its ledger entry may have gone with a rollback.
    const lost = result instanceof Failure && result.outcome !== "not-run" && result.members.taskNumber === undefined;
    if (result instanceof Failure && result.code === "INVALID_REQUEST") throw await this.#reused(sent.key);
    if (result instanceof Failure && ["KEY_IN_PROGRESS", "SECURITY_ERROR"].includes(result.code)) {
      if (claim.earlier === "none" && result.code === "SECURITY_ERROR") await this.#settle(id, claim, attempt);
      throw result;
    }
    if (result.outcome === "unknown" && !lost) {
      await this.#items.markSplit(id, hash).catch(() => {});
      return give(result);
    }
    if (!lost && claim.earlier === "none") {
      await this.#settle(id, claim, attempt);
      return give(result);
    }
    const finding = await this.#askLedger(sent, lost ? deadline - performance.now() : undefined);
    if (finding?.found === "committed") {
      const replayed = claim.earlier !== "none" || !lost;
      return await this.#committed(sent, { data: finding.data, outcome: "committed", replayed });
    }
    if (finding?.found === "fenced") {
      await this.#settle(id, claim, finding.attempt);
      return give(lost ? result.with("backed-out") : result);
    }
    if (finding?.found === "other") throw await this.#reused(sent.key);
    throw finding?.found === "split" ? keySplit() : unsettled(result, lost, claim);
  }

  /** With `leftMs` it waits for the host to return, or for a running attempt to end. Without, it asks once. */
  #askLedger(sent: KeyedRequest, leftMs: number | undefined): Promise<Finding | undefined> {
    const { requestId, system, key, transaction, credentials } = sent;
    const waitMs = leftMs === undefined ? 0 : Math.min(Math.max(leftMs, INQUIRY_MS.least), INQUIRY_MS.most);
    const deadline = performance.now() + (waitMs || INQUIRY_MS.least);
    return poll(waitMs, async () => {
      const timeoutMs = Math.max(Math.ceil(deadline - performance.now()), 500);
      const inquiry = { requestId, system, key, transaction, credentials, timeoutMs, form: formOf(sent.data) };
      const finding = await this.#connector.inquire(inquiry).catch(() => undefined);
      return finding?.found === "busy" ? undefined : finding;
    });
  }

  // What the host has said stands, whether or not DynamoDB takes note of it.

  async #committed({ key, credentials }: KeyedRequest, reply: LinkReply): Promise<LinkReply> {
    await this.#items.commit(key.id, key.hash, credentials ? undefined : reply.data).catch(() => {});
    return reply;
  }

  /** The ledger has the key for another request, whose retries our item would refuse. */
  async #reused({ id, hash }: LinkKey): Promise<Failure> {
    await this.#items.forget(id, hash).catch(() => {});
    return keyReused();
  }

  #settle(id: string, claim: Claim, attempt: number): Promise<void> {
    return this.#items.settle(id, claim.attempt, attempt).catch(() => {});
  }
}

function give(result: LinkReply | Failure): LinkReply {
  if (result instanceof Failure) throw result;
  return result;
}

function unsettled(result: LinkReply | Failure, lost: boolean, { earlier }: Claim): Failure {
  if (earlier === "committed") {
    return new Failure("CICS_DIED", "committed", "This key has committed, but the host cannot give its reply now.");
  }
  if (lost && result instanceof Failure) return result.with("unknown");
  const detail = "An earlier attempt with this key may have committed, and the host cannot be asked now.";
  return new Failure("CICS_DIED", "unknown", detail);
}
