import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { connect, isIP, type Socket } from "node:net";
import { connect as connectTls, createSecureContext, type SecureContext } from "node:tls";
import { Stream } from "../../agent/stream.ts";
import type { Tracer } from "../../base/tracer.ts";
import { messageOf } from "../../base/user-error.ts";
import type { TcpSettings, TlsSettings } from "../../catalog/catalog.ts";
import { OpenError, type OpenStep } from "./open-error.ts";

export const OPEN_MS = 10_000;
const KEEP_ALIVE_MS = 15_000;

export interface ConnectOptions {
  readonly tracer?: Tracer;
  readonly signal?: AbortSignal;
  /** For each step. */
  readonly timeoutMs?: number;
  /** Hears of each step that has succeeded. */
  readonly onStep?: (step: OpenStep) => void;
}

/** Makes the TCP connection, and the TLS handshake if the settings ask for one. It rejects with an OpenError. */
export async function connectStream({ host, port, tls }: TcpSettings, options: ConnectOptions): Promise<Stream> {
  const { tracer, signal, timeoutMs = OPEN_MS, onStep } = options;

  async function reach(step: OpenStep, socket: Socket, event: string, what: string): Promise<void> {
    const timer = setTimeout(
      () => socket.destroy(new Error(`no answer within ${timeoutMs / 1000} seconds`)),
      timeoutMs,
    );
    try {
      await once(socket, event, { signal });
    } catch (error) {
      socket.on("error", () => {}).destroy();
      throw new OpenError(step, `${what} ${host}:${port} failed: ${socketReason(error)}`);
    } finally {
      clearTimeout(timer);
    }
    onStep?.(step);
  }

  const secureContext = tls && (await readContext(tls));
  let socket = connect({ host, port, keepAlive: true, keepAliveInitialDelay: KEEP_ALIVE_MS });
  await reach("tcp", socket, "connect", "the connection to");
  const local = { host: socket.localAddress ?? "", port: socket.localPort ?? 0 };
  const remote = { host: socket.remoteAddress ?? host, port };
  if (tls) {
    const name = tls.servername ?? host;
    // rejectUnauthorized is spelt out so that no environment variable can turn the check off.
    const servername = isIP(name) ? undefined : name;
    socket = connectTls({ socket, secureContext, host: name, servername, rejectUnauthorized: true });
    await reach("tls", socket, "secureConnect", "the TLS handshake with");
  }
  return new Stream(socket, tracer?.connection(local, remote, "local"));
}

/** The files are read for each connection, so a renewed certificate needs no restart. */
export async function readContext(tls: TlsSettings): Promise<SecureContext> {
  try {
    const [ca, cert, key] = await Promise.all([tls.ca, tls.cert, tls.key].map((path) => path && readFile(path)));
    if (ca?.includes("-----BEGIN") === false) throw new Error(`${tls.ca} is not in PEM form`);
    return createSecureContext({ ca, cert, key });
  } catch (error) {
    throw new OpenError("tls", `the files of tls cannot be used: ${socketReason(error)}`);
  }
}

/** OpenSSL's messages run to several lines, and one for a name with several addresses is empty. */
export function socketReason(error: unknown): string {
  const { library, reason, code } = error as { library?: string; reason?: string; code?: string };
  return (library && reason) || messageOf(error) || String(code);
}
