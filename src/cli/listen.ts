import { createServer, type RequestListener } from "node:http";
import { type AddressInfo, isIPv6, type Socket } from "node:net";
import { UserError } from "../base/user-error.ts";
import type { Address } from "../catalog/catalog.ts";

export interface HttpServer {
  readonly url: string;
  readonly port: number;
  /** Call it before anything else is awaited, so that no request comes first. */
  serve(listener: RequestListener): void;
  /** Takes no new requests, and lets those under way end. */
  close(): Promise<void>;
}

export async function listenHttp(address: Address): Promise<HttpServer> {
  // Load balancers drop an idle connection after 60 seconds. Closing first would race with their next request.
  const server = createServer({ keepAliveTimeout: 65_000 });
  // Node does not count a connection as idle until it has carried a request.
  const sockets = new Set<Socket>();
  server.on("connection", (socket) => sockets.add(socket.once("close", () => sockets.delete(socket))));
  const started = new Promise<void>((resolve, reject) => {
    server.once("error", reject).listen({ host: address.host, port: address.port, backlog: 4096 }, resolve);
  });
  await listening(address, started);
  const { port } = server.address() as AddressInfo;
  return {
    url: `http://${showAddress({ host: address.host, port })}`,
    port,
    serve: (listener): void => void server.on("request", listener),
    async close(): Promise<void> {
      for (const socket of sockets) if (socket.bytesRead === 0) socket.destroy();
      const sweep = setInterval(() => server.closeIdleConnections(), 50);
      const limit = setTimeout(() => server.closeAllConnections(), 30_000);
      await new Promise((resolve) => server.close(resolve));
      clearInterval(sweep);
      clearTimeout(limit);
    },
  };
}

export function showAddress({ host, port }: Address): string {
  return `${isIPv6(host) ? `[${host}]` : host}:${port}`;
}

const LISTEN_ERRORS: Readonly<Record<string, string>> = {
  EADDRINUSE: "the port is in use",
  EACCES: "this user may not use that port",
  EADDRNOTAVAIL: "this machine does not have that address",
  ENOTFOUND: "there is no such address",
  EAI_AGAIN: "there is no such address",
};

/** Explains a failure to listen at `address`, or at one of `others`, which are ports by their flags. */
export async function listening<Server>(
  address: Address,
  server: Promise<Server>,
  others: Readonly<Record<string, number | undefined>> = {},
): Promise<Server> {
  try {
    return await server;
  } catch (error) {
    const { code = "", syscall = "", port: failed } = error as NodeJS.ErrnoException & { port?: number };
    const other = Object.entries(others).find(([, each]) => failed && each === failed);
    const [flag = "--port", port = address.port] = other ?? [];
    const reason = ["listen", "getaddrinfo"].includes(syscall) && LISTEN_ERRORS[code];
    const advice = code === "EADDRINUSE" ? `; choose another with ${flag}` : "";
    throw reason ? new UserError(`Cannot listen on ${showAddress({ ...address, port })}: ${reason}${advice}`) : error;
  }
}
