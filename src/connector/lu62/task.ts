import { receiveMessage, sendMessage } from "../../agent/appc.ts";
import { Failure } from "../../base/failure.ts";
import { messageOf } from "../../base/user-error.ts";
import { type Conversation, type Session, SnaError } from "../../sna/index.ts";
import { abendFailure } from "../outcome.ts";
import type { Pool } from "../pool.ts";
import type { AgentTask, AttachOptions } from "../transport.ts";

/** Starts the agent's transaction on a session taken from `pool`, and gives the session back at the end. */
export function attachOn(session: Session, pool: Pool<Session>, options: AttachOptions): AgentTask {
  const { transaction, credentials } = options;
  let conversation: Conversation;
  try {
    conversation = session.allocate({
      tpName: transaction,
      userId: credentials?.userId,
      password: credentials?.password,
    });
  } catch (error) {
    pool.release(session);
    throw new Failure(credentials ? "SECURITY_ERROR" : "SYSTEM_ERROR", "not-run", messageOf(error));
  }
  let held = true;

  function giveBack(reusable: boolean): void {
    if (!held) return;
    held = false;
    if (reusable) {
      pool.release(session);
    } else {
      session.deactivate();
      pool.remove(session);
    }
  }

  return {
    async exchange(request: Uint8Array): Promise<Uint8Array> {
      try {
        sendMessage(conversation, request);
        return await receiveMessage(conversation);
      } catch (error) {
        throw error instanceof SnaError ? conversationFailure(error, transaction) : error;
      }
    },
    end: () => giveBack(session.free),
    abandon: () => giveBack(false),
    onLost: (listener) => conversation.onBroken(listener),
  };
}

function conversationFailure(error: SnaError, transaction: string): Failure {
  const sense = error.sense?.toString(16).toUpperCase().padStart(8, "0");
  const members = sense ? { sense } : undefined;
  const refused = `The host did not start transaction ${transaction}: ${error.message}`;
  switch (error.returnCode) {
    case "CM_SECURITY_NOT_VALID":
      return new Failure("SECURITY_ERROR", "not-run", refused, members);
    case "CM_TP_NOT_AVAILABLE_RETRY":
      return new Failure("RESOURCE_SHORTAGE", "not-run", refused, members);
    case "CM_TP_NOT_AVAILABLE_NO_RETRY":
    case "CM_TPN_NOT_RECOGNIZED":
    case "CM_CONVERSATION_TYPE_MISMATCH":
    case "CM_PIP_NOT_SPECIFIED_CORRECTLY":
    case "CM_SYNC_LVL_NOT_SUPPORTED_PGM":
      return new Failure("SYSTEM_ERROR", "not-run", refused, members);
  }
  // The agent itself abended, which it may have done after its syncpoint.
  const abendCode = error.logText?.match(/abend (\w{4})\b/)?.[1];
  if (abendCode) return abendFailure(abendCode, "unknown", `Transaction ${transaction}`, members);
  return new Failure("CICS_DIED", "unknown", `The conversation with the host failed: ${error.message}`, members);
}
