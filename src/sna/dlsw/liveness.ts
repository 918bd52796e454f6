const QUIET_MS = 5_000;
export const ANSWER_MS = 15_000;

/**
 * Decides when to send TEST_CIRCUIT_REQ, and when silence means death. A router may not know that message,
 * so only a partner that has answered one is held to answering the next.
 */
export class Liveness {
  #answers = false;
  #heardAt = 0;
  #askedAt: number | undefined;

  heard(now: number, isAnswer: boolean): void {
    this.#heardAt = now;
    this.#askedAt = undefined;
    this.#answers ||= isAnswer;
  }

  check(now: number): "ask" | "dead" | "wait" {
    if (!this.#answers) return "wait";
    if (this.#askedAt !== undefined) return now - this.#askedAt >= ANSWER_MS ? "dead" : "wait";
    if (now - this.#heardAt < QUIET_MS) return "wait";
    this.#askedAt = now;
    return "ask";
  }
}
