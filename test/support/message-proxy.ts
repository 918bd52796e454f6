import { once } from "node:events";
import { type AddressInfo, connect, createServer, type Socket } from "node:net";
import { onTestFinished } from "vitest";

export interface Passing {
  from: "gateway" | "host";
  bytes: Buffer;
  /** Passes on the message, or only its start. */
  deliver(length?: number): Promise<void>;
  /** Ends the connection on both sides, or only on the gateway's, so that the host does not hear of it. */
  cut(side?: "gateway"): void;
}

const DLSW = 0x31;
const INFOFRAME = 0x0a;

/** The length of the message that `bytes` starts with, and whether it carries a request or reply of the agent. */
function nextMessage(bytes: Buffer, from: Passing["from"], first: boolean) {
  if (bytes[0] === DLSW) {
    const length = bytes.length < 16 ? Number.POSITIVE_INFINITY : bytes[1] + bytes.readUInt16BE(2);
    // After the DLSw header and the TH, the RH of a request for function management data.
    return { length, counts: bytes[14] === INFOFRAME && (bytes[22] & 0xe0) === 0 };
  }
  if (first && from === "gateway") return { length: bytes.length, counts: false }; // The listener's message.
  const length = bytes.length < 12 ? Number.POSITIVE_INFINITY : (from === "gateway" ? 160 : 80) + bytes.readUInt32BE(8);
  return { length, counts: !first };
}

/** A proxy for DLSw or CICS Sockets that shows each message of the agent's protocol to `intercept`, if that is set. */
export async function messageProxy(targetPort: number) {
  const sockets = new Set<Socket>();
  const proxy = { port: 0, intercept: undefined as ((message: Passing) => unknown) | undefined };

  async function pump(from: Passing["from"], source: Socket, sink: Socket, cut: Passing["cut"], isCut: () => boolean) {
    let rest = Buffer.alloc(0);
    let first = true;
    for await (const chunk of source.iterator({ destroyOnReturn: false })) {
      rest = Buffer.concat([rest, chunk]);
      while (rest.length > 0 && !isCut()) {
        const { length, counts } = nextMessage(rest, from, first);
        if (length > rest.length) break;
        const bytes = rest.subarray(0, length);
        [rest, first] = [rest.subarray(length), false];
        const deliver = (end?: number) => new Promise<void>((done) => sink.write(bytes.subarray(0, end), () => done()));
        await (counts && proxy.intercept ? proxy.intercept({ from, bytes, deliver, cut }) : deliver());
      }
    }
  }

  const server = createServer((gateway) => {
    const host = connect(targetPort, "127.0.0.1");
    let halfCut = false;
    for (const socket of [gateway, host]) {
      sockets.add(socket.setNoDelay().on("error", () => {}));
      socket.on("close", () => sockets.delete(socket));
    }
    function cut(side?: "gateway") {
      halfCut = side !== undefined;
      gateway.destroy();
      if (!halfCut) host.end();
    }
    const over = () => halfCut || cut();
    pump("gateway", gateway, host, cut, () => gateway.destroyed).then(over, over);
    pump("host", host, gateway, cut, () => gateway.destroyed).then(over, over);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  proxy.port = (server.address() as AddressInfo).port;
  onTestFinished(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  return proxy;
}

export type MessageProxy = Awaited<ReturnType<typeof messageProxy>>;

/** Lets `index` messages pass, and gives the next to `act`. What it returns says whether that one came. */
export function atMessage(proxy: MessageProxy, index: number, act: (message: Passing) => unknown) {
  let seen = 0;
  proxy.intercept = (message) => {
    if (seen++ < index) return message.deliver();
    proxy.intercept = undefined;
    return act(message);
  };
  return () => {
    proxy.intercept = undefined;
    return seen > index;
  };
}
