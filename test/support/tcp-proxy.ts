import { once } from "node:events";
import { type AddressInfo, connect, createServer, type Socket } from "node:net";
import { setImmediate as nextTurn } from "node:timers/promises";

export type Side = "client" | "server";

export interface Chunk {
  /** Counts from 0, in the order of connecting. */
  connection: number;
  from: Side;
  bytes: Buffer;
}

export type TcpProxy = Awaited<ReturnType<typeof tcpProxy>>;

/** A loopback proxy to a loopback port. With `singleBytes`, each byte goes on in a write and a turn of its own. */
export async function tcpProxy(targetPort: number, { singleBytes = false } = {}) {
  const chunks: Chunk[] = [];
  const sockets = new Set<Socket>();
  const holds = new Map<Side, { released: Promise<void>; release: () => void }>();
  let connections = 0;

  async function pump(connection: number, from: Side, source: Socket, sink: Socket) {
    try {
      for await (const bytes of source.iterator({ destroyOnReturn: false })) {
        chunks.push({ connection, from, bytes });
        const step = singleBytes ? 1 : bytes.length;
        for (let at = 0; at < bytes.length && !sink.destroyed; at += step) {
          while (holds.has(from)) await holds.get(from)?.released;
          await new Promise((written) => sink.write(bytes.subarray(at, at + step), written));
          if (singleBytes) await nextTurn();
        }
      }
      while (holds.has(from)) await holds.get(from)?.released;
      sink.end();
    } catch {
      sink.destroy();
    }
  }

  const server = createServer({ allowHalfOpen: true }, (client) => {
    const target = connect({ host: "127.0.0.1", port: targetPort, allowHalfOpen: true });
    for (const socket of [client, target]) {
      sockets.add(socket.setNoDelay(true));
      socket.on("error", () => {}).on("close", () => sockets.delete(socket));
    }
    const connection = connections++;
    void pump(connection, "client", client, target);
    void pump(connection, "server", target, client);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");

  function release() {
    for (const hold of holds.values()) hold.release();
    holds.clear();
  }

  function drop() {
    for (const socket of sockets) socket.destroy();
  }

  return {
    port: (server.address() as AddressInfo).port,
    /** What each side sent, as it was read. */
    chunks,
    /** Stops passing on what one side, or both, sends. Reading stops too, so TCP pushes back. */
    hold(from?: Side) {
      for (const side of from ? [from] : (["client", "server"] as const)) {
        if (holds.has(side)) continue;
        let release = () => {};
        const released = new Promise<void>((resolve) => {
          release = resolve;
        });
        holds.set(side, { released, release });
      }
    },
    release,
    /** Cuts every open connection, losing what is held. New ones are still accepted. */
    drop,
    async close() {
      drop();
      release();
      await new Promise((closed) => server.close(closed));
    },
  };
}
