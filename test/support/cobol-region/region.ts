import { setMaxListeners } from "node:events";
import { MAX_SESSIONS, SANDBOX_NODE } from "../../../src/catalog/lu62.ts";
import { type Conversation, Lu, Sense } from "../../../src/sna/index.ts";
import { listenDlsw } from "../../../src/sna/io/dlsw-socket.ts";
import { PrincipalFacility } from "./appc.ts";
import { compileRunner } from "./compile.ts";
import { KeyedFile } from "./files.ts";
import { LinkLevels } from "./link-level.ts";
import { listen, SOCKETS_TRANSACTION } from "./listener.ts";
import { Locks } from "./locks.ts";
import { type Region, Task } from "./task.ts";

export interface RegionOptions {
  /** With users, APPC has ATTACHSEC(VERIFY). Without, it has LOCAL, which rejects a user id. */
  users?: Record<string, string>;
  ledger?: "recoverable" | "unrecoverable" | "missing";
  listener?: "standard" | "enhanced";
  /** False: INQUIRE TASK answers NOTAUTH. */
  inquireTask?: boolean;
}

export interface Definitions {
  /** The module of each program. The listener's transaction runs HLSOCK. */
  programs: Map<string, string>;
  /** The program of each APPC transaction. */
  transactions: Map<string, string>;
  ledgerName?: string;
}

/** Accounts 1 to 1000, at 1000.00 USD. */
function accountsFile() {
  const records = Array.from({ length: 1000 }, (_, at) => {
    const record = Buffer.from(`${String(at + 1).padStart(8, "0")}-------USD`.padEnd(32));
    record.write("0000000100000c", 8, "hex");
    return record;
  });
  return new KeyedFile({ name: "ACCOUNTS", keyLength: 8, maxLength: 32, recoverable: true }, records);
}

export async function openRegion(definitions: Definitions, options: RegionOptions = {}) {
  const { programs, transactions, ledgerName = "HLLEDGER" } = definitions;
  const recoverable = options.ledger !== "unrecoverable";
  const ledger = new KeyedFile({ name: ledgerName, keyLength: 36, maxLength: 32_761, recoverable });
  const files = options.ledger === "missing" ? [accountsFile()] : [accountsFile(), ledger];
  const stop = new AbortController();
  setMaxListeners(0, stop.signal);
  const region: Region = {
    programs,
    files: new Map(files.map((file) => [file.definition.name, file])),
    users: options.users && new Map(Object.entries(options.users)),
    inquireTask: options.inquireTask ?? true,
    locks: new Locks(),
    levels: new LinkLevels(await compileRunner()),
    messages: [],
    stopping: stop.signal,
  };
  const running = new Set<Promise<unknown>>();
  const misuses: unknown[] = [];

  function start(task: Task, program: string) {
    const run = task.run(program).catch((error) => misuses.push(error));
    running.add(run);
    void run.then(() => running.delete(run));
  }

  function refusal({ tpName, type, syncLevel, userId, password }: Conversation["attach"]) {
    const verified = password !== undefined && region.users?.get(userId ?? "") === password;
    if (region.users ? !verified : userId !== undefined) return Sense.SECURITY_NOT_VALID;
    if (!transactions.has(tpName)) return Sense.TP_NAME_NOT_RECOGNIZED;
    if (type !== "mapped") return Sense.CONVERSATION_TYPE_MISMATCH;
    return syncLevel === "none" ? undefined : 0x1008_6041;
  }

  function onAttach(conversation: Conversation) {
    const sense = refusal(conversation.attach);
    if (sense !== undefined) return conversation.reject(sense);
    const task = new Task(region, conversation.attach.tpName);
    task.userId = conversation.attach.userId ?? task.userId;
    task.conversation = new PrincipalFacility(conversation);
    start(task, transactions.get(task.transaction) ?? "");
  }

  const modes = { [SANDBOX_NODE.mode]: { limit: MAX_SESSIONS } };
  const dlsw = await listenDlsw({ host: "127.0.0.1", port: 0, local: SANDBOX_NODE }, (link) => {
    new Lu(link, { localLu: SANDBOX_NODE.lu, modes, acceptsSecurity: true, onAttach });
  });
  const listener = await listen(options.listener === "enhanced", (socket, startData) => {
    start(Object.assign(new Task(region, SOCKETS_TRANSACTION), { socket, startData }), "HLSOCK");
  });

  async function shutDown() {
    stop.abort();
    await Promise.all([region.levels.close(), dlsw.close(), listener.close()]);
    await Promise.all(running);
    if (misuses.length > 0) throw misuses[0];
  }
  let closed: Promise<void> | undefined;

  return {
    dlswPort: dlsw.port,
    socketsPort: listener.port,
    /** Committed records. */
    ledgerSize: () => ledger.committed.size,
    tasks: () => running.size,
    /** What was written to CSMT, with the abends of tasks and GnuCOBOL's run-time errors. */
    messages: () => [...region.messages],
    /** Rejects if a program misused a command, as with a halfword where CICS stores a fullword. */
    close: () => (closed ??= shutDown()),
  };
}
