import { once } from "node:events";
import { type AddressInfo, createServer, type Socket } from "node:net";
import { setImmediate as nextTurn } from "node:timers/promises";
import { createServer as createTlsServer, type TlsOptions } from "node:tls";
import { onTestFinished } from "vitest";
import { createHost } from "../../src/connector/create-host.ts";
import { catalogOf, recordingLog } from "../support/gateway.ts";

export const hex = (text: string) => Buffer.from(text.replace(/\s/g, ""), "hex");

export type Peer = ReturnType<typeof peerOf>;

function peerOf(socket: Socket) {
  let unread = Buffer.alloc(0);
  socket.setNoDelay(true).on("error", () => {});
  socket.on("data", (chunk) => {
    unread = Buffer.concat([unread, chunk]);
  });
  return {
    socket,
    /** Never settles if the bytes do not come. */
    async read(count: number) {
      while (unread.length < count) await new Promise((resolve) => socket.once("data", resolve));
      const bytes = unread.subarray(0, count);
      unread = unread.subarray(count);
      return bytes;
    },
    async drip(bytes: Uint8Array) {
      for (const byte of bytes) {
        socket.write(Buffer.of(byte));
        await nextTurn();
      }
    },
  };
}

/** A loopback server that runs `script` for each connection. */
export async function tcpHost(
  script: (peer: Peer) => unknown,
  { port = 0, tls }: { port?: number; tls?: TlsOptions } = {},
) {
  const peers: Peer[] = [];
  const accept = (socket: Socket) => {
    const peer = peerOf(socket);
    peers.push(peer);
    script(peer);
  };
  const server = tls ? createTlsServer(tls, accept) : createServer(accept);
  await once(server.listen(port, "127.0.0.1"), "listening");
  async function close() {
    for (const { socket } of peers) socket.destroy();
    await new Promise((closed) => server.close(closed));
  }
  onTestFinished(close);
  return { port: (server.address() as AddressInfo).port, peers, close };
}

export const systemOf = (keys: string) => catalogOf(`systems:\n  S: { ${keys} }`).systems.get("S");

/** A started Host, and the bytes of its trace. */
export async function hostOf(keys: string) {
  const traced = { sent: [], received: [] };
  const tap = {
    sent: (bytes) => traced.sent.push(bytes),
    received: (bytes) => traced.received.push(bytes),
    close() {},
  };
  const host = createHost(systemOf(keys), { log: recordingLog(), tracer: { connection: () => tap } });
  onTestFinished(() => host.close());
  await host.start();
  return { host, traced };
}

export function linkOf(commarea: Uint8Array, more = {}) {
  const data = { commarea, length: commarea.length };
  return { requestId: "R1", system: "S", program: "ECHO", data, timeoutMs: 5000, ...more };
}
