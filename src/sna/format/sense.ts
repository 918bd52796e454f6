/** Sense codes: category, modifier and two bytes of detail, held as one unsigned 32-bit number. */
export const Sense = {
  SESSION_LIMIT_EXCEEDED: 0x08050000,
  RESOURCE_UNKNOWN: 0x08060000,
  SECURITY_NOT_VALID: 0x080f6051,
  INSUFFICIENT_RESOURCE: 0x08120000,
  BID_REJECT_NO_RTR: 0x08130000,
  BID_REJECT_RTR_FOLLOWS: 0x08140000,
  RTR_NOT_REQUIRED: 0x08190000,
  BACKED_OUT: 0x08240000,
  BACKED_OUT_RESYNC_IN_PROGRESS: 0x08240001,
  INVALID_PARAMETER: 0x08350000,
  ERROR_MESSAGE_FOLLOWS: 0x08460000,
  TP_NOT_AVAILABLE_RETRY: 0x084b6031,
  TP_NOT_AVAILABLE_NO_RETRY: 0x084c0000,
  DEALLOCATE_ABEND_PROGRAM: 0x08640000,
  DEALLOCATE_ABEND_SERVICE: 0x08640001,
  DEALLOCATE_ABEND_TIMER: 0x08640002,
  PROGRAM_ERROR: 0x08890000,
  PROGRAM_ERROR_TRUNCATED: 0x08890001,
  SERVICE_ERROR: 0x08890100,
  SERVICE_ERROR_TRUNCATED: 0x08890101,
  BID_REJECT_BIS_SENT: 0x088b0000,
  RU_DATA_ERROR: 0x10010000,
  RU_LENGTH_ERROR: 0x10020000,
  FUNCTION_NOT_SUPPORTED: 0x10030000,
  CATEGORY_NOT_SUPPORTED: 0x10070000,
  INVALID_FMH: 0x10080000,
  FMH_LENGTH_ERROR: 0x10086000,
  SECURITY_LENGTH_ERROR: 0x10086005,
  PARAMETER_LENGTH_ERROR: 0x10086009,
  UNKNOWN_FMH_COMMAND: 0x1008600b,
  INVALID_LUW_ID: 0x10086011,
  TP_NAME_NOT_RECOGNIZED: 0x10086021,
  PIP_NOT_ALLOWED: 0x10086031,
  PIP_NOT_SPECIFIED_CORRECTLY: 0x10086032,
  CONVERSATION_TYPE_MISMATCH: 0x10086034,
  INVALID_ATTACH_PARAMETER: 0x10086040,
  SYNC_LEVEL_NOT_SUPPORTED: 0x10086041,
  SEQUENCE_ERROR: 0x20010000,
  CHAINING_ERROR: 0x20020000,
  BRACKET_ERROR: 0x20030000,
  DIRECTION_ERROR: 0x20040000,
  UNEXPECTED_RESPONSE: 0x200e0000,
  BIS_ERROR: 0x20100000,
  PACING_OVERRUN: 0x20110000,
  UNEXPECTED_PACING_RESPONSE: 0x20110003,
  UNEXPECTED_SENSE: 0x20120000,
  BB_NOT_ALLOWED: 0x40030000,
  END_BRACKET_NOT_ALLOWED: 0x40040000,
  INCOMPLETE_RH: 0x40050000,
  EXCEPTION_RESPONSE_NOT_ALLOWED: 0x40060000,
  DEFINITE_RESPONSE_NOT_ALLOWED: 0x40070000,
  CD_NOT_ALLOWED: 0x40090000,
  NO_RESPONSE_NOT_ALLOWED: 0x400a0000,
  INVALID_FID: 0x80060000,
  SEGMENTING_ERROR: 0x80070000,
  LU_NOT_ACTIVE: 0x80090000,
  INCOMPLETE_TH: 0x800b0000,
} as const;

