export const EIB_FLAGS = ["EIBCOMPL", "EIBRECV", "EIBFREE", "EIBERR", "EIBCONF", "EIBNODAT"] as const;
export type EibFlag = (typeof EIB_FLAGS)[number];

/** DFHEIGDI is the number of the label to go to, as in IBM's translator. */
export const EIB_DECLARATION = `
01 DFHEIBLK.
  02 EIBTRNID PIC X(4).
  02 EIBTASKN PIC S9(7) COMP-3.
  02 EIBCALEN PIC S9(4) COMP.
  02 DFHEIGDI PIC S9(4) COMP.
  02 EIBRESP PIC S9(8) COMP.
  02 EIBRESP2 PIC S9(8) COMP.
  02 EIBERRCD PIC X(4).
${EIB_FLAGS.map((flag) => `  02 ${flag} PIC X.`).join("\n")}
`;

/** What one command leaves in the EIB. The next overwrites all of it. */
export interface Outcome {
  resp?: number;
  resp2?: number;
  label?: number;
  errorCode?: number;
  flags?: EibFlag[];
}

export function encodeEib(task: { transaction: string; number: number }, commareaLength: number, outcome: Outcome) {
  const eib = Buffer.alloc(24 + EIB_FLAGS.length);
  eib.write(task.transaction.padEnd(4), "latin1");
  eib.write(`${String(task.number).padStart(7, "0")}c`, 4, "hex");
  eib.writeInt16BE(commareaLength, 8);
  eib.writeInt16BE(outcome.label ?? 0, 10);
  eib.writeInt32BE(outcome.resp ?? 0, 12);
  eib.writeInt32BE(outcome.resp2 ?? 0, 16);
  eib.writeUInt32BE(outcome.errorCode ?? 0, 20);
  for (const flag of outcome.flags ?? []) eib[24 + EIB_FLAGS.indexOf(flag)] = 0xff;
  return eib;
}
