export type { Session } from "./conversation/attach.ts";
export type { Conversation } from "./conversation/conversation.ts";
export type { ConversationState } from "./conversation/states.ts";
export { Sense, senseMeaning } from "./format/sense.ts";
export { Lu, type LuOptions } from "./lu.ts";
export { SnaError } from "./sna-error.ts";