const MEANINGS: ReadonlyMap<number, string> = new Map([
  [0x08010000, "the LU, PU or link is not available"],
  [Sense.SESSION_LIMIT_EXCEEDED, "the mode has as many sessions as its limit allows"],
  [Sense.RESOURCE_UNKNOWN, "a name in the request is not known"],
  [0x080f0000, "a security check failed"],
  [Sense.SECURITY_NOT_VALID, "the user id, password or LU verification was refused"],
  [Sense.INSUFFICIENT_RESOURCE, "the receiver has no room for the request"],
  [Sense.BID_REJECT_NO_RTR, "the bid for the session was refused"],
  [Sense.BID_REJECT_RTR_FOLLOWS, "the bid for the session was refused, and an invitation will follow"],
  [Sense.RTR_NOT_REQUIRED, "the invited LU has nothing to send"],
  [0x08210000, "the session parameters, or the mode that names them, are not valid"],
  [Sense.BACKED_OUT, "the unit of work was backed out"],
  [Sense.BACKED_OUT_RESYNC_IN_PROGRESS, "the unit of work is being backed out, and resync is not finished"],
  [Sense.ERROR_MESSAGE_FOLLOWS, "the partner has an error to report in its next request"],
  [0x084b0000, "something the request needs is unavailable for now"],
  [Sense.TP_NOT_AVAILABLE_RETRY, "the transaction program cannot start now, but may later"],
  [Sense.TP_NOT_AVAILABLE_NO_RETRY, "the transaction program cannot start, and a retry will not help"],
  [0x08570000, "an LU of the session is not active, as when CICS has not opened its ACB"],
  [Sense.DEALLOCATE_ABEND_PROGRAM, "the partner program ended abnormally"],
  [Sense.DEALLOCATE_ABEND_SERVICE, "the partner LU ended the conversation abnormally"],
  [Sense.DEALLOCATE_ABEND_TIMER, "the partner ended the conversation after a time-out"],
  [0x087d0000, "the network found no way to the partner LU, or does not know its name"],
  [Sense.PROGRAM_ERROR, "the partner program reported an error"],
  [Sense.PROGRAM_ERROR_TRUNCATED, "the partner program reported an error in the middle of a record"],
  [Sense.SERVICE_ERROR, "the partner LU reported an error"],
  [Sense.SERVICE_ERROR_TRUNCATED, "the partner LU reported an error in the middle of a record"],
  [Sense.BID_REJECT_BIS_SENT, "the bid was refused because the session is closing"],
  [Sense.RU_DATA_ERROR, "the RU holds a value that is not valid"],
  [Sense.RU_LENGTH_ERROR, "the RU is too long or too short"],
  [Sense.FUNCTION_NOT_SUPPORTED, "the receiver does not support the request"],
  [Sense.CATEGORY_NOT_SUPPORTED, "the receiver does not support the RU category"],
  [Sense.INVALID_FMH, "an FM header is not valid"],
  [Sense.FMH_LENGTH_ERROR, "an FM header has the wrong length"],
  [Sense.SECURITY_LENGTH_ERROR, "the security fields of the Attach have the wrong length"],
  [Sense.PARAMETER_LENGTH_ERROR, "a field of the Attach has the wrong length"],
  [Sense.UNKNOWN_FMH_COMMAND, "the command in an FM header is not known"],
  [Sense.INVALID_LUW_ID, "the unit of work id in the Attach is malformed"],
  [Sense.TP_NAME_NOT_RECOGNIZED, "the partner has no transaction program of that name"],
  [Sense.PIP_NOT_ALLOWED, "the transaction program takes no initialization parameters"],
  [Sense.PIP_NOT_SPECIFIED_CORRECTLY, "the initialization parameters do not suit the transaction program"],
  [Sense.CONVERSATION_TYPE_MISMATCH, "the transaction program does not take this type of conversation"],
  [Sense.INVALID_ATTACH_PARAMETER, "the Attach asks for something that the session does not allow"],
  [Sense.SYNC_LEVEL_NOT_SUPPORTED, "the transaction program does not take this sync level"],
  [0x10160000, "a value in the XID does not suit the receiver"],
  [Sense.SEQUENCE_ERROR, "a request has the wrong sequence number"],
  [Sense.CHAINING_ERROR, "a chain began or ended out of order"],
  [Sense.BRACKET_ERROR, "a bracket began or ended out of order"],
  [Sense.DIRECTION_ERROR, "a request came from the side that does not have the turn"],
  [Sense.UNEXPECTED_RESPONSE, "a response answers no request that awaits one"],
  [Sense.BIS_ERROR, "the rules for closing a session with BIS were broken"],
  [Sense.PACING_OVERRUN, "the pacing rules were broken"],
  [Sense.UNEXPECTED_PACING_RESPONSE, "a pacing indicator is on a response that may not carry one"],
  [Sense.UNEXPECTED_SENSE, "a negative response has a sense code that is not allowed there"],
  [Sense.BB_NOT_ALLOWED, "begin bracket is not allowed on this request"],
  [Sense.END_BRACKET_NOT_ALLOWED, "end bracket is not allowed on this request"],
  [Sense.INCOMPLETE_RH, "the message ends inside its RH"],
  [Sense.EXCEPTION_RESPONSE_NOT_ALLOWED, "this request must ask for a definite response"],
  [Sense.DEFINITE_RESPONSE_NOT_ALLOWED, "this request may not ask for a definite response"],
  [Sense.CD_NOT_ALLOWED, "change direction is not allowed on this request"],
  [Sense.NO_RESPONSE_NOT_ALLOWED, "every request must allow a response"],
  [0x80040000, "a node on the path does not know the destination"],
  [Sense.INVALID_FID, "the receiver does not support this type of TH"],
  [Sense.SEGMENTING_ERROR, "segments are out of order or too short"],
  [Sense.LU_NOT_ACTIVE, "the destination LU is not active"],
  [Sense.INCOMPLETE_TH, "the message ends inside its TH"],
]);

