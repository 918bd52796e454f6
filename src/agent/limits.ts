/** ECI's limit. With the header it still fits one APPC record. */
export const MAX_COMMAREA = 32_500;

/** CICS abends AZCE on a mapped record longer than 32,767 bytes with its own 4-byte prefix. */
export const MAX_APPC_RECORD = 32_763;

/** The longest body of a message, in either direction. */
export const MAX_BODY = MAX_COMMAREA;

export const DEFAULT_TRANSACTION = "HLNK";
