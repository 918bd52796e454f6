import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { ACCEPTED, encodeCapabilities } from "../../src/sna/dlsw/capabilities.ts";
import {
  type Control,
  controlMessage,
  infoMessage,
  type Message,
  type MessageName,
  MessageType,
  messageName,
  NO_DATA,
  NO_END,
} from "../../src/sna/dlsw/message.ts";
import { DlswPeer, type PeerOptions } from "../../src/sna/dlsw/peer.ts";
import { MessageReader } from "../../src/sna/dlsw/reader.ts";
import { MessageWriter } from "../../src/sna/dlsw/writer.ts";
import type { Link } from "../../src/sna/link.ts";
import { decodeXid3, encodeXid3 } from "../../src/sna/xid/xid3.ts";

const node = (id: number) => ({
  cpName: `NET.N${id}`,
  nodeId: id,
  mac: `40000000000${id}`,
  sap: 4,
  maxPiu: 1000 * id,
  random: () => 99,
});

function end(id: number, options: Partial<PeerOptions> = {}, listens = true) {
  const seen = { links: [] as Link[], pius: [] as Uint8Array[], downs: [] as string[], ends: [] as string[] };
  const listener = { piu: (piu: Uint8Array) => seen.pius.push(piu), down: (why: string) => seen.downs.push(why) };
  const peer = new DlswPeer(
    { local: node(id), version: 2, accepts: true, startMs: 10_000, ...options },
    {
      wake() {},
      link(link) {
        seen.links.push(link);
        if (listens) link.listen(listener);
      },
      end: (reason) => seen.ends.push(reason),
    },
  );
  peer.start();
  return { peer, listener, ...seen };
}

