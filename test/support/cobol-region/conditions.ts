import type { Outcome } from "./eib.ts";
import { RESP } from "./syntax.ts";

export class Abend extends Error {
  program?: string;

  constructor(
    readonly code: string,
    readonly catchable = true,
  ) {
    super(`abend ${code}`);
  }
}

/** The conditions that the region raises, and the abend that each becomes without RESP. */
const ABENDS = {
  FILENOTFOUND: "AEIL",
  NOTFND: "AEIM",
  DUPREC: "AEIN",
  INVREQ: "AEIP",
  LENGERR: "AEIV",
  PGMIDERR: "AEI0",
  ENDDATA: "AEI2",
  QIDERR: "AEYH",
  NOTALLOC: "AEYY",
  USERIDERR: "AEYX",
  NOTAUTH: "AEY7",
  TERMERR: "ATNI",
  END: "AEXK",
  TASKIDERR: "AEXX",
  CONTAINERERR: "AEZJ",
  TOKENERR: "AEZL",
  CHANNELERR: "AEZV",
  // Its default action is to carry on.
  ENQBUSY: undefined,
};

export class Condition extends Error {
  readonly outcome: Outcome;
  readonly abendCode?: string;

  constructor(name: keyof typeof ABENDS, resp2 = 0, outcome: Outcome = {}) {
    super(name);
    this.outcome = { ...outcome, resp: RESP[name], resp2 };
    this.abendCode = ABENDS[name];
  }
}
