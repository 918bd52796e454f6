import { type ReturnCodeName, senseHex, senseMeaning } from "./format/sense.ts";

export type ReturnCode =
  | ReturnCodeName
  | "CM_ALLOCATE_FAILURE_NO_RETRY"
  | "CM_ALLOCATE_FAILURE_RETRY"
  | "CM_DEALLOCATED_NORMAL"
  | "CM_PROGRAM_PARAMETER_CHECK"
  | "CM_PROGRAM_STATE_CHECK"
  | "CM_RESOURCE_FAILURE_RETRY";

interface Details {
  readonly sense?: number;
  readonly returnCode?: ReturnCode;
  readonly logText?: string;
}

/** Why a verb, a BIND or a change of session limits failed. */
export class SnaError extends Error {
  override name = "SnaError";
  readonly sense?: number;
  /** CPI-C's name for the failure. */
  readonly returnCode?: ReturnCode;
  /** What the partner wrote in its error log variable. */
  readonly logText?: string;

  constructor(reason: string, { sense, returnCode, logText }: Details = {}) {
    super(sense === undefined ? reason : `${reason} (sense ${senseHex(sense)}: ${senseMeaning(sense)})`);
    this.sense = sense;
    this.returnCode = returnCode;
    this.logText = logText;
  }
}
