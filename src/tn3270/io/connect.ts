import net from "node:net";
import tls from "node:tls";
import { type ClientSession, type SessionListener, SessionRefused } from "../session.ts";
import { ClientEnd, type DeviceRequest } from "../telnet/client.ts";
import { Connection } from "./connection.ts";

export interface ConnectOptions extends DeviceRequest {
  readonly host: string;
  readonly port: number;
  /** The certificate and its name are checked, whatever this says. */
  readonly tls?: tls.ConnectionOptions;
  /** For everything up to 3270 mode. */
  readonly timeoutMs: number;
}

/** Rejects with SessionRefused. */
export function connectTn3270(options: ConnectOptions): Promise<ClientSession> {
  return new Promise((resolve, reject) => {
    let step: "tcp" | "tls" | "negotiation" = "tcp";
    const core: ClientEnd = new ClientEnd(options, {
      write: (bytes) => connection.write(bytes),
      record: (record) => connection.deliver((listener) => listener.record(record), record.data.length),
      ready() {
        connection.opened();
        resolve(clientSession(core, connection));
      },
    });
    const socket = open(options);
    socket.once("connect", () => {
      step = options.tls ? "tls" : "negotiation";
    });
    socket.once("secureConnect", () => {
      step = "negotiation";
    });
    const connection = new Connection<SessionListener>(socket, core, "host", options.timeoutMs, (error) => {
      if (error instanceof SessionRefused) reject(error);
      else reject(step === "negotiation" ? core.refusal(error.message) : unreachable(step, options, error));
    });
  });
}

function open(options: ConnectOptions): net.Socket {
  const { host, port } = options;
  try {
    if (!options.tls) return net.connect({ host, port });
    const servername = options.tls.servername ?? (net.isIP(host) ? undefined : host);
    const checks = { rejectUnauthorized: true, checkServerIdentity: tls.checkServerIdentity };
    return tls.connect({ ...options.tls, host, port, servername, ...checks });
  } catch (error) {
    throw unreachable(options.tls ? "tls" : "tcp", options, error as Error);
  }
}

function unreachable(step: "tcp" | "tls", { host, port }: ConnectOptions, error: Error): SessionRefused {
  // A name with several addresses fails with a code and no message.
  const cause = error.message.trim() || (error as NodeJS.ErrnoException).code;
  return new SessionRefused(step, `no ${step.toUpperCase()} connection to ${host}:${port}: ${cause}`);
}

function clientSession(core: ClientEnd, connection: Connection<SessionListener>): ClientSession {
  return {
    get details(): ClientSession["details"] {
      return core.details;
    },
    listen: (listener) => connection.listen(listener),
    send: (type, data) => connection.guard(() => core.send(type, data)),
    attention: () => core.attention(),
    systemRequest: () => core.systemRequest(),
    close: () => connection.close(),
  };
}