const CATEGORIES: ReadonlyMap<number, string> = new Map([
  [0x08, "the request was refused"],
  [0x10, "the request is malformed or not supported"],
  [0x20, "the request does not fit the state of the session"],
  [0x40, "the RH breaks the rules of the session"],
  [0x80, "the request could not be delivered"],
]);

/** The sense code without its two bytes of detail. */
export function senseFamily(sense: number): number {
  return (sense & 0xffff0000) >>> 0;
}

/** Eight hex digits, as host manuals and logs print them. */
export function senseHex(sense: number): string {
  return sense.toString(16).toUpperCase().padStart(8, "0");
}

/** The most exact description that is known: of the code, else its family, else its category. */
export function senseMeaning(sense: number): string {
  const family = senseFamily(sense);
  if (family === Sense.INVALID_PARAMETER) return `the field at byte ${sense & 0xffff} of the request was refused`;
  return MEANINGS.get(sense) ?? MEANINGS.get(family) ?? CATEGORIES.get(sense >>> 24) ?? "the sense code is not known";
}

/** Sense 0835, which points at the RU byte that is refused. */
export function invalidParameterAt(offset: number): number {
  return Sense.INVALID_PARAMETER + Math.min(offset, 0xffff);
}

/** The CPI-C return codes that an FMH-7 can stand for, with their numbers. */
export const ReturnCode = {
  CM_CONVERSATION_TYPE_MISMATCH: 3,
  CM_PIP_NOT_SPECIFIED_CORRECTLY: 5,
  CM_SECURITY_NOT_VALID: 6,
  CM_SYNC_LVL_NOT_SUPPORTED_PGM: 8,
  CM_TPN_NOT_RECOGNIZED: 9,
  CM_TP_NOT_AVAILABLE_NO_RETRY: 10,
  CM_TP_NOT_AVAILABLE_RETRY: 11,
  CM_DEALLOCATED_ABEND: 17,
  CM_PROGRAM_ERROR_NO_TRUNC: 21,
  CM_PROGRAM_ERROR_PURGING: 22,
  CM_PROGRAM_ERROR_TRUNC: 23,
  CM_RESOURCE_FAILURE_NO_RETRY: 26,
  CM_DEALLOCATED_ABEND_SVC: 30,
  CM_DEALLOCATED_ABEND_TIMER: 31,
  CM_SVC_ERROR_NO_TRUNC: 32,
  CM_SVC_ERROR_PURGING: 33,
  CM_SVC_ERROR_TRUNC: 34,
  CM_TAKE_BACKOUT: 100,
} as const;

