/** ECI's limit. With the header it still fits one APPC record. */
export const MAX_COMMAREA = 32_500;

/** CICS abends AZCE on a mapped record longer than 32,767 bytes with its own 4-byte prefix. */
export const MAX_APPC_RECORD = 32_763;

/** The data of all containers together. In base64 it still fits the 6 MB of a Lambda event. */
export const MAX_CHANNEL_BYTES = 4 * 1024 * 1024;
export const MAX_CONTAINERS = 1000;

/** The longest body of a message, in either direction: a full channel, with a header for each container. */
export const MAX_BODY = MAX_CHANNEL_BYTES + MAX_CONTAINERS * 24;

export const DEFAULT_TRANSACTION = "HLNK";
export const SOCKETS_TRANSACTION = "HLNS";
