/** Lets requests wait for a condition, which is tested whenever something has changed and never on a timer. */
export class Changes {
  readonly #waiters: Set<() => void> = new Set();

  notify(): void {
    for (const waiter of this.#waiters) waiter();
  }

  /** Whether the condition came to hold in time. */
  async until(holds: () => boolean, waitMs: number): Promise<boolean> {
    if (holds()) return true;
    if (waitMs <= 0) return false;
    return await new Promise((resolve) => {
      const finish = (held: boolean): void => {
        clearTimeout(timer);
        this.#waiters.delete(waiter);
        resolve(held);
      };
      const waiter = (): void => void (holds() && finish(true));
      const timer = setTimeout(finish, waitMs, false);
      this.#waiters.add(waiter);
    });
  }
}
