import { once } from "node:events";
import { type AddressInfo, createServer } from "node:net";
import type { Link } from "../link.ts";
import { checkedLocal, type NodeIdentity } from "./node-identity.ts";
import { Transport } from "./transport.ts";

const MAX_CONNECTIONS = 256;
const START_MS = 10_000;

/** Accepts single DLSw connections (RFC 2166), and hands over each link that a peer starts to our station. */
export async function listenDlsw(
  options: { host: string; port: number; local: NodeIdentity; maxPiu?: number },
  onLink: (link: Link) => void,
): Promise<{ port: number; close(): Promise<void> }> {
  const local = checkedLocal(options.local, options.maxPiu);
  const transports = new Set<Transport>();
  const server = createServer((socket) => {
    const transport: Transport = new Transport(
      socket,
      { local, version: 2, accepts: true, startMs: START_MS },
      { link: onLink, end: () => transports.delete(transport) },
    );
    transports.add(transport);
    transport.readFrom(socket);
  });
  server.maxConnections = MAX_CONNECTIONS;
  await once(server.listen(options.port, options.host), "listening");
  // A failed accept, as when descriptors run out, costs only that connection.
  server.on("error", () => {});
  return {
    port: (server.address() as AddressInfo).port,
    close: () =>
      new Promise((resolve) => {
        server.close(() => resolve());
        for (const { peer } of transports) peer.close("the listener was closed");
      }),
  };
}
