/** Things to close at exit, in the opposite order to their opening. */
export class Cleanup {
  readonly #steps: (() => unknown)[] = [];

  add(step: () => unknown): void {
    this.#steps.push(step);
  }

  async run(): Promise<void> {
    for (let step = this.#steps.pop(); step; step = this.#steps.pop()) await step();
  }
}

/** Starts a server, and closes it when its start fails, at a signal, or when the parent process has gone. */
export async function runUntilStopped(start: (cleanup: Cleanup) => Promise<void>): Promise<void> {
  const cleanup = new Cleanup();
  const stopped = new Promise((resolve) => {
    for (const event of ["SIGINT", "SIGTERM", "disconnect"]) process.on(event, resolve);
  });
  try {
    await Promise.race([start(cleanup), stopped]);
    await stopped;
    // Someone who presses Ctrl-C twice does not want to wait. npm passes one on, so a quick second is not counted.
    setTimeout(() => process.on("SIGINT", () => process.exit(130)), 200);
  } finally {
    await cleanup.run();
  }
  process.exit(0);
}
