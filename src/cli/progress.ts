import type { WriteStream } from "node:tty";

const REDRAW_MS = 100;
const BAR_WIDTH = 24;
const ERASE_LINE = "\r\x1b[K";

/** One line on a terminal that shows how far a conversion has come. */
export class Progress {
  readonly #terminal: WriteStream;
  readonly #size: number | undefined;
  #drawnAt = Number.NEGATIVE_INFINITY;

  /** Without the input's size there is no bar, only the counts. */
  constructor(terminal: WriteStream, size: number | undefined) {
    this.#terminal = terminal;
    this.#size = size;
  }

  update(bytes: number, records: number): void {
    const now = performance.now();
    if (now - this.#drawnAt < REDRAW_MS) return;
    this.#drawnAt = now;
    const counts = `${(bytes / 1e6).toFixed(1)} MB, ${countRecords(records)}`;
    const line = this.#size ? `${bar(Math.min(bytes / this.#size, 1))} ${counts}` : counts;
    // A line that wraps could not be erased.
    this.#terminal.write(ERASE_LINE + line.slice(0, (this.#terminal.columns || 80) - 1));
  }

  erase(): void {
    this.#terminal.write(ERASE_LINE);
  }

  finish(records: number): void {
    this.#terminal.write(`${ERASE_LINE}${countRecords(records)}\n`);
  }
}

function bar(share: number): string {
  const done = "#".repeat(Math.floor(share * BAR_WIDTH));
  return `[${done.padEnd(BAR_WIDTH, "-")}] ${String(Math.floor(share * 100)).padStart(3)}%`;
}

function countRecords(count: number): string {
  return `${count.toLocaleString("en-US")} record${count === 1 ? "" : "s"}`;
}