export type ReturnCodeName = keyof typeof ReturnCode;

const RETURN_CODES: ReadonlyMap<number, ReturnCodeName> = new Map([
  [Sense.TP_NAME_NOT_RECOGNIZED, "CM_TPN_NOT_RECOGNIZED"],
  [Sense.PIP_NOT_ALLOWED, "CM_PIP_NOT_SPECIFIED_CORRECTLY"],
  [Sense.PIP_NOT_SPECIFIED_CORRECTLY, "CM_PIP_NOT_SPECIFIED_CORRECTLY"],
  [Sense.CONVERSATION_TYPE_MISMATCH, "CM_CONVERSATION_TYPE_MISMATCH"],
  [Sense.SYNC_LEVEL_NOT_SUPPORTED, "CM_SYNC_LVL_NOT_SUPPORTED_PGM"],
  [Sense.TP_NOT_AVAILABLE_RETRY, "CM_TP_NOT_AVAILABLE_RETRY"],
  [Sense.TP_NOT_AVAILABLE_NO_RETRY, "CM_TP_NOT_AVAILABLE_NO_RETRY"],
  [Sense.DEALLOCATE_ABEND_PROGRAM, "CM_DEALLOCATED_ABEND"],
  [Sense.PROGRAM_ERROR_TRUNCATED, "CM_PROGRAM_ERROR_TRUNC"],
  [Sense.SERVICE_ERROR_TRUNCATED, "CM_SVC_ERROR_TRUNC"],
  [Sense.BACKED_OUT, "CM_TAKE_BACKOUT"],
  [Sense.BACKED_OUT_RESYNC_IN_PROGRESS, "CM_TAKE_BACKOUT"],
]);

/**
 * What a program is told of an FMH-7. `purging` says that a negative response 0846 came before it.
 * A sense code that LU 6.2 does not define fails the conversation.
 */
export function returnCodeOf(
  sense: number,
  { purging, mapped }: { purging: boolean; mapped: boolean },
): ReturnCodeName {
  switch (sense) {
    case Sense.PROGRAM_ERROR:
      return purging ? "CM_PROGRAM_ERROR_PURGING" : "CM_PROGRAM_ERROR_NO_TRUNC";
    case Sense.SERVICE_ERROR:
      return purging ? "CM_SVC_ERROR_PURGING" : "CM_SVC_ERROR_NO_TRUNC";
    case Sense.DEALLOCATE_ABEND_SERVICE:
      return mapped ? "CM_DEALLOCATED_ABEND" : "CM_DEALLOCATED_ABEND_SVC";
    case Sense.DEALLOCATE_ABEND_TIMER:
      return mapped ? "CM_DEALLOCATED_ABEND" : "CM_DEALLOCATED_ABEND_TIMER";
  }
  if (senseFamily(sense) === senseFamily(Sense.SECURITY_NOT_VALID)) return "CM_SECURITY_NOT_VALID";
  return RETURN_CODES.get(sense) ?? "CM_RESOURCE_FAILURE_NO_RETRY";
}

/** Whether the code says that the Attach was refused, so that the partner's program never ran. */
export function isAllocationError(returnCode: ReturnCodeName): boolean {
  return ReturnCode[returnCode] <= ReturnCode.CM_TP_NOT_AVAILABLE_RETRY;
}

/** Malformed bytes from the partner. `sense` is what the negative response or UNBIND should carry. */
export class FormatError extends Error {
  override name = "FormatError";
  readonly sense: number;

  constructor(sense: number, reason: string) {
    super(`${reason} (sense ${senseHex(sense)})`);
    this.sense = sense;
  }
}
