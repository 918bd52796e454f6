import { join } from "node:path";
import { root } from "../needs.ts";
import { compileProgram } from "./compile.ts";
import type { Definitions } from "./region.ts";

const BANK = ["ACCTINQ", "DEPOSIT", "WITHDRAW", "BADPOST"];
const TEST_PROGRAMS = ["ECHO", "SLOW", "SPLIT", "SPLITAB", "CRASH", "CHANNEL"];

/** The settings of HLSITE.cpy. */
export interface Site {
  ledgerFile?: string;
  messageQueue?: string;
  demandSignOn?: boolean;
  demandTaskUser?: boolean;
  programs?: string[];
  users?: string[];
}

function siteCopybook(site: Site) {
  const list = (names: string[]) => names.map((name) => `    05 FILLER PIC X(8) VALUE '${name}'.`);
  const lines = [
    `01 SITE-LEDGER-FILE PIC X(8) VALUE '${site.ledgerFile ?? "HLLEDGER"}'.`,
    `01 SITE-MESSAGE-QUEUE PIC X(4) VALUE '${site.messageQueue ?? "CSMT"}'.`,
    `01 SITE-DEMAND-SIGN-ON PIC X VALUE '${site.demandSignOn ? "Y" : "N"}'.`,
    `01 SITE-DEMAND-TASK-USER PIC X VALUE '${site.demandTaskUser ? "Y" : "N"}'.`,
    "01 SITE-PROGRAMS.",
    ...list(site.programs ?? [...BANK, ...TEST_PROGRAMS, "ABSENT"]),
    "01 SITE-USERS.",
    ...list(site.users ?? ["*"]),
  ];
  return lines.map((line) => `       ${line}\n`).join("");
}

/** The agent as this site compiles it, the bank, and the test programs. */
export async function install(site: Site): Promise<Definitions> {
  const from = (folder: string, names: string[], copybook?: string) =>
    names.map(async (name) => [name, await compileProgram(join(folder, `${name}.cbl`), copybook)] as const);
  const programs = new Map(
    await Promise.all([
      ...from(join(root, "infra/cics"), ["HLAPPC", "HLSOCK"], siteCopybook(site)),
      ...from(join(root, "examples/bank/cobol"), BANK),
      ...from(join(import.meta.dirname, "programs"), TEST_PROGRAMS),
    ]),
  );
  programs.set("HIDDEN", programs.get("ECHO") ?? "");
  const transactions = new Map(Object.entries({ HLNK: "HLAPPC", HLN2: "HLAPPC" }));
  return { programs, transactions, ledgerName: site.ledgerFile };
}
