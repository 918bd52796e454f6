import { Failure } from "../../base/failure.ts";
import type { SocketsSettings, System, TcpSettings } from "../../catalog/catalog.ts";
import type { AgentSocket } from "../sockets/agent-socket.ts";
import { connectStream } from "../sockets/connect.ts";
import { openAgentSocket } from "../sockets/open.ts";
import { OpenError, type OpenStep } from "../sockets/open-error.ts";
import { agentChecks, examineAgent, passAgent } from "./agent.ts";
import { StepError, type StepName, type Visit } from "./walk.ts";

export const SOCKETS_STEPS: readonly StepName[] = ["TCP", "TLS", "link"];

const STEPS = { tcp: "TCP", tls: "TLS", listener: "link", agent: "agent", "sign-on": "sign-on" } as const;

export async function examineSockets(visit: Visit, settings: SocketsSettings): Promise<void> {
  const { walk, system, programs, maySignOn, tracer, timeoutMs } = visit;
  const credentials = maySignOn ? system.credentials : undefined;
  const sockets = new Map<string, AgentSocket>();

  async function open(transaction: string, onStep?: (step: OpenStep) => void): Promise<AgentSocket> {
    try {
      const socket = await openAgentSocket(system, settings, { transaction, credentials, tracer, timeoutMs, onStep });
      sockets.set(transaction, socket);
      return socket;
    } catch (error) {
      throw stepError(error, system, settings, transaction);
    }
  }

  async function exchange(transaction: string, request: Uint8Array): Promise<Uint8Array> {
    const socket = sockets.get(transaction) ?? (await open(transaction));
    let late = false;
    const timer = setTimeout(() => {
      late = true;
      socket.close();
    }, timeoutMs);
    try {
      return await socket.exchange(request);
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      const what = late ? `did not answer within ${timeoutMs / 1000} seconds` : `failed. ${error.message}`;
      const check = ["CICS: the message log CSMT has the task's abend code, if it had one"];
      throw new StepError("agent", { cause: `transaction ${transaction} ${what}`, check });
    } finally {
      clearTimeout(timer);
    }
  }

  try {
    await open(system.transaction, reporter(visit, settings));
    if (maySignOn) await examineAgent(walk, system, programs, exchange);
  } finally {
    for (const socket of sockets.values()) socket.close();
  }
}

/** Any request to an ELM server runs a program, so nothing is sent. */
export async function examineElm(visit: Visit, settings: TcpSettings): Promise<void> {
  const { walk, system, tracer, timeoutMs } = visit;
  walk.skip("link", "ELM has no request that runs no program, so only TCP and TLS are checked");
  try {
    (await connectStream(settings, { tracer, timeoutMs, onStep: reporter(visit, settings) })).destroy();
  } catch (error) {
    throw stepError(error, system, settings, system.transaction);
  }
}

function reporter({ walk, system }: Visit, { host, port, tls }: TcpSettings): (step: OpenStep) => void {
  if (!tls) walk.skip("TLS", "the config has no tls, so passwords and data cross in clear");
  return (step) => {
    if (step === "tcp") walk.pass("TCP", `connected to ${host}:${port}`);
    if (step === "tls") walk.pass("TLS", `the host's certificate is valid for ${tls?.servername ?? host}`);
    if (step === "listener")
      walk.pass("link", `no refusal of transaction ${system.transaction} came from the listener`);
    if (step === "agent") passAgent(walk, system);
  };
}

function stepError(error: unknown, system: System, settings: TcpSettings, transaction: string): unknown {
  if (!(error instanceof OpenError)) return error;
  const check = checks(error.step, system, settings, transaction);
  return new StepError(STEPS[error.step], { cause: error.message, check });
}

function checks(step: OpenStep, system: System, { host, port, tls }: TcpSettings, transaction: string): string[] {
  const { sockets, credentials } = system;
  const key = sockets ? "sockets" : "elm";
  const policy = `AT-TLS: the TTLSRule for port ${port}`;
  switch (step) {
    case "tcp":
      return [
        `Listener: its EZAC entry must have PORT=${port}, and EZAO must have started it`,
        `hostlink.yaml: ${key}.host and ${key}.port, now ${host}:${port}`,
        `Firewalls, and the PORT statement of the TCP/IP profile: port ${port}`,
      ];
    case "tls":
      return [
        `hostlink.yaml: ${key}.tls.ca must hold the signer of the host's certificate, which must name ${tls?.servername ?? host}`,
        `${policy} must be active, with the certificate on its key ring`,
        `AT-TLS: under HandshakeRole ServerWithClientAuth, that ring must trust the signer of ${key}.tls.cert`,
      ];
    case "listener":
      return [
        `CSD: TRANSACTION(${transaction}) and PROGRAM(HLSOCK) must be installed and ENABLED`,
        sockets?.listener === "enhanced"
          ? `Listener: FORMAT=ENHANCED, CSTRAN=${transaction}, MSGLEN=${sockets.messageLength} and PEEKDATA=NO; its SECEXIT, if any`
          : "Listener: FORMAT=STANDARD and MINMSGL=4; its SECEXIT, if any",
        tls
          ? `${policy} may demand a certificate that it trusts in sockets.tls.cert`
          : `${policy}, if any, needs sockets.tls`,
      ];
    case "agent":
      return [...agentChecks(system, transaction), `hostlink.yaml: port ${port} must be a CICS Sockets listener's`];
    case "sign-on":
      return [
        "hostlink.yaml: the system's userId and password",
        `RACF: ${credentials?.userId} must not be revoked or expired`,
        "HLSITE.cpy: SITE-USERS and SITE-DEMAND-TASK-USER",
      ];
  }
}
