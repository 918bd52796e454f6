import { once } from "node:events";
import { type AddressInfo, connect, createServer, type Socket } from "node:net";
import { afterEach, describe, expect, test, vi } from "vitest";
import { encodeCapabilities } from "../../src/sna/dlsw/capabilities.ts";
import { decodeMessage, type Message, MessageType } from "../../src/sna/dlsw/message.ts";
import { DlswPeer } from "../../src/sna/dlsw/peer.ts";
import { MessageReader } from "../../src/sna/dlsw/reader.ts";
import { connectDlsw, LinkError, listenDlsw } from "../../src/sna/io/dlsw-socket.ts";
import type { Link } from "../../src/sna/link.ts";
import { decodeXid3 } from "../../src/sna/xid/xid3.ts";
import { needsTools } from "../support/needs.ts";
import { tcpProxy } from "../support/tcp-proxy.ts";
import { senderOf, tsharkDlsw, tsharkPius, tsharkXids } from "../support/tshark.ts";

const host = "127.0.0.1";
const gate = { cpName: "NET.GATE", nodeId: 0x05d00001, mac: "400000000001", sap: 4 };
const region = { cpName: "NET.REGION", nodeId: 0x05d00002, mac: "4000000000ab", sap: 8 };
const cleanups: (() => unknown)[] = [];

afterEach(async () => {
  vi.useRealTimers();
  for (const cleanup of cleanups.splice(0).reverse()) await cleanup();
});

function watch(link: Link, echo = false) {
  const pius: Uint8Array[] = [];
  const down = new Promise<string>((resolve) =>
    link.listen({ piu: (piu) => (echo ? link.send(piu) : pius.push(piu)), down: resolve }),
  );
  return { link, pius, down };
}

async function echoServer() {
  const links: ReturnType<typeof watch>[] = [];
  const server = await listenDlsw({ host, port: 0, local: region }, (link) => links.push(watch(link, true)));
  cleanups.push(server.close);
  return { ...server, links };
}

async function proxyTo(port: number, options = {}) {
  const proxy = await tcpProxy(port, options);
  cleanups.push(proxy.close);
  return proxy;
}

async function rawServer(onSocket: (socket: Socket) => void, address = host) {
  const server = createServer((socket) => {
    cleanups.push(() => socket.destroy());
    onSocket(socket.on("error", () => {}));
  });
  await once(server.listen(0, address), "listening");
  cleanups.push(() => server.close());
  return { server, port: (server.address() as AddressInfo).port };
}

async function freePort() {
  const { server, port } = await rawServer(() => {});
  await new Promise((closed) => server.close(closed));
  return port;
}

const dial = (port: number, more = {}) => connectDlsw({ host, port, local: gate, partner: region, ...more });
const until = (check: () => void) => vi.waitFor(check, { timeout: 20_000, interval: 5 });

/** A whole FID2 PIU whose sequence number and RU tell it from the others. */
function piu(index: number, length = 300) {
  const bytes = new Uint8Array(length).fill(index);
  bytes.set([0x2c, 0, 1, 2, index >> 8, index, 0x03, 0x90, 0]);
  return bytes;
}

async function expectEchoes(client: ReturnType<typeof watch>, count: number, length?: number) {
  const sent = Array.from({ length: count }, (_, index) => piu(index, length));
  for (const bytes of sent) client.link.send(bytes);
  await until(() => expect(client.pius.length).toBe(count));
  expect(Buffer.concat(client.pius.splice(0)).equals(Buffer.concat(sent))).toBe(true);
}

