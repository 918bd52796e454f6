import { SOCKETS_TRANSACTION } from "../agent/limits.ts";
import type { Stream } from "../agent/stream.ts";
import { streamFormat } from "../agent/stream-format.ts";
import type { Log } from "../base/log.ts";
import type { Address, System } from "../catalog/catalog.ts";
import { MAX_SESSIONS, SANDBOX_NODE } from "../catalog/lu62.ts";
import type { SandboxSpec } from "../catalog/sandbox-spec.ts";
import { type Conversation, Lu, Sense, SnaError } from "../sna/index.ts";
import { listenDlsw } from "../sna/io/dlsw-socket.ts";
import { Agent } from "./agent.ts";
import { appcFront } from "./appc-front.ts";
import { openRegion } from "./region.ts";
import { SocketsFront } from "./sockets-front.ts";
import { listenSockets, type SocketsListener } from "./sockets-listener.ts";
import { listenTerminals, type TerminalListener } from "./terminals/listener.ts";

export interface SandboxOptions {
  readonly system: System;
  readonly spec: SandboxSpec;
  readonly address: Address;
  /** Also listen as CICS Sockets does, on this port of the same host. 0 picks a free one. */
  readonly socketsPort?: number;
  /** Also serve 3270 terminals and printers, likewise. */
  readonly tn3270Port?: number;
  readonly dataDir: string;
  readonly log: Log;
}

export interface Sandbox {
  readonly port: number;
  readonly socketsPort?: number;
  readonly tn3270Port?: number;
  close(): Promise<void>;
}

/** A stand-in region, reached over LU 6.2, CICS Sockets and TN3270E. */
export async function startSandbox(options: SandboxOptions): Promise<Sandbox> {
  const { system, spec, address, socketsPort, tn3270Port, dataDir, log } = options;
  const format = streamFormat(system.codePage);
  const { envelope } = format;
  const region = await openRegion(spec, {
    dataDir,
    copybooks: system.copybooks,
    log: (text) => log.info({ text }, "region message"),
  });

  function refusal({ tpName, type, userId = "", password }: Conversation["attach"]): number | undefined {
    if (!system.transactions.has(tpName)) return Sense.TP_NAME_NOT_RECOGNIZED;
    if (type !== "mapped") return Sense.CONVERSATION_TYPE_MISMATCH;
    if (spec.users && (password === undefined || spec.users.get(userId) !== password)) return Sense.SECURITY_NOT_VALID;
    return undefined;
  }

  function onAttach(conversation: Conversation): void {
    const sense = refusal(conversation.attach);
    if (sense !== undefined) {
      conversation.reject(sense);
      return;
    }
    Agent.run(region, envelope, appcFront(conversation, conversation.attach.userId)).catch((error) => {
      if (!(error instanceof SnaError)) log.error({ stack: error?.stack }, "the agent failed");
      conversation.abend();
    });
  }

  function onStart(stream: Stream, transaction: string): void {
    const front = new SocketsFront({ region, format, users: spec.users }, stream, transaction);
    front.serve().catch((error) => log.error({ stack: error?.stack }, "the agent failed"));
  }

  let sockets: SocketsListener | undefined;
  let terminals: TerminalListener | undefined;
  try {
    if (tn3270Port !== undefined) {
      terminals = await listenTerminals({ address: { ...address, port: tn3270Port }, system, spec, region, log });
    }
    if (socketsPort !== undefined) {
      const transactions = new Set([SOCKETS_TRANSACTION, ...system.transactions]);
      const { codePage } = system;
      sockets = await listenSockets({ address: { ...address, port: socketsPort }, codePage, transactions, onStart });
    }
    const modes = { [SANDBOX_NODE.mode]: { limit: MAX_SESSIONS } };
    const listener = await listenDlsw({ ...address, local: SANDBOX_NODE }, (link) => {
      new Lu(link, { localLu: SANDBOX_NODE.lu, modes, acceptsSecurity: true, onAttach });
    });
    async function close(): Promise<void> {
      await Promise.all([listener.close(), sockets?.close(), terminals?.close()]).finally(() => region.close());
    }
    return { port: listener.port, socketsPort: sockets?.port, tn3270Port: terminals?.port, close };
  } catch (error) {
    await Promise.all([sockets?.close(), terminals?.close()]);
    await region.close();
    throw error;
  }
}
