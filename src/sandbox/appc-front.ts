import { receiveMessage, sendMessage } from "../agent/appc.ts";
import type { Conversation } from "../sna/index.ts";
import type { Front } from "./agent.ts";

export function appcFront(conversation: Conversation, userId: string | undefined): Front {
  return {
    transaction: conversation.attach.tpName,
    userId,
    receive: () => receiveMessage(conversation),
    finish(reply: Uint8Array): void {
      sendMessage(conversation, reply);
      conversation.deallocate();
    },
    onLost: (listener) => conversation.onBroken(listener),
  };
}
