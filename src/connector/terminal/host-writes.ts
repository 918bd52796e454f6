import type { CodePage } from "../../ebcdic/index.ts";
import type { Display } from "../../tn3270/display/index.ts";
import { DataStreamError } from "../../tn3270/screen.ts";
import type { SessionRecord } from "../../tn3270/session.ts";
import type { Device } from "./device.ts";

/** With contention resolution, how long an unlocked screen may wait for a send-data flag that never comes. */
const NO_FLAG_MS = 2000;
const ABEND = /DFHAC2\d{3}.{0,60}?Transaction\s+(\S{1,4})\s+(?:has\s+)?failed\s+with\s+abend\s+([A-Z0-9$@#]{1,4})/i;
const EMPTY = new Uint8Array(0);

type TurnFlags = Pick<SessionRecord, "sendData" | "keyboardRestore">;

/** Applies the host's records to a display, decides when it has settled, and turns all that into events. */
export class HostWrites {
  /** The host waits for input. */
  ready = false;
  sequence = 0;
  ati: "on" | "hold" = "on";
  lastRecord: SessionRecord | undefined;
  readonly #device: Device;
  readonly #display: Display;
  readonly #quietMs: number;
  readonly #messagePrefix: Buffer;
  /** The last write. Whether it was the host's last is not known yet. */
  #held: Uint8Array | undefined;
  #sawMessage = false;
  #quiet: NodeJS.Timeout | undefined;

  constructor(device: Device, display: Display, page: CodePage, quietMs: number) {
    this.#device = device;
    this.#display = display;
    this.#quietMs = quietMs;
    this.#messagePrefix = Buffer.from(page.encode("DFHAC2"));
  }

  get hasTurnFlags(): boolean {
    return this.#device.session.details.functions.includes("contention-resolution");
  }

  receive(record: SessionRecord): void {
    this.lastRecord = record;
    try {
      if (record.type === "bid") this.#bid(record);
      else this.#apply(record);
    } catch (error) {
      if (!(error instanceof DataStreamError)) throw error;
      const refused = record.refuse(error.sense);
      // What came before the fault has been written.
      this.sequence++;
      this.ready = false;
      this.#hold(undefined);
      this.#device.push({ type: "send", data: EMPTY, sense: error.sense });
      if (refused) this.#settleOrWait(record);
      else this.#device.end("failed", `the host's data stream is not valid: ${error.message}`);
    }
  }

  /** The host has the turn. */
  sent(): void {
    this.stop();
    this.#hold(undefined);
    this.ready = false;
  }

  /** As the Reset key does. */
  reset(): void {
    this.stop();
    this.#display.locked = false;
    if (!this.ready) this.#settle(false);
  }

  stop(): void {
    clearTimeout(this.#quiet);
  }

  #bid(record: SessionRecord): void {
    if (this.ati === "hold") {
      record.refuse("busy");
      return;
    }
    record.accept();
    if (this.ready) this.#device.push({ type: "start-ati" });
    this.ready = false;
    this.#settleOrWait(record);
  }

  #apply(record: SessionRecord): void {
    const { type, data } = record;
    const display = this.#display;
    let flags: TurnFlags = record;
    if (type === "bind") display.bind(data);
    else if (type === "unbind") display.unbind();
    else if (type === "sscp-lu") {
      display.writeSscp(data);
      this.#wrote(data);
    } else if (type !== "3270") throw new DataStreamError("command-reject", `a display takes no ${type} data`);
    else if (data.length > 0) {
      const { reply, visible, wroteScreen } = display.write(data);
      if (wroteScreen) this.#wrote(visible);
      if (reply) {
        this.#device.session.send("3270", reply);
        // The turn that comes with a read is for its answer, which gives it back.
        flags = { sendData: false, keyboardRestore: false };
      }
    }
    if (type === "bind" || type === "unbind") {
      this.sequence++;
      this.ready = false;
    }
    record.accept();
    this.#settleOrWait(flags);
  }

  #wrote(visible: Uint8Array): void {
    this.sequence++;
    this.ready = false;
    // A copy, because a view would keep a whole socket buffer alive for as long as the terminal is idle.
    const copy = Buffer.from(visible);
    this.#sawMessage ||= copy.includes(this.#messagePrefix);
    this.#hold(copy);
  }

  #hold(data: Uint8Array | undefined): void {
    if (this.#held) this.#device.push({ type: "send", data: this.#held });
    this.#held = data;
  }

  #settleOrWait({ sendData, keyboardRestore }: TurnFlags): void {
    this.stop();
    if (sendData || keyboardRestore) this.#display.locked = false;
    if (this.ready || this.#display.locked) return;
    if (sendData) {
      this.#settle(keyboardRestore);
      return;
    }
    const flagged = this.hasTurnFlags && !this.#display.inSscpMode;
    this.#quiet = setTimeout(() => this.#settle(false), flagged ? NO_FLAG_MS : this.#quietMs);
  }

  #settle(bracketEnded: boolean): void {
    const screen = { ...this.#display.screen(), sequence: this.sequence };
    const [, transaction, abendCode] = (this.#sawMessage && ABEND.exec(screen.text.join(""))) || [];
    const ended = bracketEnded || abendCode !== undefined || screen.fields.length === 0;
    const data = this.#held ?? EMPTY;
    [this.#held, this.#sawMessage, this.ready] = [undefined, false, true];
    this.#device.push({ type: ended ? "end-transaction" : "converse", data, screen, transaction, abendCode });
    this.#device.changes.notify();
  }
}
