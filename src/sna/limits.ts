/** An Attach must fit in one RU. */
export const MIN_RU_SIZE = 256;
export const MAX_RU_SIZE = 32_768;
/** The largest window that a BIND can state. */
export const MAX_PACING_WINDOW = 63;

/** The longest record of a mapped conversation, in either direction. */
export const MAX_MAPPED_RECORD = 16 * 1024 * 1024;
/** With this much received and unread, a conversation's partner gets no further pacing window. */
export const UNREAD_HIGH_WATER = 256 * 1024;
/** A partner that gets this far ahead of the program, as an unpaced one can, loses the session. */
export const MAX_UNREAD = 2 * MAX_MAPPED_RECORD;
/** Longer error log text is cut. */
export const MAX_LOG_TEXT = 512;
