import type { Tracer } from "../../base/tracer.ts";
import type { Lu62Settings } from "../../catalog/catalog.ts";
import { Lu, type Session } from "../../sna/index.ts";
import { connectDlsw } from "../../sna/io/dlsw-socket.ts";

/** A partner that takes longer to answer a BIND or CNOS is taken to refuse it. */
const ANSWER_MS = 10_000;

/** A link with our LU on it, and the session limit agreed. */
export interface Lu62Connection {
  /** How many sessions we may hold as their contention winner. */
  readonly sessions: number;
  /** Gives the reason, once the link is down. */
  readonly down: Promise<string>;
  bind(): Promise<Session>;
  close(reason: string): void;
}

interface ConnectOptions {
  readonly answerMs?: number;
  readonly tracer?: Tracer;
  /** Hears that the link is up, with the partner's CP name if it gave one. */
  linked?(partnerCpName: string | undefined): void;
  /** Hears that the SNASVCMG session is bound. */
  bound?(): void;
}

export async function connectLu62(
  settings: Lu62Settings,
  signal: AbortSignal,
  { answerMs = ANSWER_MS, tracer, linked, bound }: ConnectOptions,
): Promise<Lu62Connection> {
  const { mode, sessions } = settings;
  const link = await connectDlsw({
    ...settings.dlsw,
    local: { cpName: settings.cpName, nodeId: settings.nodeId, mac: settings.localMac, sap: settings.localSap },
    partner: { mac: settings.partnerMac, sap: settings.partnerSap },
    timeoutMs: answerMs,
    signal,
    tracer,
  });
  linked?.(link.partnerCpName);
  let onDown: (reason: string) => void = () => {};
  const down = new Promise<string>((resolve) => {
    onDown = resolve;
  });
  const lu = new Lu(link, {
    localLu: settings.localLu,
    partnerLu: settings.partnerLu,
    modes: { [mode]: { limit: sessions } },
    ruSize: settings.ruSize,
    pacingWindow: settings.pacingWindow,
    adaptivePacing: settings.pacing === "adaptive",
    onDown,
  });
  const close = (reason: string): void => lu.close(reason);
  const stop = (): void => close("the connector is stopping");
  signal.addEventListener("abort", stop);
  void down.then(() => signal.removeEventListener("abort", stop));

  function answered<Answer>(what: string, request: Promise<Answer>, late?: (answer: Answer) => void): Promise<Answer> {
    return new Promise((resolve, reject) => {
      const timer = setTimeout(() => {
        reject(new Error(`${settings.partnerLu} did not answer ${what}`));
        request.then(late, () => {});
      }, answerMs);
      request.then(resolve, reject).finally(() => clearTimeout(timer));
    });
  }

  const bind = (): Promise<Session> => answered("a BIND", lu.activateSession(mode), (session) => session.deactivate());

  try {
    await answered("the BIND for SNASVCMG", lu.activateServiceSession());
    bound?.();
    const wanted = { limit: sessions, localWinners: sessions, partnerWinners: 0 };
    const agreed = await answered("CNOS", lu.changeSessionLimit(mode, wanted));
    const ours = agreed.limit - agreed.partnerWinners;
    if (ours < 1) throw new Error(`${settings.partnerLu} lets us win no session of mode ${mode}`);
    return { sessions: ours, down, close, bind };
  } catch (error) {
    close("start-up failed");
    throw error;
  }
}
