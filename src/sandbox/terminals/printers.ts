import type { CodePage } from "../../ebcdic/index.ts";
import type { HostSession } from "../../tn3270/session.ts";
import { ABEND, Abend } from "../abend.ts";
import { printerBind } from "./bind.ts";
import { graphics } from "./text.ts";

const MAX_JOB = 256 * 1024;
const RECORD_BYTES = 4096;
const NEW_LINE = Uint8Array.of(0x15);
const FORM_FEED = Uint8Array.of(0x0c);

/** The printers that are connected and take SCS. */
export class Printers {
  readonly #sessions = new Map<string, HostSession>();
  readonly #page: CodePage;

  constructor(page: CodePage) {
    this.#page = page;
  }

  add(luName: string, session: HostSession): void {
    if (session.details.functions.includes("scs-ctl-codes")) this.#sessions.set(luName, session);
    const ignore = (): void => {};
    session.listen({ record: ignore, attention: ignore, systemRequest: ignore, closed: ignore });
    session.send("bind", printerBind());
  }

  remove(luName: string): void {
    this.#sessions.delete(luName);
  }

  print(luName: string, text: string): boolean {
    const job = this.#scs(text);
    const session = this.#sessions.get(luName.toUpperCase());
    if (session === undefined) return false;
    for (let at = 0; at < job.length; at += RECORD_BYTES) session.send("scs", job.subarray(at, at + RECORD_BYTES));
    session.send("print-eoj");
    return true;
  }

  #scs(text: string): Uint8Array {
    if (text.length > MAX_JOB) throw new Abend(ABEND.LENGERR, `a print job holds at most ${MAX_JOB} characters`);
    const parts = (/[\n\f]$/.test(text) ? text : `${text}\n`).split(/(\r?\n|\f)/);
    return Buffer.concat(
      parts.map((part, index) => {
        if (index % 2 === 0) return graphics(part, this.#page);
        return part === "\f" ? FORM_FEED : NEW_LINE;
      }),
    );
  }
}
