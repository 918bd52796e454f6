import { lookup } from "node:dns/promises";
import { isIPv6 } from "node:net";

const FRESH_MS = 5000;
const AVOID_MS = 2000;

/** Finds the connectors: each address of each configured name is one. */
export class Discovery {
  readonly #names: readonly URL[];
  readonly #known: Map<URL, string[]> = new Map();
  readonly #failedAt: Map<string, number> = new Map();
  #refreshed: Promise<unknown> | undefined;
  #refreshedAt = 0;
  #turn: number = Math.floor(Math.random() * 1000);

  constructor(urls: readonly string[]) {
    this.#names = urls.map((url) => new URL(url));
  }

  /** Their URLs in the order to try: each comes first in turn, and those that have just failed come last. */
  async inTurn(): Promise<string[]> {
    if (Date.now() - this.#refreshedAt > FRESH_MS) {
      this.#refreshedAt = Date.now();
      this.#refreshed = Promise.all(this.#names.map((name) => this.#resolve(name)));
      for (const [url, time] of this.#failedAt) if (Date.now() - time > AVOID_MS) this.#failedAt.delete(url);
    }
    await this.#refreshed;
    const urls = [...new Set([...this.#known.values()].flat())];
    const first = this.#turn++ % (urls.length || 1);
    const avoided = (url: string): number => Number(Date.now() - (this.#failedAt.get(url) ?? 0) < AVOID_MS);
    return [...urls.slice(first), ...urls.slice(0, first)].sort((a, b) => avoided(a) - avoided(b));
  }

  failed(url: string): void {
    this.#failedAt.set(url, Date.now());
  }

  /** While DNS fails, the last answer stands. */
  async #resolve(name: URL): Promise<void> {
    const found = await lookup(name.hostname.replace(/^\[|\]$/g, ""), { all: true }).catch(() => undefined);
    const urls = found?.map(({ address }) => `http://${isIPv6(address) ? `[${address}]` : address}:${name.port || 80}`);
    if (urls) this.#known.set(name, urls.sort());
  }
}
