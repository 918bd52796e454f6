import { createEnvelope } from "../agent/envelope.ts";
import type { Log } from "../base/log.ts";
import type { Address, System } from "../catalog/catalog.ts";
import { MAX_SESSIONS, SANDBOX_NODE } from "../catalog/lu62.ts";
import type { SandboxSpec } from "../catalog/sandbox-spec.ts";
import { type Conversation, Lu, Sense, SnaError } from "../sna/index.ts";
import { listenDlsw } from "../sna/io/dlsw-socket.ts";
import { Agent } from "./agent.ts";
import { appcFront } from "./appc-front.ts";
import { openRegion } from "./region.ts";

export interface SandboxOptions {
  readonly system: System;
  readonly spec: SandboxSpec;
  readonly address: Address;
  readonly dataDir: string;
  readonly log: Log;
}

export interface Sandbox {
  readonly port: number;
  close(): Promise<void>;
}

/** A stand-in region, reached over LU 6.2. */
export async function startSandbox({ system, spec, address, dataDir, log }: SandboxOptions): Promise<Sandbox> {
  const envelope = createEnvelope(system.codePage);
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

  try {
    const modes = { [SANDBOX_NODE.mode]: { limit: MAX_SESSIONS } };
    const listener = await listenDlsw({ ...address, local: SANDBOX_NODE }, (link) => {
      new Lu(link, { localLu: SANDBOX_NODE.lu, modes, acceptsSecurity: true, onAttach });
    });
    return { port: listener.port, close: () => listener.close().finally(() => region.close()) };
  } catch (error) {
    await region.close();
    throw error;
  }
}
