import type { CodePage } from "../../ebcdic/index.ts";
import { Printer } from "../../tn3270/print/index.ts";
import { DataStreamError } from "../../tn3270/screen.ts";
import type { SessionRecord } from "../../tn3270/session.ts";
import type { Device } from "./device.ts";

/** Not every host marks the end of a job. */
const JOB_QUIET_MS = 5000;

/** A printer LU. Each job becomes one event. */
export class PrintSpool {
  readonly device: Device;
  readonly #printer: Printer;
  #quiet: NodeJS.Timeout | undefined;

  constructor(device: Device, page: CodePage) {
    this.device = device;
    this.#printer = new Printer(page);
  }

  receive(record: SessionRecord): void {
    const { type, data } = record;
    clearTimeout(this.#quiet);
    try {
      if (type === "print-eoj" || type === "unbind") this.endWriting();
      else if ((type === "scs" || type === "3270") && data.length > 0) this.#printer.write(type, data);
      record.accept();
    } catch (error) {
      if (!(error instanceof DataStreamError)) throw error;
      this.endWriting();
      if (!record.refuse(error.sense))
        this.device.end("failed", `the host's print data is not valid: ${error.message}`);
    }
    this.#quiet = setTimeout(() => this.endWriting(), JOB_QUIET_MS);
  }

  /** Ends the job, so that nothing printed is lost with the session. */
  endWriting(): void {
    const text = this.#printer.endJob();
    if (text !== undefined) this.device.push({ type: "print", text });
  }

  dispose(): void {
    clearTimeout(this.#quiet);
  }
}
