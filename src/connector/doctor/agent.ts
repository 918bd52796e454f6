import { createEnvelope, ENVELOPE_VERSION, type ReplyHeader } from "../../agent/envelope.ts";
import { EnvelopeError } from "../../agent/envelope-record.ts";
import type { Service, System } from "../../catalog/catalog.ts";
import { type Fault, type ProgramStep, StepError, type Walk } from "./walk.ts";

/** Sends a request to a task of that transaction, and gives the reply. It rejects with a StepError. */
export type Exchange = (transaction: string, request: Uint8Array) => Promise<Uint8Array>;
type Probe = (transaction: string, program?: string) => Promise<ReplyHeader>;

const REQUEST_ID = "DOCTOR";
const LEDGER = "*LEDGER";
const LEDGER_FILE = "the FILE that SITE-LEDGER-FILE in HLSITE.cpy names (HLLEDGER as shipped)";
const NOTAUTH = 70;
const CONDITIONS: Readonly<Record<number, string>> = {
  12: "FILENOTFOUND",
  16: "INVREQ",
  19: "NOTOPEN",
  27: "PGMIDERR",
  [NOTAUTH]: "NOTAUTH",
  84: "DISABLED",
};

/** Each program once under each transaction that its services use. */
export function programSteps(system: System, services: readonly Service[]): ProgramStep[] {
  const own = services.filter((service) => service.system === system.name);
  const raw = [...system.programs].filter((name) => !own.some(({ program }) => program === name));
  const steps = new Map<string, ProgramStep>();
  const add = (program: string, transaction = system.transaction): void => {
    steps.set(`${program} ${transaction}`, { step: "program", program, transaction });
  };
  for (const { program, transaction } of own) add(program, transaction);
  for (const program of raw) add(program);
  return [...steps.values()];
}

export function passAgent(walk: Walk, { transaction }: System): void {
  walk.pass("agent", `transaction ${transaction} is our agent, with protocol version ${ENVELOPE_VERSION}`);
}

/** What to look at when a transaction answers, but not as our agent would. */
export function agentChecks(system: System, transaction: string): string[] {
  const program = system.sockets ? "HLSOCK" : "HLAPPC";
  return [
    `CSD: TRANSACTION(${transaction}) must name PROGRAM(${program})`,
    `Load library: ${program} must be compiled with this release's HLENV.cpy, and then given NEWCOPY`,
    `hostlink.yaml: codePage is ${system.codePage}, and must be the region's`,
  ];
}

/** The steps from the agent on. Every request is a PROB, which runs no program. */
export async function examineAgent(
  walk: Walk,
  system: System,
  programs: readonly ProgramStep[],
  exchange: Exchange,
): Promise<void> {
  const probe = prober(system, exchange);
  const greeting = await probe(system.transaction);
  if (!["OKAY", "SIGN", "AUTH"].includes(greeting.result)) {
    throw new StepError("agent", unexpected(greeting, system, system.transaction));
  }
  passAgent(walk, system);
  if (greeting.result !== "OKAY") throw new StepError("sign-on", userFault(greeting, system));
  if (system.credentials) walk.pass("sign-on", `user ${system.credentials.userId} is accepted`);
  else walk.skip("sign-on", "the config has no userId, and the host asks for none");

  const broken = new Set<string>();
  for (const step of programs) {
    const { program, transaction } = step;
    if (broken.has(transaction)) continue;
    try {
      const reply = await probe(transaction, program);
      if (reply.result === "OKAY") walk.pass(step, "is allowed, defined and enabled");
      else walk.fail(step, programFault(reply, system, step));
    } catch (error) {
      if (!(error instanceof StepError)) throw error;
      walk.fail(step, error.fault);
      walk.passwordRefused = error.step === "sign-on";
      if (walk.passwordRefused || transaction === system.transaction) return;
      broken.add(transaction);
    }
  }
  await examineLedger(walk, system, probe);
}

async function examineLedger(walk: Walk, system: System, probe: Probe): Promise<void> {
  try {
    const reply = await probe(system.transaction, LEDGER);
    if (reply.result === "OKAY") walk.pass("ledger", "is open and recoverable");
    else if (reply.result === "LEDG") walk.fail("ledger", ledgerFault(reply));
    else walk.fail("ledger", unexpected(reply, system, system.transaction));
  } catch (error) {
    if (!(error instanceof StepError)) throw error;
    walk.fail("ledger", error.fault);
    walk.passwordRefused = error.step === "sign-on";
  }
}

function prober(system: System, exchange: Exchange): Probe {
  const { request, reply } = createEnvelope(system.codePage);
  return async (transaction, programName) => {
    try {
      const bytes = await exchange(transaction, request.encode({ requestId: REQUEST_ID, verb: "PROB", programName }));
      return reply.decode(bytes).header;
    } catch (error) {
      if (!(error instanceof EnvelopeError)) throw error;
      const cause = `the reply of transaction ${transaction} is not our agent's: ${error.message}`;
      throw new StepError("agent", { cause, check: agentChecks(system, transaction) });
    }
  };
}

function userFault({ result }: ReplyHeader, { credentials }: System): Fault {
  const user = credentials ? `user ${credentials.userId}` : "the task's default user";
  if (result === "AUTH") return { cause: `the agent does not allow ${user}`, check: ["HLSITE.cpy: SITE-USERS"] };
  return {
    cause: "the agent demands a sign-on, and the config has no user",
    check: ["hostlink.yaml: the system's userId and password", "HLSITE.cpy: SITE-DEMAND-SIGN-ON"],
  };
}

function programFault(reply: ReplyHeader, system: System, { program, transaction }: ProgramStep): Fault {
  if (reply.result === "PGID") {
    return {
      cause: `is not defined, is disabled or cannot be loaded${condition(reply)}`,
      check: [`CSD: PROGRAM(${program}) must be installed and ENABLED, with its module in DFHRPL or a LIBRARY`],
    };
  }
  if (reply.result !== "AUTH") return unexpected(reply, system, transaction);
  const list = `HLSITE.cpy: SITE-PROGRAMS must list ${program}; compile the agent again after a change`;
  const rights = `RACF: the task's user needs READ on program ${program} (XPPT), and on INQUIRE PROGRAM (XCMD)`;
  return { cause: `is not allowed${condition(reply)}`, check: reply.cicsResp ? [rights] : [list] };
}

function ledgerFault(reply: ReplyHeader): Fault {
  const definition = `CSD: ${LEDGER_FILE} must be installed and ENABLED, with RECOVERY(BACKOUTONLY)`;
  const check = [definition, "ICF catalog: under RLS, the cluster must have LOG(UNDO)"];
  if (!reply.cicsResp) return { cause: "is closed, disabled or not recoverable, so keys are not safe to use", check };
  const rights = "RACF: the task's user needs UPDATE on the ledger's FILE (XFCT), and READ on INQUIRE FILE (XCMD)";
  return { cause: `cannot be checked${condition(reply)}`, check: reply.cicsResp === NOTAUTH ? [rights] : check };
}

function unexpected(reply: ReplyHeader, system: System, transaction: string): Fault {
  const abend = reply.abendCode ? ` ${reply.abendCode}` : "";
  const cause = `the agent answered a probe with ${reply.result}${abend}${condition(reply)}`;
  return { cause, check: agentChecks(system, transaction) };
}

function condition({ cicsResp = 0, cicsResp2 = 0 }: ReplyHeader): string {
  if (cicsResp === 0) return "";
  return ` (${[CONDITIONS[cicsResp] ?? [], `RESP ${cicsResp}`, `RESP2 ${cicsResp2}`].flat().join(", ")})`;
}