describe("one connection", () => {
  test("carries many windows of PIUs for several peers at once", async () => {
    const server = await echoServer();
    const clients = (await Promise.all([1, 2, 3].map(() => dial(server.port)))).map((link) => watch(link));
    expect(clients[0]?.link).toMatchObject({ role: "secondary", partnerCpName: "NET.REGION", maxSendPiu: 16393 });
    await Promise.all(clients.map((client) => expectEchoes(client, 5000)));
    await server.close();
    for (const client of clients) expect(await client.down).toMatch(/halted the circuit \(the station disconnected/);
  });

  test("works with TCP cut into single bytes", async () => {
    const proxy = await proxyTo((await echoServer()).port, { singleBytes: true });
    await expectEchoes(watch(await dial(proxy.port)), 5);
  });

  test("PIUs sent in one turn leave together", async () => {
    const proxy = await proxyTo((await echoServer()).port);
    const client = watch(await dial(proxy.port));
    await expectEchoes(client, 1);
    const write = vi.spyOn((await import("node:net")).Socket.prototype, "write");
    cleanups.push(() => write.mockRestore());
    await expectEchoes(client, 20);
    const ours = write.mock.calls.filter((_, call) => (write.mock.contexts[call] as Socket).remotePort === proxy.port);
    expect(ours.map(([bytes]) => bytes.length)).toEqual([20 * 316]);
  });

  test("close delivers what was queued beyond the window", async () => {
    let receiver: ReturnType<typeof watch> | undefined;
    const server = await listenDlsw({ host, port: 0, local: region }, (link) => {
      receiver = watch(link);
    });
    cleanups.push(server.close);
    const client = watch(await dial(server.port));
    for (let index = 0; index < 5000; index++) client.link.send(piu(index));
    client.link.close("done");
    expect(await client.down).toBe("done");
    await until(() => expect(receiver).toBeDefined());
    await receiver?.down;
    expect(receiver?.pius.length).toBe(5000);
  });

  test("a cut connection takes both ends down", async () => {
    const server = await echoServer();
    const proxy = await proxyTo(server.port);
    const client = watch(await dial(proxy.port));
    await expectEchoes(client, 1);
    proxy.drop();
    expect(await client.down).toMatch(/TCP connection/);
    expect(await server.links[0]?.down).toMatch(/TCP connection/);
  });

  test("a peer that falls silent is noticed", async () => {
    vi.useFakeTimers({ toFake: ["setInterval", "clearInterval"] });
    const proxy = await proxyTo((await echoServer()).port);
    const client = watch(await dial(proxy.port));
    await expectEchoes(client, 1);
    proxy.hold();
    vi.advanceTimersByTime(21_000);
    expect(await client.down).toMatch(/unanswered/);
    expect(vi.getTimerCount()).toBe(0);
  });

  test("a peer that does not read is dropped", async () => {
    const proxy = await proxyTo((await echoServer()).port);
    const client = watch(await dial(proxy.port));
    proxy.hold("client");
    const bytes = piu(0, 16_000);
    for (let count = 0; count < 5000; count++) client.link.send(bytes);
    expect(await client.down).toMatch(/does not (take|read)/);
  });

  test("the listener drops garbage and idlers, and goes on serving", async () => {
    vi.useFakeTimers({ toFake: ["setInterval", "clearInterval"] });
    const server = await echoServer();
    await once(
      connect(server.port, host)
        .resume()
        .setNoDelay()
        .on("error", () => {})
        .end("GET / HTTP/1.1"),
      "close",
    );
    const idler = connect(server.port, host);
    await once(idler, "data");
    vi.advanceTimersByTime(10_000);
    await once(idler, "close");
    await expectEchoes(watch(await dial(server.port)), 1);
  });

  test("a listener that throws ends only its link", async () => {
    const server = await echoServer();
    const link = await dial(server.port);
    const fail = () => {
      throw new Error("oops");
    };
    link.send(piu(1));
    expect(await new Promise((down) => link.listen({ piu: fail, down }))).toBe("internal error: oops");
  });
});

describe("a start that fails", () => {
  test("names a refused connection", async () => {
    const error = await dial(await freePort(), { timeoutMs: 60_000 }).catch((reason) => reason);
    expect(error).toBeInstanceOf(LinkError);
    expect(error).toMatchObject({ step: "tcp", message: expect.stringContaining("ECONNREFUSED") });
  });

  test("names a server that speaks something else, and closes the socket", async () => {
    let closed: Promise<unknown> | undefined;
    const { port } = await rawServer((socket) => {
      closed = once(socket.resume(), "close");
      socket.write("220 ready\r\n");
    });
    await expect(dial(port)).rejects.toMatchObject({
      step: "capabilities",
      message: expect.stringContaining("no DLSw message"),
    });
    await closed;
  });

  test("names a station that is not there", async () => {
    const { port, links } = await echoServer();
    const partner = { mac: "400000000099", sap: 8 };
    await expect(dial(port, { partner, timeoutMs: 1000 })).rejects.toThrow(/no answer from MAC 400000000099/);
    await expect(dial(port, { partner: { ...region, sap: 0x20 } })).rejects.toMatchObject({ step: "circuit" });
    expect(links).toEqual([]);
  });

  test("can be cancelled", async () => {
    const controller = new AbortController();
    const { port } = await rawServer(() => controller.abort());
    await expect(dial(port, { signal: controller.signal })).rejects.toThrow(/cancelled/);
    await expect(dial(port, { signal: controller.signal })).rejects.toMatchObject({ step: "tcp" });
  });

  test("frees the port that it listened on", async () => {
    const listen = { host, port: await freePort() };
    const { port } = await rawServer(() => {});
    for (const _ of [1, 2]) await expect(dial(port, { listen, timeoutMs: 500 })).rejects.toThrow(/no connection back/);
    await expect(dial(port, { listen: { host, port } })).rejects.toThrow(/cannot listen.*EADDRINUSE/);
  });

  test("refuses a bad identity before it connects", async () => {
    await expect(dial(await freePort(), { local: { ...gate, mac: "40:00" } })).rejects.toThrow(/not 12 hex digits/);
  });
});

describe("two connections", () => {
  /** An RFC 1795 router: it reads the connection that it accepted and writes on one of its own. */
  async function router(address: string, callBack: { host: string; port: number }, tcpConnections: number) {
    const sockets: Socket[] = [];
    const { port } = await rawServer((accepted) => {
      const opened = connect({ ...callBack, localAddress: address }).on("error", () => {});
      cleanups.push(() => opened.destroy());
      sockets.push(accepted, opened);
      let writeOn = opened;
      const flush = () => writeOn.write(peer.takeOutput() ?? "");
      const local = { ...region, mac: region.mac.toUpperCase(), maxPiu: 1500, random: () => 1 };
      const peer = new DlswPeer(
        { local, version: 1, accepts: true, startMs: 10_000 },
        {
          wake: () => setImmediate(flush),
          ready() {
            flush();
            if (tcpConnections === 1 && address > callBack.host) accepted.end();
          },
          link: (link) => watch(link, true),
          end() {},
        },
      );
      peer.start();
      const request = Buffer.from(peer.takeOutput() ?? []);
      request.set(encodeCapabilities({ version: 1, window: 1000, saps: [4, 8], tcpConnections }), 72);
      opened.write(request);
      for (const socket of sockets) socket.on("data", (bytes) => peer.receive(bytes));
      opened.on("end", () => {
        writeOn = accepted;
      });
    }, address);
    return { port, open: () => sockets.map((socket) => !socket.destroyed) };
  }

  test.for([
    { name: "both stay if the router wants two", ours: host, its: host, wanted: 2, open: [true, true] },
    { name: "a higher router closes ours", ours: host, its: "127.0.0.2", wanted: 1, open: [false, true] },
    { name: "we close a lower router's", ours: "127.0.0.2", its: host, wanted: 1, open: [true, false] },
    { name: "both stay if neither is higher", ours: host, its: host, wanted: 1, open: [true, true] },
  ])("$name", async ({ ours, its, wanted, open }, context) => {
    context.skip(ours !== its && process.platform === "darwin", "needs a second loopback address");
    const listen = { host: ours, port: await freePort() };
    const peer = await router(its, listen, wanted);
    const client = watch(await dial(peer.port, { host: its, listen }));
    await expectEchoes(client, 3000);
    expect(peer.open()).toEqual(open);
    client.link.close("done");
    await until(() => expect(peer.open()).toEqual([false, false]));
  });

  test("a trace has both, each with DLSw's own port on the side that listened", async () => {
    const events = new Set<string>();
    const connection = (local, remote, opener) => {
      const note = (what: string) => void events.add(`${(opener === "local" ? remote : local).port} ${opener} ${what}`);
      const noting = (what: string) => (bytes: Uint8Array) => bytes.length > 0 && note(what);
      return { sent: noting("sent"), received: noting("received"), close: () => note("closed") };
    };
    const listen = { host, port: await freePort() };
    const link = await dial((await router(host, listen, 2)).port, { listen, tracer: { connection } });
    link.close("done");
    const expected = ["2065 local closed", "2065 local sent", "2065 remote closed", "2065 remote received"];
    await until(() => expect([...events].sort()).toEqual(expected));
  });
});

test("tshark finds nothing malformed in our traffic, and reads the same fields", async (context) => {
  needsTools(context, "tshark");
  const server = await echoServer();
  const proxy = await proxyTo(server.port);
  const client = watch(await dial(proxy.port));
  await expectEchoes(client, 40, 3000);
  client.link.close("done");
  await until(() => {
    const last = proxy.chunks.at(-1)?.bytes ?? Buffer.alloc(0);
    expect(decodeMessage(last, 0).type).toBe(MessageType.DL_HALTED);
  });

  const readers = { client: new MessageReader(), server: new MessageReader() };
  const ours: (Message & { from: string })[] = [];
  for (const { from, bytes } of proxy.chunks) readers[from].read(bytes, (message) => ours.push({ ...message, from }));
  const dlsw = tsharkDlsw(proxy.chunks);
  expect(dlsw.problems).toEqual([]);
  expect(dlsw.messages.length).toBe(ours.length);
  for (const [index, { from, type, flow, correlator, portId, data, control }] of ours.entries()) {
    const theirs = dlsw.messages[index] ?? {};
    const read = (...names: string[]) => names.map((name) => Number(theirs[`dlsw.${name}`]?.[0]));
    expect([senderOf(theirs), ...read("message_type", "message_length")]).toEqual([from, type, data.length]);
    if (type === MessageType.CAP_EXCHANGE) {
      if (data.length === 4) expect(read("gds_id")).toEqual([0x1521]);
      else expect(read("dlsw_version", "initial_pacing_window", "tcp_connections")).toEqual([0x200, 1000, 1]);
      continue;
    }
    expect(read("remote_dlc", "remote_dlc_pid", "flow_ctrl_byte")).toEqual([correlator, portId, flow]);
    if (!control) continue;
    expect(read("frame_direction", "largest_frame_size")).toEqual([from === "client" ? 1 : 2, control.largestFrame]);
    for (const [name, node] of [
      ["origin", gate],
      ["target", region],
    ] as const) {
      const end = control[name];
      const fields = ["link_sap", "dlc_port_id", "dlc", "transport_id"].map((field) => `${name}_${field}`);
      expect(read(...fields)).toEqual([node.sap, end.portId, end.correlator, end.transportId]);
      expect(theirs[`dlsw.${name}_mac_address`]?.[0]?.replaceAll(":", "")).toBe(node.mac);
    }
  }

  const xids = tsharkXids(dlsw);
  expect(xids.problems).toEqual([]);
  expect(xids.messages.length).toBe(4);
  for (const [index, frame] of xids.frames.entries()) {
    const xid = decodeXid3(frame);
    const read = (...names: string[]) => names.map((name) => Number(xids.messages[index]?.[`sna.xid.${name}`]?.[0]));
    const { nodeId, cpName } = xids.senders[index] === "client" ? gate : region;
    expect(read("format", "type", "len", "id")).toEqual([3, 2, frame.length, nodeId]);
    const state = xid.exchangeState === "prenegotiation" ? 2 : 1;
    const names = ["state", "actpu", "stand_bind", "nwnode", "cpcp", "tg", "dlc", "dlen"];
    expect(read(...names.map((name) => `type3.${name}`))).toEqual([state, 1, 0, 0, 0, xid.tgNumber, xid.dlcType, 11]);
    expect(xids.messages[index]?.["sna.control.key"]?.map(Number)).toEqual(xid.controlVectorKeys);
    expect(xids.messages[index]?.["sna.control.0e.value"]).toEqual([cpName]);
  }

  const pius = tsharkPius(dlsw);
  expect(pius.problems).toEqual([]);
  const sent = pius.messages.filter((_, index) => pius.senders[index] === "client");
  expect(sent.map((fields) => Number(fields["sna.th.snf"]?.[0]))).toEqual([...Array(40).keys()]);
});

test("tshark does object to a broken message", (context) => {
  needsTools(context, "tshark");
  const bytes = Buffer.alloc(76);
  bytes.set([0x31, 72, 0, 4]);
  bytes[14] = MessageType.CAP_EXCHANGE;
  bytes.set([0, 40, 0x15, 0x20], 72);
  expect(tsharkDlsw([{ connection: 0, from: "client", bytes }]).problems).not.toEqual([]);
});
