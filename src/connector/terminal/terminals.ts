import { Failure } from "../../base/failure.ts";
import type { Log } from "../../base/log.ts";
import type { System, TerminalLimits } from "../../catalog/catalog.ts";
import { codePage, ebcdicPage } from "../../ebcdic/index.ts";
import type { TerminalItem, TerminalItems } from "../../state/terminals.ts";
import type { ClientSession } from "../../tn3270/session.ts";
import type { AddTerminal, Step, StepResult, TerminalControl, TerminalStatus } from "../client/terminal-requests.ts";
import { type Owned, OwnerLost, type Waiting } from "../interface.ts";
import type { Recorder } from "../recorder.ts";
import { connectDevice } from "./connect.ts";
import { Device, type DeviceContext } from "./device.ts";
import { PrintSpool } from "./print-spool.ts";
import { Terminal } from "./terminal.ts";

interface TerminalsOptions {
  readonly owner: string;
  readonly items: TerminalItems;
  readonly recorder: Recorder;
  readonly limits: TerminalLimits;
  readonly log: Log;
}

/** The longest delay that a timer takes. */
const MAX_TIMER_MS = 2 ** 31 - 1;
const CLOSING_MS = 10_000;
const CLOSING_AT_ONCE = 50;

/** The terminals and printers that this connector owns. Each stays until its end is in the table. */
export class Terminals {
  readonly #options: TerminalsOptions;
  readonly #context: DeviceContext;
  readonly #held: Map<string, Terminal | PrintSpool> = new Map();
  readonly #counts: Map<string, number> = new Map();
  readonly #renewing: NodeJS.Timeout;
  #closed = false;

  constructor(options: TerminalsOptions) {
    this.#options = options;
    this.#context = {
      ...options,
      gone: (item): void => {
        this.#held.get(item.id)?.dispose();
        if (this.#held.delete(item.id)) this.#count(item, -1);
      },
    };
    this.#renewing = setInterval(
      () => void this.#renew(),
      Math.min(options.limits.retentionMs / 3, MAX_TIMER_MS),
    ).unref();
  }

  get isStepping(): boolean {
    return [...this.#held.values()].some((held) => held instanceof Terminal && held.stepping > 0);
  }

  async add(request: AddTerminal, system: System): Promise<TerminalItem & TerminalStatus> {
    const { tn3270 } = system;
    const { owner, items, limits } = this.#options;
    if (!tn3270) throw new Failure("UNKNOWN_SERVER", "not-run", `System ${system.name} has no terminals.`);
    this.#checkRoom(`system ${system.name}`, tn3270.maxTerminals, `System ${system.name}`);
    this.#checkRoom(`caller ${request.caller}`, limits.maxPerCaller, "This caller");
    this.#count(request, 1);
    let session: ClientSession | undefined;
    try {
      session = await connectDevice(tn3270, request);
      const { id, kind, caller, model } = request;
      const { luName: netname, protocol, functions } = session.details;
      const item = {
        id,
        kind,
        caller,
        model,
        owner,
        system: system.name,
        netname,
        protocol,
        functions: functions.join(" "),
      };
      await items.create(item);
      const device = new Device(item, session, this.#context);
      const page = ebcdicPage(codePage(system.codePage));
      this.#start(
        kind === "printer" ? new PrintSpool(device, page) : new Terminal(device, page, tn3270.quietMs, limits.idleMs),
      );
      return { ...item, ...this.#status(id, {}) };
    } catch (error) {
      session?.close();
      this.#count(request, -1);
      throw error;
    }
  }

  async step(request: Owned & Waiting & Step): Promise<StepResult> {
    const terminal = this.#find(request.id);
    if (!(terminal instanceof Terminal)) throw new Failure("BAD_INDEX", "not-run", "A printer has no screen.");
    return await terminal.step(request, request.waitMs);
  }

  async control(request: Owned & Waiting & TerminalControl): Promise<TerminalStatus> {
    const { id, end, after, waitMs } = request;
    const held = this.#find(id);
    const { device } = held;
    const status = this.#status(id, request);
    if (end) {
      this.#end(held, "signoff", "its caller deleted it");
      await device.flush("unknown");
    }
    if (after !== undefined) await device.changes.until(() => device.stored > after || !this.#held.has(id), waitMs);
    return { ...status, lastEvent: device.stored };
  }

  async close(): Promise<void> {
    this.#closed = true;
    clearInterval(this.#renewing);
    const all = [...this.#held.values()];
    // Thousands of writes at once would all time out.
    const deadline = performance.now() + CLOSING_MS;
    for (let at = 0; at < all.length; at += CLOSING_AT_ONCE) {
      const some = all.slice(at, at + CLOSING_AT_ONCE);
      for (const held of some) this.#end(held, "shutdown", "the connector stopped");
      await Promise.allSettled(some.map(({ device }) => device.flush("unknown", deadline - performance.now())));
    }
    for (const held of all) held.dispose();
  }

  #start(held: Terminal | PrintSpool): void {
    const { device } = held;
    this.#held.set(device.item.id, held);
    device.session.listen({
      record: (record): void => {
        try {
          if (!device.ended) held.receive(record);
        } catch (error) {
          this.#options.log.error(
            { terminal: device.item.netname, ...Failure.from(error).logFields },
            "terminal failed",
          );
          device.end("failed", "the gateway could not process the host's data");
        }
      },
      closed: (reason): void => this.#end(held, "out-of-service", reason),
    });
    if (this.#closed) device.end("shutdown", "the connector stopped");
  }

  #end(held: Terminal | PrintSpool, ...why: Parameters<Device["end"]>): void {
    held.endWriting();
    held.device.end(...why);
  }

  #status(id: string, control: TerminalControl): TerminalStatus {
    const held = this.#find(id);
    return { ...(held instanceof Terminal && held.control(control)), lastEvent: held.device.stored };
  }

  #find(id: string): Terminal | PrintSpool {
    const held = this.#held.get(id);
    if (!held) throw new OwnerLost(false);
    return held;
  }

  #checkRoom(name: string, limit: number, who: string): void {
    if ((this.#counts.get(name) ?? 0) < limit) return;
    throw new Failure("MAX_TERMS", "not-run", `${who} has its ${limit} terminals and printers.`);
  }

  #count({ system, caller }: Pick<TerminalItem, "system" | "caller">, change: number): void {
    for (const name of [`system ${system}`, `caller ${caller}`]) {
      const count = (this.#counts.get(name) ?? 0) + change;
      if (count > 0) this.#counts.set(name, count);
      else this.#counts.delete(name);
    }
  }

  /** A printer may live for longer than its item is kept. */
  async #renew(): Promise<void> {
    for (const { device } of this.#held.values()) {
      await this.#options.items.update(device.item, { lastEvent: device.stored }).catch(() => {});
    }
  }
}