describe.for([
  ["whole", Number.MAX_SAFE_INTEGER],
  ["byte by byte", 1],
] as const)("%s", ([, step]) => {
  function feed(peer: DlswPeer, bytes: Uint8Array = NO_DATA) {
    for (let at = 0; at < bytes.length; at += step) peer.receive(bytes.subarray(at, at + step));
  }

  function pair(listens = true) {
    const [a, b] = [end(1, { accepts: false }, listens), end(2, { accepts: false })];
    const settle = () => {
      for (let busy = true; busy; ) {
        const [fromA, fromB] = [a.peer.takeOutput(), b.peer.takeOutput()];
        feed(b.peer, fromA);
        feed(a.peer, fromB);
        busy = Boolean(fromA ?? fromB);
      }
    };
    settle();
    a.peer.call(node(2));
    b.peer.call(node(1));
    settle();
    return { a, b, settle };
  }

  /** Our core as node 2, against a router that the test plays message by message. */
  function scripted({ version = 2, window = 2 } = {}) {
    const ours = end(2);
    const origin = { mac: node(1).mac, sap: 4, portId: 0x11, correlator: 0x22, transportId: 0x33 };
    let header: Control = {
      largestFrame: 0x88,
      explorer: false,
      direction: 1,
      origin,
      target: { ...NO_END, mac: node(2).mac, sap: 4 },
    };
    const output = () => {
      const messages: (Message & { name?: string })[] = [];
      new MessageReader().read(ours.peer.takeOutput() ?? NO_DATA, (message) =>
        messages.push({ ...message, name: messageName(message.type) }),
      );
      return messages;
    };
    const send = (message: Message) => {
      const writer = new MessageWriter();
      writer.write(message);
      feed(ours.peer, writer.take());
      return output();
    };
    const control = (name: MessageName, data = NO_DATA, flow = 0, changes: Partial<Control> = {}) =>
      send(controlMessage(name, { ...header, ...changes }, data, flow));
    const info = (type: number, data = NO_DATA, flow = 0) => send(infoMessage(type, header.target, data, flow));
    const xid = (exchangeState: "negotiation proceeding" | "nonactivation") =>
      control("XIDFRAME", encodeXid3({ nodeId: 9, exchangeState, role: "primary", maxBtu: 4000, cpName: "NET.HOST" }));
    const establish = () => {
      header = { ...header, target: control("CANUREACH")[0]?.control?.target ?? NO_END };
      control("REACH_ACK");
    };
    const connect = () => {
      establish();
      xid("negotiation proceeding");
      control("CONTACT");
      return ours.links[0] as Link;
    };
    control("CAP_EXCHANGE", encodeCapabilities({ version, window, saps: [4], tcpConnections: 1 }));
    control("CAP_EXCHANGE", ACCEPTED);
    return { ...ours, origin, output, send, control, info, xid, establish, connect };
  }

  const names = (messages: { name?: string }[]) => messages.map(({ name }) => name);
  const piu = (value: number) => Uint8Array.of(value & 0xff, value >> 8);

  test("two starts that cross make one link, which carries many windows each way", () => {
    const { a, b, settle } = pair();
    expect(a.links).toMatchObject([{ role: "secondary", maxSendPiu: 2000, partnerCpName: "NET.N2" }]);
    expect(b.links).toMatchObject([{ role: "primary", maxSendPiu: 1000, partnerCpName: "NET.N1" }]);
    const pius = Array.from({ length: 4500 }, (_, index) => piu(index));
    for (const [from, to] of [
      [a, b],
      [b, a],
    ] as const) {
      for (const bytes of pius) from.links[0]?.send(bytes);
      settle();
      expect(to.pius).toEqual(pius);
    }
    expect(() => b.links[0]?.send(new Uint8Array(1001))).toThrow(RangeError);
  });

  test("a late listener hears the PIUs and the end that it missed", () => {
    const { a, b, settle } = pair(false);
    b.links[0]?.send(piu(1));
    b.peer.close("bye");
    b.links[0]?.send(piu(2));
    settle();
    a.links[0]?.listen(a.listener);
    expect([a.pius, a.downs]).toEqual([[piu(1)], ["the partner halted the circuit (the station disconnected)"]]);
    expect([b.downs, b.ends]).toEqual([["bye"], ["bye"]]);
  });

  test("an idle link between live peers stays up", () => {
    const { a, b, settle } = pair();
    for (let now = 0; now < 120_000; now += 1000) {
      for (const { peer } of [a, b]) peer.tick(now);
      settle();
    }
    expect([...a.downs, ...b.downs]).toEqual([]);
  });

  test("a router that never answers a test gets keepalives, and is not dropped", () => {
    const router = scripted();
    router.connect();
    for (let now = 0; now <= 60_000; now += 1000) router.peer.tick(now);
    expect([names(router.output()), router.downs]).toEqual([["KEEPALIVE", "KEEPALIVE"], []]);
  });

  test("only our own station is found", () => {
    const { control, origin } = scripted();
    const ask = (mac: string, sap: number, explorer: boolean) =>
      control("CANUREACH", NO_DATA, 0, { explorer, target: { ...NO_END, mac, sap } });
    expect(ask(node(2).mac, 0, true)).toMatchObject([
      { name: "ICANREACH", correlator: 0x22, control: { explorer: true, direction: 2, origin, target: { sap: 0 } } },
    ]);
    expect([ask(node(3).mac, 0, true), ask(node(3).mac, 4, false), ask(node(2).mac, 8, false)]).toEqual([[], [], []]);
  });

  test("circuits are bounded, and those that never start are halted", () => {
    const { control, origin, peer, output } = scripted();
    const start = (sap: number) => control("CANUREACH", NO_DATA, 0, { origin: { ...origin, sap } });
    expect(Array.from({ length: 40 }, (_, index) => start(index * 2)).flat().length).toBe(16);
    peer.tick(10_000);
    expect(names(output())).toEqual(Array(16).fill("HALT_DL"));
  });

  test("PIUs wait for a grant, and each grant is acknowledged by the next frame", () => {
    const router = scripted();
    const link = router.connect();
    expect(link.maxSendPiu).toBe(1466);
    for (const value of [1, 2, 3]) link.send(piu(value));
    expect(router.output()).toEqual([]);
    expect(router.info(MessageType.IFCM, NO_DATA, 0x80)).toMatchObject([
      { name: "INFOFRAME", correlator: 0x22, portId: 0x11, flow: 0x40, data: piu(1) },
      { name: "INFOFRAME", flow: 0, data: piu(2) },
    ]);
    expect(router.info(MessageType.IFCM, NO_DATA, 0x83)).toMatchObject([{ name: "IFCM", flow: 0x40 }]);
    expect(router.info(MessageType.IFCM, NO_DATA, 0x81)).toMatchObject([{ flow: 0x40, data: piu(3) }]);
    expect(router.info(MessageType.IFCM, NO_DATA, 0x80)).toMatchObject([{ name: "IFCM", flow: 0x40 }]);
  });

  test("an overrun halts the circuit", () => {
    const router = scripted();
    router.connect();
    const answers = Array.from({ length: 1001 }, () => router.info(MessageType.INFOFRAME, piu(0))).flat();
    expect(answers).toMatchObject([{ name: "HALT_DL", data: Uint8Array.of(0, 4, 0, 0, 0, 0) }]);
    expect([router.pius.length, router.downs]).toEqual([1000, ["the partner sent more frames than we granted"]]);
  });

  test("a close that is never granted or confirmed still ends, with no reason code for version 1", () => {
    const router = scripted({ version: 1 });
    router.connect().send(piu(1));
    router.peer.close("bye");
    expect(router.output()).toEqual([]);
    router.peer.tick(5000);
    expect(router.output()).toMatchObject([{ name: "HALT_DL", data: NO_DATA }]);
    router.peer.tick(7000);
    expect([router.output(), router.downs, router.ends]).toEqual([[], ["bye"], ["bye"]]);
  });

  test("tests, nonactivation XIDs and unknown messages leave the link up", () => {
    const router = scripted();
    router.connect();
    expect(names(router.control("TEST_CIRCUIT_REQ"))).toEqual(["TEST_CIRCUIT_RSP"]);
    expect(decodeXid3(router.xid("nonactivation")[0]?.data ?? NO_DATA).exchangeState).toBe("nonactivation");
    expect([router.info(0x55), router.info(MessageType.KEEPALIVE), router.downs]).toEqual([[], [], []]);
  });

  test("a restart ends the link, and the next CONTACT makes a new one", () => {
    const router = scripted();
    const first = router.connect();
    first.send(piu(1));
    expect(names(router.control("RESTART_DL"))).toEqual(["DL_RESTARTED"]);
    expect(router.downs).toEqual(["the partner restarted the link"]);
    expect(names(router.control("CONTACT", NO_DATA, 0x80))).toEqual(["CONTACTED", "TEST_CIRCUIT_REQ"]);
    first.close("stale");
    first.send(piu(2));
    router.links[1]?.send(piu(3));
    expect(router.output()).toMatchObject([{ data: piu(3) }]);
  });

  test("a halt is confirmed, and then the circuit is unknown", () => {
    const router = scripted();
    router.connect();
    expect(names(router.control("HALT_DL", Uint8Array.of(0, 5, 0, 0, 0, 0)))).toEqual(["DL_HALTED"]);
    expect(router.downs).toEqual(["the partner halted the circuit (operator command)"]);
    expect(router.control("CONTACT")).toMatchObject([{ name: "HALT_DL_NOACK", correlator: 0x22, portId: 0x11 }]);
    expect(names(router.info(MessageType.INFOFRAME, piu(1)))).toEqual(["HALT_DL_NOACK"]);
    expect(router.control("HALT_DL_NOACK")).toEqual([]);
  });

  test.for(["CONTACT", "INFOFRAME"] as const)("%s before the XIDs halts the circuit", (name) => {
    const router = scripted();
    router.establish();
    expect([names(router.control(name)), router.links]).toEqual([["HALT_DL"], []]);
  });

  test("a refusal of capabilities ends the connection, whichever side refuses", () => {
    const refusal = scripted().control("CAP_EXCHANGE", Uint8Array.of(0, 9));
    const other = scripted();
    other.send(refusal[0] as Message);
    expect(other.ends).toEqual(["the peer refused our capabilities: wrong length at offset 0"]);
    expect(scripted({ window: 0 }).ends).toEqual([
      "we refused the peer's capabilities: wrong vector value at offset 13",
    ]);
  });

  test("damage to a good stream never throws, and each link goes down once", () => {
    const [caller, called] = [end(1), end(2)];
    const recorded: Uint8Array[] = [];
    for (let round = 0; round < 12; round++) {
      if (round === 2) caller.peer.call(node(2));
      caller.links[0]?.send(piu(round));
      recorded.push(caller.peer.takeOutput() ?? NO_DATA);
      feed(called.peer, recorded.at(-1));
      feed(caller.peer, called.peer.takeOutput());
    }
    expect(called.pius.length).toBeGreaterThan(0);
    const good = Buffer.concat(recorded);
    const value = fc.oneof(fc.nat(255), fc.constantFrom(...Object.values(MessageType)));
    const damage = fc.array(fc.tuple(fc.nat(good.length - 1), value), { minLength: 1, maxLength: 8 });
    const property = fc.property(damage, (changes) => {
      const bytes = Buffer.from(good);
      for (const [at, byte] of changes) bytes[at] = byte;
      const victim = end(2);
      feed(victim.peer, bytes);
      victim.peer.takeOutput();
      feed(victim.peer, new Uint8Array(step === 1 ? 0 : 70_000));
      victim.peer.end("lost");
      expect([victim.ends.length, victim.downs.length]).toEqual([1, victim.links.length]);
      if (step !== 1) expect(victim.ends).not.toEqual(["lost"]);
    });
    fc.assert(property, { seed: 2, numRuns: 1000 });
  });
});
