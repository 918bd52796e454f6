import { bytesOf, type LinkData } from "../../agent/link-data.ts";
import { Failure } from "../../base/failure.ts";
import { keyInProgress, keyReused } from "../client/key-failures.ts";
import type { LinkKey } from "../interface.ts";

const MAX_KEYS = 10_000;
const MAX_BYTES = 16 * 1024 * 1024;

/** The keyed links of one unit of work. It cannot outlive its connector, so they need no ledger. */
export class Replays {
  readonly #links: Map<string, { readonly hash: string; readonly reply?: LinkData }> = new Map();
  #bytes = 0;

  /** The reply to give again, if the key has one. Throws if the key is running, or was another request's. */
  find({ id, hash }: LinkKey): LinkData | undefined {
    const link = this.#links.get(id);
    if (link && link.hash !== hash) throw keyReused();
    if (link && !link.reply) throw keyInProgress();
    return link?.reply;
  }

  checkRoom(): void {
    if (this.#links.size < MAX_KEYS && this.#bytes < MAX_BYTES) return;
    const detail = `A unit of work keeps ${MAX_KEYS} keys with ${MAX_BYTES} bytes of replies, and this one is full.`;
    throw new Failure("STATE_CHECK", "not-run", detail);
  }

  begin({ id, hash }: LinkKey): void {
    this.#links.set(id, { hash });
  }

  keep({ id, hash }: LinkKey, reply: LinkData): void {
    this.#links.set(id, { hash, reply });
    this.#bytes += bytesOf(reply);
  }

  /** A key whose link gave no reply may run again. */
  end({ id }: LinkKey): void {
    if (!this.#links.get(id)?.reply) this.#links.delete(id);
  }
}
