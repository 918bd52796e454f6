import { once } from "node:events";
import { type AddressInfo, createServer } from "node:net";
import { Stream } from "../agent/stream.ts";
import type { Address } from "../catalog/catalog.ts";
import { type CodePage, codePage, cp037 } from "../ebcdic/index.ts";

/** MINMSGL and REATIME. */
const MIN_MESSAGE = 4;
const READ_MS = 10_000;

export interface SocketsListener {
  readonly port: number;
  close(): Promise<void>;
}

export interface ListenerOptions {
  readonly address: Address;
  readonly codePage: string;
  readonly transactions: ReadonlySet<string>;
  /** Takes the connection over. */
  onStart(stream: Stream, transaction: string): void;
}

/** The standard listener of CICS Sockets: the first message names the transaction to start. */
export async function listenSockets(options: ListenerOptions): Promise<SocketsListener> {
  const { address, transactions } = options;
  const ascii = codePage(819);
  const hostPage = codePage(options.codePage);
  const streams = new Set<Stream>();

  async function accept(stream: Stream): Promise<void> {
    const timer = setTimeout(() => stream.destroy(), READ_MS);
    const filled = await stream.fill(MIN_MESSAGE);
    clearTimeout(timer);
    if (!filled) return;
    const message = stream.take(stream.unread.length);
    const named = (page: CodePage): string =>
      String.fromCharCode(...[...message.subarray(0, MIN_MESSAGE + 1)].map((byte) => page.units[byte] ?? 0)).replace(
        / *(,.*)?$/s,
        "",
      );
    const transaction = [hostPage, ascii].map(named).find((name) => transactions.has(name));
    if (transaction !== undefined) {
      options.onStart(stream, transaction);
      return;
    }
    const page = (message[0] ?? 0) < 0x80 ? ascii : cp037;
    stream.write(page.encode("EZY THE SANDBOX HAS NO SUCH TRANSACTION"));
    stream.end();
  }

  const server = createServer((socket) => {
    const stream = new Stream(socket);
    streams.add(stream);
    socket.once("close", () => streams.delete(stream));
    void accept(stream);
  });
  await once(server.listen({ ...address, backlog: 4096 }), "listening");
  return {
    port: (server.address() as AddressInfo).port,
    close(): Promise<void> {
      for (const stream of streams) stream.destroy();
      return new Promise((resolve) => server.close(() => resolve()));
    },
  };
}
