import { once } from "node:events";
import net from "node:net";
import type { HostSession } from "../session.ts";
import type { DeviceRequest } from "../telnet/client.ts";
import { type Assignment, HostEnd } from "../telnet/host.ts";
import { Connection } from "./connection.ts";

const NEGOTIATION_MS = 30_000;
/** Room for a few thousand terminals that connect at once. */
const ACCEPT_BACKLOG = 4096;

type HostListener = Parameters<HostSession["listen"]>[0];

export interface ListenOptions {
  readonly host: string;
  readonly port: number;
  /** The device type is in upper case and otherwise unchecked. */
  assign(request: DeviceRequest): Assignment;
  /** Called once for each assignment, when its connection gives it up, in 3270 mode or not. */
  release(luName: string): void;
}

export interface Tn3270Listener {
  readonly port: number;
  /** Also ends every session. */
  close(): Promise<void>;
}

export async function listenTn3270(
  options: ListenOptions,
  onSession: (session: HostSession) => void,
): Promise<Tn3270Listener> {
  const open = new Map<net.Socket, Connection<HostListener>>();
  const server = net.createServer((socket) => {
    open.set(socket, serve(socket, options, onSession));
    socket.once("close", () => open.delete(socket));
  });
  await once(server.listen({ host: options.host, port: options.port, backlog: ACCEPT_BACKLOG }), "listening");
  // A failed accept, such as for want of file descriptors, must not end the sessions that are open.
  server.on("error", () => {});
  return {
    port: (server.address() as net.AddressInfo).port,
    async close(): Promise<void> {
      const closed = new Promise((resolve) => server.close(resolve));
      for (const [socket, connection] of open) {
        connection.fail(new Error("the listener was closed"));
        socket.destroy();
      }
      await closed;
    },
  };
}

function serve(
  socket: net.Socket,
  options: ListenOptions,
  onSession: (session: HostSession) => void,
): Connection<HostListener> {
  const core: HostEnd = new HostEnd({
    write: (bytes) => connection.write(bytes),
    assign: (request) => options.assign(request),
    release: (luName) => options.release(luName),
    record: (type, data) => connection.deliver((listener) => listener.record(type, data), data.length),
    attention: () => connection.deliver((listener) => listener.attention()),
    systemRequest: () => connection.deliver((listener) => listener.systemRequest()),
    ready() {
      connection.opened();
      onSession({
        details: core.details,
        listen: (listener) => connection.listen(listener),
        send: (type, data, flags) => connection.guard(() => core.send(type, data, flags)),
        bid: () => new Promise((resolve) => core.bid(resolve)),
        close: () => connection.close(),
      });
    },
  });
  // A client that fails to negotiate never had a session, so there is nobody to tell.
  const connection = new Connection<HostListener>(socket, core, "client", NEGOTIATION_MS, () => {});
  core.start();
  return connection;
}
