import { receiveMessage, sendMessage } from "../agent/appc.ts";
import type { Conversation } from "../sna/index.ts";
import type { Front } from "./agent.ts";

export function appcFront(conversation: Conversation, userId: string | undefined): Front {
  return {
    transaction: conversation.attach.tpName,
    userId,
    receive: () => receiveMessage(conversation),
    send(reply: Uint8Array, last: boolean): void {
      sendMessage(conversation, reply);
      if (last) conversation.deallocate();
    },
    abandon: () => conversation.abend(),
    onLost: (listener) => conversation.onBroken(listener),
  };
}
