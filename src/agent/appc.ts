import type { Conversation } from "../sna/index.ts";
import { EnvelopeError } from "./envelope-record.ts";
import { MAX_APPC_RECORD, MAX_BODY } from "./limits.ts";

// On a conversation, a message is as many records as it takes, and ends with the turn or the conversation.

const MAX_MESSAGE = MAX_BODY + 1024;

export function sendMessage(conversation: Conversation, message: Uint8Array): void {
  for (let at = 0; at < message.length; at += MAX_APPC_RECORD) {
    conversation.send(message.length <= MAX_APPC_RECORD ? message : message.subarray(at, at + MAX_APPC_RECORD));
  }
}

export async function receiveMessage(conversation: Conversation): Promise<Uint8Array> {
  const records: Uint8Array[] = [];
  let length = 0;
  for (;;) {
    const { record, status } = await conversation.receive();
    if (record?.length) {
      records.push(record);
      length += record.length;
      if (length > MAX_MESSAGE) throw new EnvelopeError(`it is longer than ${MAX_MESSAGE} bytes`);
    }
    if (status === "send" || status === "deallocated") break;
    if (status !== "none") throw new EnvelopeError("it asks for confirmation");
  }
  return records.length === 1 && records[0] ? records[0] : Buffer.concat(records);
}
