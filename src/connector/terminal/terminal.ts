import { Failure } from "../../base/failure.ts";
import type { CodePage } from "../../ebcdic/index.ts";
import { Display } from "../../tn3270/display/index.ts";
import { INTERRUPT_KEYS, InputRefused } from "../../tn3270/screen.ts";
import type { SessionRecord } from "../../tn3270/session.ts";
import type { Step, StepResult, TerminalControl, TerminalInput, TerminalStatus } from "../client/terminal-requests.ts";
import type { Device } from "./device.ts";
import { HostWrites } from "./host-writes.ts";
import { StepKeys } from "./step-keys.ts";

/** A host need not answer ATTN or SYSREQ. */
const INTERRUPT_MS = 1000;
/** With the wait for the step's own event, it stays below the time that a function allows its connector. */
const LEAST_FLUSH_MS = 400;

/** A display terminal: what its caller does with it. */
export class Terminal {
  readonly device: Device;
  /** How many steps are under way. */
  stepping = 0;
  readonly #display: Display;
  readonly #host: HostWrites;
  readonly #idle: NodeJS.Timeout;
  #keys: StepKeys | undefined;
  #hasSent = false;

  constructor(device: Device, page: CodePage, quietMs: number, idleMs: number) {
    this.device = device;
    this.#display = new Display(device.item.model, page);
    this.#host = new HostWrites(device, this.#display, page, quietMs);
    this.#idle = setTimeout(() => {
      if (this.stepping) return void this.#idle.refresh();
      this.endWriting();
      device.end("signoff", "it was idle for too long");
    }, idleMs);
  }

  receive(record: SessionRecord): void {
    this.#host.receive(record);
  }

  /** The host's last write becomes an event, even if it never settled. */
  endWriting(): void {
    this.#host.sent();
  }

  dispose(): void {
    clearTimeout(this.#idle);
    this.#host.stop();
  }

  control({ ati, sense }: TerminalControl): Omit<TerminalStatus, "lastEvent"> {
    const host = this.#host;
    this.#idle.refresh();
    if (ati === "hold" && !host.hasTurnFlags) {
      throw new Failure(
        "STATE_CHECK",
        "not-run",
        "The host did not grant contention resolution, so it cannot be held off.",
      );
    }
    if (sense && !host.lastRecord?.refuse(sense)) {
      throw new Failure("STATE_CHECK", "not-run", "The host's last record takes no negative response.");
    }
    host.ati = ati ?? host.ati;
    return { ready: host.ready, ati: host.ati, ...this.#display.size };
  }

  async step(step: Step, waitMs: number): Promise<StepResult> {
    this.stepping++;
    try {
      return await this.#step(step, performance.now() + waitMs);
    } finally {
      this.stepping--;
      this.#idle.refresh();
    }
  }

  async #step(step: Step, deadline: number): Promise<StepResult> {
    const { input, key } = step;
    if (!input) return await this.#answer(step, deadline, "not-run");
    const interrupt = "press" in input && INTERRUPT_KEYS.includes(input.press.key) ? input.press.key : undefined;
    const press = (): Promise<StepResult> => {
      this.#check(step, input, interrupt !== undefined);
      return interrupt ? this.#interrupt(interrupt, step, deadline) : this.#send(input, step, deadline);
    };
    const pressBy = interrupt ? 0 : deadline;
    if (key === undefined) return await this.#awaitTurn(pressBy).then(press);
    this.#keys ??= new StepKeys();
    const earlier = this.#keys.find(key, step);
    if (earlier) return { ...(earlier.result ?? (await this.#answer(step, deadline, "unknown"))), replayed: true };
    return await this.#keys.keep(key, step, this.#awaitTurn(pressBy), press);
  }

  async #awaitTurn(deadline: number): Promise<void> {
    // A screen that is on its way, or only has to fall quiet, is waited for. A host that has the turn is not.
    const coming = (): boolean => !this.#host.ready && !this.device.ended && !(this.#hasSent && this.#display.locked);
    await this.device.changes.until(() => !coming(), deadline - performance.now());
    // No key is pressed while the table is behind, because its screen could not be given out.
    await this.device.flush("not-run", Math.max(deadline - performance.now(), LEAST_FLUSH_MS));
  }

  #check({ answers }: Step, input: TerminalInput, interrupts: boolean): void {
    const { ready, sequence } = this.#host;
    if (this.device.ended) throw new Failure("BAD_INDEX", "not-run", "The terminal has ended.");
    if (answers !== undefined && answers !== sequence) {
      throw new Failure("STALE_SCREEN", "not-run", `The host has written since screen ${answers}.`, { sequence });
    }
    if (ready || interrupts) return;
    throw "transaction" in input
      ? new Failure("TRAN_ACTIVE", "not-run", "The host has the turn, so no transaction can start.")
      : new Failure("NO_CONVERSE", "not-run", "The host has the turn, and waits for no reply.");
  }

  /** Throws at once if the input is refused, so that its key is not used up. */
  #send(input: TerminalInput, step: Step, deadline: number): Promise<StepResult> {
    const type = this.#display.inSscpMode ? "sscp-lu" : "3270";
    this.device.session.send(type, this.#inbound(input));
    this.#hasSent = true;
    this.#host.sent();
    return this.#answer(step, deadline, "unknown");
  }

  #inbound(input: TerminalInput): Uint8Array {
    try {
      if ("press" in input) return this.#display.press(input.press);
      if ("transaction" in input) return this.#display.enterText(input.transaction);
      return this.#display.pressRaw(input.raw);
    } catch (error) {
      if (!(error instanceof InputRefused)) throw error;
      throw new Failure("INVALID_REQUEST", "not-run", error.message.trim(), { errors: error.errors });
    }
  }

  #interrupt(key: string, step: Step, deadline: number): Promise<StepResult> {
    const { session, changes } = this.device;
    const { sequence } = this.#host;
    if (key === "RESET") this.#host.reset();
    else if (key === "ATTN") session.attention();
    else if (!session.systemRequest()) throw new Failure("STATE_CHECK", "not-run", "The host did not grant SYSREQ.");
    const written = (): boolean => key === "RESET" || (this.#host.ready && this.#host.sequence > sequence);
    return changes
      .until(written, Math.min(INTERRUPT_MS, deadline - performance.now()))
      .then(() => this.#answer(step, deadline, "unknown"));
  }

  async #answer({ waitFor = [] }: Step, deadline: number, outcome: "not-run" | "unknown"): Promise<StepResult> {
    const { device } = this;
    const host = this.#host;
    const look = (): StepResult => {
      const screen = this.#display.screen();
      return {
        ...screen,
        ready: host.ready && !device.ended,
        sequence: host.sequence,
        event: device.numbered,
        matched: waitFor.find((text) => screen.text.some((row) => row.includes(text))),
        ended: device.ended,
      };
    };
    // It is taken as it settles: the rest of the host's packet is applied before this function goes on.
    let result: StepResult | undefined;
    const found = (): boolean => {
      if (!host.ready && !device.ended) return false;
      const now = look();
      if (device.ended || waitFor.length === 0 || now.matched !== undefined) result = now;
      return result !== undefined;
    };
    const waitMs = deadline - performance.now();
    await device.changes.until(found, waitMs);
    result ??= { ...look(), timedOut: waitMs > 0 || outcome === "unknown" ? true : undefined };
    await device.flush(outcome);
    return result;
  }
}
