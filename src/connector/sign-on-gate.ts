import { createHmac, randomBytes } from "node:crypto";
import { Failure } from "../base/failure.ts";
import type { Credentials } from "../catalog/catalog.ts";

const MAX_REMEMBERED = 10_000;
/** A caller's user may have been resumed since. The system's own would be tried for ever, so it never is again. */
const CALLER_REFUSED_MS = 15 * 60_000;

interface Known {
  /** Resolves if the host accepts the password. */
  readonly verdict: Promise<void>;
  readonly refusal?: Failure;
  readonly until: number;
}

/** Lets the host see a wrong password once. Each failure counts towards revoking the user. */
export class SignOnGate {
  readonly #own: Credentials | undefined;
  readonly #known: Map<string, Known> = new Map();
  readonly #salt: Buffer = randomBytes(16);

  constructor(own: Credentials | undefined) {
    this.#own = own;
  }

  /** The first use of a password runs `probe`, and other uses wait for that, so that a burst is one failure. */
  check(credentials: Credentials, probe: () => Promise<unknown>): Promise<void> {
    const id = this.#idOf(credentials);
    const known = this.#known.get(id);
    if (known && known.until > Date.now()) return known.verdict;
    const verdict = probe().then(
      () => {},
      (error) => {
        if (!this.note(credentials, error)) this.#known.delete(id);
        throw Failure.from(error).with("not-run");
      },
    );
    this.#remember(id, { verdict, until: Number.POSITIVE_INFINITY });
    return verdict;
  }

  /** The host's refusal of a password that has passed `check`, if one has come since. */
  refusalOf(credentials: Credentials): Failure | undefined {
    return this.#known.get(this.#idOf(credentials))?.refusal;
  }

  /** Remembers `error` if it is the host's refusal of the password, and says whether it is. */
  note(credentials: Credentials, error: unknown): boolean {
    if (!(error instanceof Failure) || error.code !== "SECURITY_ERROR" || error.members.status === 403) return false;
    const id = this.#idOf(credentials);
    const isOwn = id === OWN;
    const until = isOwn ? "until the connector restarts" : `for ${CALLER_REFUSED_MS / 60_000} minutes`;
    const detail = `The host has refused this password of ${credentials.userId}, so it is not tried again ${until}.`;
    const refusal = new Failure("SECURITY_ERROR", "not-run", detail, error.members);
    const verdict = Promise.reject(refusal);
    verdict.catch(() => {});
    this.#remember(id, { verdict, refusal, until: isOwn ? Number.POSITIVE_INFINITY : Date.now() + CALLER_REFUSED_MS });
    return true;
  }

  #remember(id: string, known: Known): void {
    this.#known.delete(id);
    this.#known.set(id, known);
    if (this.#known.size <= MAX_REMEMBERED) return;
    for (const oldest of this.#known.keys()) if (oldest !== OWN) return void this.#known.delete(oldest);
  }

  #idOf({ userId, password }: Credentials): string {
    if (userId === this.#own?.userId && password === this.#own.password) return OWN;
    return createHmac("sha256", this.#salt).update(`${userId} ${password}`).digest("base64");
  }
}

const OWN = "own";
