import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { scratch } from "../../support/scratch.ts";
import { type Cell, entries, type Item } from "./layouts.ts";

export interface Trial {
  record: Item;
  cells: Cell[];
}

const NUMBER_WIDTH = 6;

function statements({ name, field, subscripts, literal }: Cell) {
  const item = subscripts.length > 0 ? `${name} (${subscripts.join(" ")})` : name;
  const locate = `SET HERE TO ADDRESS OF ${item}`;
  if (!field.fullwordAligned) return `MOVE ${literal} TO ${item} ${locate} MOVE LENGTH OF ${item} TO SPAN PERFORM SHOW`;
  const copy = `SET ADDRESS OF EIGHT TO HERE MOVE ${name}-BYTES TO EIGHT`;
  return `MOVE ${literal} TO ${name}-VALUE ${locate} ${copy} MOVE 8 TO SPAN PERFORM SHOW`;
}

function source(trials: Trial[]) {
  const cells = trials.flatMap((trial) => trial.cells);
  const spares = cells.flatMap(({ name, field }) =>
    field.fullwordAligned ? [`01 ${name}-BYTES. 02 ${name}-VALUE ${field.fullwordAligned}.`] : [],
  );
  return [
    "IDENTIFICATION DIVISION. PROGRAM-ID. TRIALS. DATA DIVISION. WORKING-STORAGE SECTION.",
    "01 BASE POINTER. 01 BASE-N REDEFINES BASE PIC 9(18) COMP-5.",
    "01 HERE POINTER. 01 HERE-N REDEFINES HERE PIC 9(18) COMP-5.",
    `01 PLACE. 02 DISTANCE PIC 9(${NUMBER_WIDTH}). 02 SPAN PIC 9(${NUMBER_WIDTH}).`,
    ...new Set(spares),
    ...[...new Set(trials.map(({ record }) => record))].flatMap((record) => entries(record, "gnu")),
    "LINKAGE SECTION. 01 EIGHT PIC X(8). 01 WHOLE PIC X(99999).",
    "PROCEDURE DIVISION.",
    ...trials.flatMap(({ record, cells }) => [
      `SET BASE TO ADDRESS OF ${record.name} SET ADDRESS OF WHOLE TO BASE`,
      ...cells.map(statements),
      `MOVE FUNCTION LENGTH (${record.name}) TO SPAN DISPLAY SPAN WHOLE (1:SPAN) NO ADVANCING.`,
    ]),
    "STOP RUN.",
    "SHOW. COMPUTE DISTANCE = HERE-N - BASE-N DISPLAY PLACE NO ADVANCING.\n",
  ].join("\n");
}

/** Compiles and runs one program that fills every record. Gives each record's bytes, and where its cells lie. */
export function runGnuCobol(trials: Trial[], flags: string[]) {
  const cwd = scratch({ "trials.cob": source(trials) });
  const dialect = ["-std=ibm", "-fodoslide", "-flarger-redefines-ok"];
  execFileSync("cobc", ["-x", "-free", "-w", "-O0", ...dialect, ...flags, "trials.cob"], { cwd, stdio: "pipe" });
  const output = execFileSync(join(cwd, "trials"), { maxBuffer: 1 << 26, timeout: 10_000 });
  let at = 0;
  const take = (length: number) => {
    at += length;
    return output.subarray(at - length, at);
  };
  const number = () => Number(take(NUMBER_WIDTH).toString());
  return trials.map(({ cells }) => ({
    cells: cells.map((cell) => ({ ...cell, offset: number(), length: number() })),
    bytes: take(number()),
  }));
}
