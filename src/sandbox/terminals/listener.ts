import type { Log } from "../../base/log.ts";
import type { Address, System } from "../../catalog/catalog.ts";
import type { SandboxSpec } from "../../catalog/sandbox-spec.ts";
import { codePage, ebcdicPage } from "../../ebcdic/index.ts";
import { listenTn3270 } from "../../tn3270/io/index.ts";
import type { HostSession } from "../../tn3270/session.ts";
import { PRINTER } from "../../tn3270/telnet/codes.ts";
import { moduleProgram } from "../programs/module-program.ts";
import type { Region } from "../region.ts";
import type { LoadedTransaction } from "./dialogue.ts";
import { LuPool } from "./lu-pool.ts";
import { Printers } from "./printers.ts";
import { signOff, signOn } from "./sign-on.ts";
import { HostTerminal, type TerminalRegion } from "./terminal.ts";

export interface TerminalListener {
  readonly port: number;
  close(): Promise<void>;
}

interface TerminalOptions {
  readonly address: Address;
  readonly system: System;
  readonly spec: SandboxSpec;
  readonly region: Region;
  readonly log: Log;
}

/** The region's TN3270E server. */
export async function listenTerminals({
  address,
  system,
  spec,
  region,
  log,
}: TerminalOptions): Promise<TerminalListener> {
  const page = ebcdicPage(codePage(system.codePage));
  const pool = new LuPool();
  const printers = new Printers(page);
  const terminals = new Map<string, HostTerminal>();
  const shared: TerminalRegion = {
    region,
    page,
    log,
    transactions: await loadTransactions(spec, system),
    needsSignOn: spec.users !== undefined,
    print: (terminal, text, printer) => printers.print(printer ?? pool.printerOf(terminal) ?? "", text),
  };

  function onSession(session: HostSession): void {
    const { deviceType, luName = "" } = session.details;
    if (deviceType === PRINTER) {
      printers.add(luName, session);
      return;
    }
    const terminal = new HostTerminal(luName, session, shared);
    terminals.set(luName, terminal);
    terminal.open();
  }

  function release(luName: string): void {
    terminals.get(luName)?.end();
    terminals.delete(luName);
    printers.remove(luName);
    pool.release(luName);
  }

  return listenTn3270({ ...address, assign: (request) => pool.assign(request), release }, onSession);
}

async function loadTransactions(spec: SandboxSpec, system: System): Promise<Map<string, LoadedTransaction>> {
  const transactions = new Map<string, LoadedTransaction>([
    ["CESN", (_, dialogue): void => signOn(dialogue, spec.users)],
    ["CESF", (_, dialogue): void => signOff(dialogue)],
  ]);
  for (const [id, path] of spec.transactions ?? []) {
    const program = await moduleProgram(`transaction ${id}`, path, system.copybooks);
    transactions.set(id, (execution, dialogue) =>
      program(execution, Buffer.alloc(0), undefined, (cics, commands) => dialogue.extend(cics, commands, execution)),
    );
  }
  return transactions;
}
