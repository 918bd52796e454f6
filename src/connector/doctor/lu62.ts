import { receiveMessage, sendMessage } from "../../agent/appc.ts";
import { messageOf } from "../../base/user-error.ts";
import type { Lu62Settings, System } from "../../catalog/catalog.ts";
import { senseFamily } from "../../sna/format/sense.ts";
import { Sense, type Session, SnaError } from "../../sna/index.ts";
import { LinkError } from "../../sna/io/dlsw-socket.ts";
import { connectLu62, type Lu62Connection } from "../lu62/connection.ts";
import { agentChecks, type Exchange, examineAgent } from "./agent.ts";
import { bindChecks, cnosChecks, linkChecks, modeChecks, nodeOperands, stationOf, unqualified } from "./lu62-checks.ts";
import { StepError, type StepName, type Visit, type Walk } from "./walk.ts";

export const LU62_STEPS: readonly StepName[] = ["TCP", "TLS", "link", "XID", "BIND", "CNOS", "mode"];

const LINK_STEPS = { tcp: "TCP", capabilities: "link", circuit: "link", xid: "XID" } as const;

export async function examineLu62(visit: Visit, settings: Lu62Settings): Promise<void> {
  const { walk, system, programs, maySignOn } = visit;
  walk.skip("TLS", "DLSw has none");
  const connection = await connect(visit, settings);
  try {
    const limited = connection.sessions < settings.sessions ? `; the config asks for ${settings.sessions}` : "";
    walk.pass("CNOS", `we may use ${connection.sessions} sessions of mode ${settings.mode}${limited}`);
    const bind = (): Promise<Session> =>
      connection.bind().catch((error) => {
        throw stepError("mode", error, modeChecks(settings));
      });
    const session = await bind();
    walk.pass("mode", `a session of mode ${settings.mode} is bound`);
    walk.explain("agent", "CICS starts it only after the sign-on");
    if (maySignOn) await examineAgent(walk, system, programs, exchanger(visit, settings, session, bind));
  } finally {
    connection.close("the doctor has finished");
  }
}

async function connect({ walk, tracer, timeoutMs }: Visit, settings: Lu62Settings): Promise<Lu62Connection> {
  let bound = false;
  try {
    return await connectLu62(settings, new AbortController().signal, {
      tracer,
      answerMs: timeoutMs,
      linked(cpName: string | undefined): void {
        passLinkSteps(walk, settings, "XID");
        walk.pass("XID", `${cpName ?? "the host"} accepts ${nodeOperands(settings)}`);
      },
      bound(): void {
        bound = true;
        walk.pass("BIND", `${settings.localLu} has a SNASVCMG session with ${settings.partnerLu}`);
      },
    });
  } catch (error) {
    if (!(error instanceof LinkError)) {
      throw bound ? stepError("CNOS", error, cnosChecks(settings)) : stepError("BIND", error, bindChecks(settings));
    }
    passLinkSteps(walk, settings, LINK_STEPS[error.step]);
    throw stepError(LINK_STEPS[error.step], error, linkChecks(error.step, settings));
  }
}

function passLinkSteps(walk: Walk, settings: Lu62Settings, before: "TCP" | "link" | "XID"): void {
  if (before !== "TCP") walk.pass("TCP", `connected to ${settings.dlsw.host}:${settings.dlsw.port}`);
  if (before === "XID") walk.pass("link", `DLSw capabilities are agreed, and a circuit reaches ${stationOf(settings)}`);
}

function stepError(step: StepName, error: unknown, check: string[]): StepError {
  const cause = messageOf(error);
  // A link ends with a reason in words, and a refused XID has its sense code there.
  const quoted = /\bsense ([0-9A-F]{8})\b/.exec(cause)?.[1];
  const sense = error instanceof SnaError ? error.sense : quoted ? Number.parseInt(quoted, 16) : undefined;
  return new StepError(step, { cause, sense, check });
}

/** Each request is a conversation of its own, because the agent ends after a probe. */
function exchanger(visit: Visit, settings: Lu62Settings, first: Session, bind: () => Promise<Session>): Exchange {
  const { system, timeoutMs } = visit;
  let session = first;
  return async (transaction, request) => {
    if (!session.free) {
      session.deactivate();
      session = await bind();
    }
    let late = false;
    const timer = setTimeout(() => {
      late = true;
      session.deactivate();
    }, timeoutMs);
    try {
      const conversation = session.allocate({ tpName: transaction, ...system.credentials });
      sendMessage(conversation, request);
      return await receiveMessage(conversation);
    } catch (error) {
      if (!(error instanceof SnaError)) throw error;
      if (!late) throw attachError(error, system, settings, transaction);
      const cause = `transaction ${transaction} did not answer within ${timeoutMs / 1000} seconds`;
      const waiting = `CICS: CEMT INQUIRE TASK shows whether ${transaction} waits for MXT or its TRANCLASS`;
      throw new StepError("agent", { cause, check: [waiting, ...agentChecks(system, transaction)] });
    } finally {
      clearTimeout(timer);
    }
  };
}

function attachError(error: SnaError, system: System, { localLu }: Lu62Settings, transaction: string): StepError {
  const fail = (step: StepName, what: string, ...check: string[]): StepError =>
    new StepError(step, { cause: `${what}${error.logText ? `: ${error.logText}` : ""}`, sense: error.sense, check });
  const definition = `CSD: TRANSACTION(${transaction}) must be installed and ENABLED, with PROGRAM(HLAPPC)`;
  const attachsec = `CSD: ATTACHSEC of the CONNECTION with NETNAME(${unqualified(localLu)})`;
  const user = system.credentials?.userId;
  // A refusal that comes in an UNBIND has only its sense code to show for it.
  const isSecurity = senseFamily(error.sense ?? 0) === senseFamily(Sense.SECURITY_NOT_VALID);
  switch (isSecurity ? "CM_SECURITY_NOT_VALID" : error.returnCode) {
    case "CM_SECURITY_NOT_VALID": {
      const config = "hostlink.yaml: the system's userId and password";
      if (error.sense === undefined) return fail("sign-on", error.message, `${attachsec} must be VERIFY`, config);
      if (!user) return fail("sign-on", `transaction ${transaction} is refused without a user`, config, attachsec);
      const racf = `RACF: ${user} must not be revoked or expired, and needs READ on transaction ${transaction}`;
      const refused = `the host refused user ${user} for transaction ${transaction}`;
      return fail("sign-on", refused, config, racf, `${attachsec} must be VERIFY; LOCAL refuses any user id`);
    }
    case "CM_TPN_NOT_RECOGNIZED":
    case "CM_TP_NOT_AVAILABLE_NO_RETRY":
    case "CM_TP_NOT_AVAILABLE_RETRY":
      return fail("agent", `the host did not start transaction ${transaction}`, definition);
    default: {
      const log = "CICS: the message log CSMT has the task's abend code, if it had one";
      return fail("agent", `transaction ${transaction} failed: ${error.message}`, log, definition);
    }
  }
}
