/** The abend codes that the region itself issues, by the CICS condition or event behind each. */
export const ABEND = {
  FILENOTFOUND: "AEIL",
  NOTFND: "AEIM",
  DUPREC: "AEIN",
  INVREQ: "AEIP",
  IOERR: "AEIQ",
  NOSPACE: "AEIR",
  LENGERR: "AEIV",
  PGMIDERR: "AEI0",
  DEADLOCK: "AFCF",
  LOCK_TIMEOUT: "AKCS",
  PROGRAM_CHECK: "ASRA",
  PURGED: "ATCH",
} as const;

/** The abnormal end of a program. By itself it backs nothing out. */
export class Abend extends Error {
  override name = "Abend";
  readonly code: string;
  /** The program that was running, at the deepest link level. */
  program?: string;

  constructor(code: string, reason: string) {
    super(reason);
    this.code = code;
  }
}

/** The disk failed during a commit, which could not be taken back either. Only a restart shows whether it stands. */
export class InDoubtAbend extends Abend {
  override name = "InDoubtAbend";
}
