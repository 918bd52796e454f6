import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { SessionRefused } from "../../src/tn3270/session.ts";
import { ClientEnd } from "../../src/tn3270/telnet/client.ts";
import { MAX_RECORD_BYTES, TelnetError } from "../../src/tn3270/telnet/framing.ts";
import { HostEnd } from "../../src/tn3270/telnet/host.ts";

const bytes = (text) => Buffer.from(text.replaceAll(" ", ""), "hex");
const hex = (data) => Buffer.from(data).toString("hex");
const ascii = (text) => hex(Buffer.from(text));
const MODEL = "IBM-3278-2-E";
const OFFER = "fffd28 fffa280802fff0";
const DEVICE = `${OFFER} fffa280204${ascii(MODEL)}01${ascii("LU1")}fff0`;
const EXTENDED = `${DEVICE} fffa28030400020405fff0`;
const PLAIN = "fffd18 fffa1801fff0 fffd19 fffb19 fffd00 fffb00";
const asks = (type) => `fffb28 fffa280207${ascii(type)}fff0`;
const plainClient = (type) => `fffc28 fffb18 fffa1800${ascii(type)}fff0 fffb19 fffd19 fffb00 fffd00`;

describe.each([
  ["whole", Number.POSITIVE_INFINITY],
  ["byte by byte", 1],
])("%s", (_name, size) => {
  function end(make) {
    const out = [];
    const events = [];
    const core = make({ write: (data) => out.push(hex(data)), ready: () => events.push("ready") }, events);
    const sent = () => out.splice(0).join("");
    function hear(text) {
      const data = bytes(text);
      for (let at = 0; at < data.length; at += size) core.receive(data.subarray(at, at + size));
      return sent();
    }
    return { core, events, sent, hear };
  }

  const client = (request = {}) =>
    end((sink, events) => new ClientEnd({ deviceType: MODEL, ...request }, { ...sink, record: (r) => events.push(r) }));

  function host(refuse = undefined) {
    const made = end(
      (sink, events) =>
        new HostEnd({
          ...sink,
          assign(request) {
            events.push(request);
            return refuse ? { refuse } : { luName: request.luName ?? "LU1" };
          },
          release: (name) => events.push(`release ${name}`),
          record: (type, data) => events.push(`${type} ${hex(data)}`),
          attention: () => events.push("attention"),
          systemRequest: () => events.push("sysreq"),
        }),
    );
    made.core.start();
    return made;
  }

  function pair(request = {}, refuse = undefined) {
    const [c, h] = [client(request), host(refuse)];
    function pump() {
      let toClient = h.sent() + h.hear(c.sent());
      while (toClient) toClient = h.hear(c.hear(toClient));
    }
    pump();
    return { c, h, pump };
  }

  function refusal(step) {
    try {
      step();
    } catch (error) {
      expect(error).toBeInstanceOf(SessionRefused);
      return `${error.step}: ${error.message}`;
    }
    return "not refused";
  }

  test("the two ends agree, and carry records and keys both ways", () => {
    const { c, h, pump } = pair({ deviceType: "IBM-3279-2-E", luName: "TERM7" });
    const functions = ["bind-image", "responses", "sysreq", "contention-resolution"];
    expect(c.core.details).toEqual({ protocol: "tn3270e", deviceType: MODEL, luName: "TERM7", functions });
    expect(h.core.details).toEqual(c.core.details);
    h.core.send("sscp-lu", bytes("c1"));
    h.core.send("bind", bytes("3101"));
    h.core.send("3270", bytes("f5ffefff"), { sendData: true });
    h.core.send("scs", bytes("c1"));
    h.core.send("3270", undefined, { keyboardRestore: true });
    h.core.send("unbind");
    c.core.send("3270", bytes("7dffff"));
    c.core.send("sscp-lu", bytes("c2"));
    c.core.attention();
    expect(c.core.systemRequest()).toBe(true);
    pump();
    expect(c.events.slice(1).map((r) => [r.type, hex(r.data), r.sendData, r.keyboardRestore])).toEqual([
      ["sscp-lu", "c1", false, false],
      ["bind", "3101", false, false],
      ["3270", "f5ffefff", true, false],
      ["3270", "", false, true],
      ["unbind", "01", false, false],
    ]);
    h.core.close();
    h.core.close();
    expect(h.events.slice(1)).toEqual(["ready", "3270 7dffff", "sscp-lu c2", "attention", "sysreq", "release TERM7"]);
  });

  test("a printer is associated with a terminal", () => {
    const { c, h } = pair({ deviceType: "IBM-3287-1", associate: "TERM7" });
    expect(h.events[0]).toEqual({ deviceType: "IBM-3287-1", associate: "TERM7" });
    expect(c.core.details.functions).toEqual(["bind-image", "data-stream-ctl", "responses", "scs-ctl-codes"]);
  });

  test("a bid is accepted, declined, or cut short", () => {
    const { c, h, pump } = pair();
    const answers = [];
    for (const answer of [(r) => r.accept(), (r) => r.refuse("busy"), () => h.core.close()]) {
      h.core.bid((accepted) => answers.push(accepted));
      h.core.bid((accepted) => answers.push(accepted));
      pump();
      answer(c.events.at(-1));
      pump();
    }
    expect(answers).toEqual([true, true, false, false, false, false]);
    expect(c.events).toHaveLength(4);
  });

  test.each([
    ["in-use", /^lu-in-use: the host refused LU T1: .*DEVICE-IN-USE/],
    ["unknown-name", /^lu: .*INV-NAME/],
    ["bad-associate", /^lu: .*INV-ASSOCIATE/],
    ["bad-device", /^device: .*INV-DEVICE-TYPE/],
  ])("a named LU refused as %s is an error", (reason, message) => {
    expect(refusal(() => pair({ luName: "T1" }, reason))).toMatch(message);
  });

  test("a name or a printer never falls back to plain TN3270", () => {
    expect(refusal(() => client({ luName: "T1" }).hear(PLAIN))).toMatch(/^lu: LU T1 .* does not offer TN3270E/);
    expect(refusal(() => client({ luName: "T1" }).hear(`${OFFER} fffe28`))).toMatch(/^lu: .* withdrew TN3270E/);
    expect(refusal(() => client({ deviceType: "IBM-3287-1" }).hear(PLAIN))).toMatch(/^device: /);
    expect(refusal(() => client({ luName: "T\x011" }))).toMatch(/^lu: an LU name must/);
  });

  test.each([
    ["is withdrawn", `${OFFER} fffe28`],
    ["is withdrawn after the device type", `${DEVICE} fffe28`],
    ["is withdrawn in session", `${EXTENDED} fffe28`],
    ["rejects the model", `${OFFER} fffa2802060504fff0`],
  ])("plain TN3270 follows when TN3270E %s", (_how, start) => {
    const c = client({ deviceType: "IBM-3279-2-E" });
    expect(c.hear(`${start} ${ascii("hello")} ${PLAIN} f5c3ffef`)).toContain("fffc28");
    expect(c.core.details).toEqual({ protocol: "tn3270", deviceType: "IBM-3279-2-E", functions: [] });
    expect(c.events.map((event) => (event.data ? hex(event.data) : event))).toEqual(["ready", "f5c3"]);
    c.core.attention();
    c.core.systemRequest();
    c.core.send("3270", bytes("7d"));
    expect(c.sent()).toBe("fff3fff47dffef");
  });

  test("a terminal type given before TN3270E was withdrawn still counts", () => {
    const c = client();
    c.hear(`fffd18 fffa1801fff0 ${OFFER} fffe28 fffd19 fffb19 fffd00 fffb00`);
    expect(c.events).toEqual(["ready"]);
  });

  test("a host may grant fewer functions, with its first record right behind", () => {
    const c = client();
    expect(c.hear(`${DEVICE} fffa28030702fff0 0003000000f5c3ffef`)).toMatch(/fffa28030402fff0$/);
    expect(c.core.details.functions).toEqual(["responses"]);
    expect(c.events[1]).toMatchObject({ type: "3270", sendData: false, keyboardRestore: false });
    expect(c.core.systemRequest()).toBe(false);
  });

  test("functions we lack are struck out, but not for ever", () => {
    const c = client();
    c.hear(DEVICE);
    expect(c.hear("fffa2803070206fff0")).toBe("fffa28030702fff0");
    expect(() => c.hear("fffa2803070206fff0".repeat(9))).toThrow("no TN3270E functions");
    expect(() => client().hear(`${DEVICE} fffa28030406fff0`)).toThrow("not asked for");
  });

  test("a response goes once, if it was asked for, with the record's sequence number", () => {
    const c = client();
    c.hear(`${EXTENDED} 00000200fffff1ffef 0000010102f1ffef 0000010103f1ffef 0000000104f1ffef`);
    const [, always, fine, faulty, never] = c.events;
    const answers = [always.accept(), always.accept(), fine.accept(), faulty.refuse("operation-check")];
    expect([...answers, never.refuse("command-reject")]).toEqual([true, false, false, true, false]);
    expect(c.sent()).toBe("02000000ffff00ffef020001010302ffef");
  });

  test("NVT data is dropped, and an unknown data type is refused", () => {
    const c = client();
    c.hear(EXTENDED);
    expect(c.hear("050002000141ffef 4400010002ffef")).toBe("020000000100ffef020001000200ffef");
    expect(c.events).toEqual(["ready"]);
  });

  test("sequence numbers double their IAC, and wrap after 32767", () => {
    const c = client();
    c.hear(EXTENDED);
    const sent = Array.from({ length: 32769 }, () => c.core.send("3270", bytes("7d")) ?? c.sent());
    expect([sent[255], sent[32767], sent[32768]]).toEqual(["00000000ffff7dffef", "0000007fffff7dffef", sent[0]]);
  });

  test("commands come out of the middle of a record, and only changes are answered", () => {
    const c = client();
    c.hear(PLAIN);
    expect(c.hear("f5 fff1 c3 fffd06 fffd06 c1 fffa2701fff0 ffef")).toBe("fffc06fffc06");
    expect(hex(c.events[1].data)).toBe("f5c3c1");
    expect(c.hear("fffd00 fffb19 fffc01 fffe27")).toBe("");
    expect(c.hear("fffd27 fffb01 fffd28")).toBe("fffc27fffe01fffc28");
  });

  test("the host serves a plain client, with the LU after its type", () => {
    const h = host();
    h.hear(`${plainClient("ibm-3279-2-e@T1")} 7d4040ffef fff3 fff4 016c6102ffef`);
    const request = { deviceType: "IBM-3279-2-E", luName: "T1" };
    expect(h.events).toEqual([request, "ready", "3270 7d4040", "attention", "sysreq", "sysreq"]);
    h.core.send("bind", bytes("31"));
    h.core.send("3270", bytes("f5c3"), { sendData: true });
    expect(h.sent()).toBe("f5c3ffef");
  });

  test("the host takes an LU back from a client that gives up TN3270E", () => {
    const h = host();
    h.hear(`${asks(MODEL)} ${plainClient(MODEL)}`);
    expect(h.events).toEqual([{ deviceType: MODEL }, "release LU1", { deviceType: MODEL }, "ready"]);
  });

  test("the host tells a plain client why it is turned away", () => {
    const h = host("bad-device");
    expect(() => h.hear(plainClient("xterm"))).toThrow(TelnetError);
    expect(h.sent()).toContain(ascii("terminal type is not supported"));
  });

  test("garbage ends in a protocol error at worst", () => {
    const piece = fc.oneof(
      fc.uint8Array({ maxLength: 6 }).map(hex),
      fc.constantFrom(..."ff ffef fffa28 fffa2803 fffa2802 fffa18 fff0 fffd fffb fffe28 fffc28 fffc00 fff4".split(" ")),
      fc.constantFrom(DEVICE, EXTENDED, PLAIN, asks(MODEL), "fffa28030700fff0", plainClient(MODEL)),
    );
    const property = fc.property(fc.array(piece, { maxLength: 20 }), (pieces) => {
      const ends = [client(), host()];
      for (const each of ends) {
        try {
          each.hear(pieces.join(""));
        } catch (error) {
          if (!(error instanceof TelnetError || error instanceof SessionRefused)) throw error;
        }
        each.core.close();
        expect(each.events.filter((event) => event === "ready").length).toBeLessThan(2);
      }
      const { events } = ends[1];
      const released = events.filter((event) => String(event).startsWith("release"));
      expect(released).toHaveLength(events.filter((event) => event.deviceType).length);
    });
    fc.assert(property, { seed: 2355, numRuns: 300 });
  });

  test("a unit past its limit, or a short header, is an error", () => {
    expect(() => client().hear(`fffa18${"41".repeat(1024)}`)).toThrow("subnegotiation is longer than 1024");
    expect(() => client().hear(`${EXTENDED} 0000ffef`)).toThrow("shorter than its TN3270E header");
    const c = client();
    c.hear(PLAIN);
    c.core.receive(new Uint8Array(MAX_RECORD_BYTES));
    expect(() => c.hear("00")).toThrow("record is longer than 1048576");
  });
});
