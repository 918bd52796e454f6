import { describe, expect, test } from "vitest";
import { decodeBind, encodeBind } from "../../src/sna/format/bind.ts";
import { Lu } from "../../src/sna/index.ts";
import { PathControl } from "../../src/sna/path/path-control.ts";
import { offer } from "../../src/sna/session/negotiation.ts";
import { memoryLinks, quiet } from "../support/memory-link.ts";
import { bound, bytes, CLIENT, HOST, hex, pattern, scripted, twoLus } from "./lu-support.ts";

const ATTACH = "0E0502FF0003D1004004E3C5E2E3";
const LUSTAT = "0400060000";
const SETTINGS = { localLu: "NET.CLIENT", ruSize: 256, pacingWindow: 7, adaptivePacing: false, acceptsSecurity: false };
const bindRu = (changes = {}) => hex(encodeBind({ ...offer(SETTINGS, "NET.HOST", "MODE", 1), ...changes }));

/** The LU as secondary. The test's PIUs start 2C000102, or 2D000102 when expedited. */
async function secondary(changes = {}) {
  const script = scripted(HOST, "secondary");
  await script.exchange(`2D000102 0000 6B8000 ${bindRu(changes)}`);
  return script;
}

/** The LU as primary, with its BIND answered. The test's PIUs start 2C000201 or 2D000201. */
async function primary(changes = {}, options = {}) {
  const script = scripted({ ...CLIENT, adaptivePacing: false, ...options });
  const activating = script.lu.activateSession("MODE");
  activating.catch(() => {});
  const [bind] = await script.exchange();
  const image = hex(encodeBind({ ...decodeBind(bytes(bind).subarray(9)), ...changes }));
  const after = await script.exchange(`2D000201 0000 EB8000 ${image}`);
  return { ...script, activating, after };
}

describe("a protocol violation ends the session with its sense code", () => {
  const open = `2C000102 0001 0A9000 ${ATTACH}`;
  test.for([
    ["a gap in the sequence", "20010000", [`2C000102 0002 0B9020 ${ATTACH}`]],
    ["no BC", "20020000", [`2C000102 0001 099020 ${ATTACH}`]],
    ["BC twice", "20020000", [open, "2C000102 0002 029000"]],
    ["BB in a bracket", "20030000", [`2C000102 0001 0B90A0 ${ATTACH}`]],
    ["no BB", "20030000", [`2C000102 0001 4B9001 ${LUSTAT}`, `2C000102 0002 0B9020 ${ATTACH}`]],
    ["a request without the turn", "20040000", [`2C000102 0001 0B9020 ${ATTACH}`, "2C000102 0002 039020"]],
    ["a response to nothing", "200E0000", [`2C000102 0001 0B9020 ${ATTACH}`, "2C000102 8000 879000 08460000"]],
    ["a BIS reply to no BIS", "20100000", ["2C000102 0001 4BB000 70"]],
    ["a pacing overrun", "20110000", [open, ...[2, 3, 4, 5, 6, 7, 8].map((snf) => `2C000102 000${snf} 009000`)]],
    ["an RU over the size", "10020000", [open, `2C000102 0002 009000 ${"00".repeat(257)}`]],
    ["a record of length 0", "10010000", [`${open} 0000`]],
    ["a chain that ends inside a record", "10010000", [`2C000102 0001 0B9001 ${ATTACH} 000912FF00`]],
    ["a sync point header", "10010000", [`${open} 0001040A0008`]],
    ["an unknown DFC request", "10030000", ["2C000102 0001 4B8000 83"]],
    ["a second BIND", "10030000", [`2D000102 0000 6B8000 ${bindRu()}`]],
    ["network control", "10070000", ["2C000102 0001 2B8000 01"]],
    ["data with no Attach", "10080000", ["2C000102 0001 039020 000412FF"]],
    ["a second Attach", "10080000", [open, `2C000102 0002 089000 ${ATTACH}`]],
    ["a cut Attach", "10086000", ["2C000102 0001 0B9020 0E0502FF"]],
    ["sync level sync point", "10086040", [`2C000102 0001 0B9020 ${ATTACH.replace("0040", "0080")}`]],
    ["BB inside a chain", "40030000", [open, "2C000102 0002 009080"]],
    ["CEB inside a chain", "40040000", [open, "2C000102 0002 009001"]],
    ["half an RH", "40050000", ["2C000102 0001 0B"]],
    ["confirmation that allows no answer", "40060000", [open, "2C000102 0002 013000"]],
    ["a definite response inside a chain", "40070000", [open, "2C000102 0002 008000"]],
    ["CD inside a chain", "40090000", [open, "2C000102 0002 009020"]],
    ["no form of response", "400A0000", [open, "2C000102 0002 000000"]],
    ["a last segment alone", "80070000", ["24000102 0001 00"]],
    ["a whole BIU among segments", "80070000", [`28000102 0001 0A9000 ${ATTACH}`, open]],
    ["endless segments", "10020000", [`28000102 0001 0A9000 ${ATTACH}`, `20000102 0001 ${"00".repeat(40_000)}`]],
  ] as const)("%s", async ([, sense, pius]) => {
    const { exchange, link, attached } = await secondary();
    expect(await exchange(...pius)).toEqual([`2D00020100006B800032FE${sense}`]);
    expect(link.downReason).toBeUndefined();
    for (const each of attached) await expect(each.receive()).rejects.toMatchObject({ sense: Number(`0x${sense}`) });
  });

  test.for([
    ["20120000", ["2C000201 8002 879000 10030000"]],
    ["10080000", ["2C000201 8002 879000 08460000", "2C000201 0001 039001"]],
    ["200E0000", ["2C000201 8002 832000"]],
    ["20030000", ["2C000201 0001 4B8000 05"]],
  ] as const)("%s as the primary", async ([sense, pius]) => {
    const { exchange, activating } = await primary();
    const reply = (await activating).allocate({ tpName: "TEST" }).receive();
    const failed = expect(reply).rejects.toMatchObject({ returnCode: "CM_RESOURCE_FAILURE_NO_RETRY" });
    expect((await exchange(...pius)).at(-1)).toBe(`2D00010200006B800032FE${sense}`);
    await failed;
  });

  test("an unpaced partner cannot fill our memory", async () => {
    const { exchange } = await secondary({ primarySendWindow: 0, primaryMaxSendRu: 4096 });
    const flood = Array.from({ length: 600 }, (_, at) => {
      return `2C000102 ${(at + 2).toString(16).padStart(4, "0")} 009000 ${"000412FF".repeat(1024)}`;
    });
    expect(await exchange(open, ...flood)).toEqual(["2D00020100006B800032FE08120000"]);
  });

  test.for(["2C00", "4C0001020001039000"])("the TH %s ends the link", async (piu) => {
    const { exchange, link } = await secondary();
    await exchange(piu);
    expect(link.downReason).toMatch(/protocol error.*sense 800[6B]0000/);
  });
});

describe("BIND", () => {
  test("the secondary lowers sizes and windows, and declines adaptive pacing", async () => {
    const { client, hostLink } = twoLus({}, { ruSize: 1000, pacingWindow: 3, adaptivePacing: false });
    await client.activateSession("MODE");
    expect(decodeBind(hostLink.sent[0].subarray(9))).toMatchObject({
      primaryMaxSendRu: 960,
      secondaryMaxSendRu: 960,
      primarySendWindow: 3,
      secondaryReceiveWindow: 3,
      adaptivePacing: false,
    });
  });

  test.for([
    [{ localLu: "NET.OTHER" }, 0x0835],
    [{ partnerLu: "ELSE.CLIENT" }, 0x0835],
    [{ modes: {} }, 0x0835],
    [{ modes: { MODE: { limit: 0 } } }, 0x0805],
  ] as const)("a host with %j refuses, and our slot is freed", async ([options, family]) => {
    const { client, clientLink } = twoLus({}, options);
    for (let attempt = 0; attempt < 6; attempt++) {
      expect((await client.activateSession("MODE").catch((error) => error)).sense >>> 16).toBe(family);
    }
    expect(clientLink.sent.length).toBe(6);
  });

  test.for([
    [{ contentionWinner: "secondary" }, "07"],
    [{ secondaryMaxSendRu: 8192 }, "0A"],
    [{ primaryMaxSendRu: 128 }, "0B"],
    [{ adaptivePacing: true }, "09"],
    [{ syncLevel: "syncpoint" }, "18"],
  ] as const)("the primary unbinds from the answer %j", async ([changes, offset]) => {
    const { activating, after } = await primary(changes);
    await expect(activating).rejects.toThrow(`083500${offset}`);
    expect(after).toEqual([`2D00010200006B80003206083500${offset}`]);
  });

  test("a BIND that is answered by UNBIND, or by the link's end, rejects", async () => {
    const { lu, link, exchange } = scripted(CLIENT);
    const both = Promise.allSettled([lu.activateSession("MODE"), lu.activateSession("MODE")]);
    expect((await exchange("2D000201 0007 6B8000 32FE08060000")).at(-1)).toBe("2D0001020007EB800032");
    link.close("gone");
    expect(await both).toMatchObject([
      { reason: { sense: 0x08060000 } },
      { reason: { message: "the link is down: gone" } },
    ]);
    await expect(lu.activateSession("MODE")).rejects.toThrow("gone");
  });

  test("both LUs bind at once, and a deactivated session's slot is free at once", async () => {
    const { client, host } = twoLus();
    const sessions = await Promise.all([client, host, client, host].map((lu) => lu.activateSession("MODE")));
    await expect(client.activateSession("MODE")).rejects.toMatchObject({ sense: 0x08050000 });
    sessions[0].deactivate();
    expect((await client.activateSession("MODE")).free).toBe(true);
  });

  test("a partner that takes no segments gets short RUs", async () => {
    const [link, partner] = memoryLinks(300);
    new Lu(link, { ...HOST, onAttach: (each) => each.abend("x".repeat(500)) });
    partner.send(bytes(`2F000102 0000 6B8000 ${bindRu({ wholeBiusRequired: true, secondaryMaxSendRu: 4096 })}`));
    partner.send(bytes(`2E000102 0001 0B9020 ${ATTACH}`));
    await quiet();
    expect(link.sent.slice(1).map((piu) => [piu[0], piu.length])).toEqual([
      [0x2e, 300],
      [0x2e, 233],
    ]);
  });

  test("an LFSID is not assigned again until its UNBIND is answered", () => {
    const path = new PathControl(memoryLinks()[0], () => {});
    const first = path.assign();
    path.unbind(first, { type: 1 });
    const cycle = () => Array.from({ length: 65_536 }, () => path.assign().key);
    expect(cycle().includes(first.key)).toBe(false);
    path.receive(bytes("2D000201 0000 EB8000 32"));
    expect(cycle().includes(first.key)).toBe(true);
  });
});

describe("brackets", () => {
  test("an idle primary yields the first bracket, and grants a bid", async () => {
    const { exchange, after, activating, attached } = await primary();
    expect(after).toEqual([`2C00010200014B9101${LUSTAT}`]);
    expect(await exchange(`2C000201 0001 4B8280 ${LUSTAT}`)).toEqual(["2C0001020001CB820004"]);
    expect((await activating).free).toBe(false);
    await exchange(`2C000201 0002 0B9001 ${ATTACH} 000512FF07`);
    expect(await attached[0].receive()).toEqual({ record: bytes("07"), status: "deallocated" });
    expect((await activating).free).toBe(true);
  });

  test("a bid that crosses our Attach is refused and purged", async () => {
    const { exchange, activating, attached } = await primary();
    const reply = (await activating).allocate({ tpName: "TEST" }).receive();
    await exchange();
    const bid = [`2C000201 0001 0A9280 ${ATTACH}`, "2C000201 0002 019220 000512FF07"];
    expect(await exchange(...bid, "2C000201 0003 039001 000512FF08")).toEqual(["2C000102000187920008130000"]);
    expect([await reply, attached]).toEqual([{ record: bytes("08"), status: "deallocated" }, []]);
  });

  test("BIS is answered once the conversation is over", async () => {
    const { exchange, activating } = await primary();
    const session = await activating;
    const conversation = session.allocate({ tpName: "TEST" });
    expect(await exchange("2C000201 0001 4B9000 70")).toEqual([]);
    conversation.deallocate();
    expect((await exchange()).at(-1)).toBe("2C00010200034BB00070");
    expect([session.active, session.free]).toEqual([true, false]);
    expect(await exchange("2D000201 0009 6B8000 3201")).toEqual(["2D0001020009EB800032"]);
    expect(session.active).toBe(false);
  });

  test("SIGNAL is answered and RTR declined", async () => {
    const { exchange } = await secondary();
    expect(await exchange("2D000102 8000 4B8000 C900010001")).toEqual(["2D0002018000CB8000C9"]);
    const rtr = [`2C000102 0001 4B9001 ${LUSTAT}`, "2C000102 0002 4B8000 05"];
    expect(await exchange(...rtr)).toEqual(["2C0002010002CF90000819000005"]);
  });

  test.for([
    ["2020", "confirm-send", "send", ["2C0002018000832000"]],
    ["3020", "confirm-send", "send", []],
    ["A001", "confirm-deallocate", "reset", ["2C000201800083A000"]],
  ] as const)("RH 0B%s asks for %s", async ([rh, status, state, answers]) => {
    const { exchange, attached } = await secondary();
    await exchange(`2C000102 0001 0B${rh} ${ATTACH}`);
    expect(await attached[0].receive()).toEqual({ status });
    attached[0].confirmed();
    expect([attached[0].state, await exchange()]).toEqual([state, answers]);
  });

  test("an FMH-7 with a strange sense fails the conversation, and we end its bracket", async () => {
    const { exchange, activating } = await primary();
    const reply = (await activating).allocate({ tpName: "TEST" }).receive();
    const failed = expect(reply).rejects.toMatchObject({ sense: 0x08990000 });
    expect((await exchange("2C000201 0001 0B9020 07070899000000")).at(-1)).toBe("2C00010200030B800107070864000100");
    await failed;
    expect((await activating).free).toBe(true);
  });
});

test("an unsolicited IPM stops the flow, and another starts it", async () => {
  const { exchange, activating } = await primary({}, { adaptivePacing: true, ruSize: 256 });
  const conversation = (await activating).allocate({ tpName: "TEST" });
  conversation.flush();
  expect((await exchange("2D000201 0000 830100 000009")).length).toBe(1);
  expect(await exchange("2D000201 0000 830100 600000")).toEqual(["2C0001020000830100800000"]);
  conversation.send(pattern(2000));
  expect(await exchange()).toEqual([]);
  const resumed = await exchange("2D000201 0000 830100 400002");
  expect(resumed.map((piu) => piu.slice(12, 18))).toEqual(["009100", "009000"]);
});

describe("CNOS", () => {
  const wanted = { limit: 4, localWinners: 3, partnerWinners: 1 };

  test("the target lowers the limit, and both ends keep to it", async () => {
    const { client, host } = twoLus({}, { modes: { MODE: { limit: 2 } } });
    expect(await client.changeSessionLimit("MODE", wanted)).toEqual({ limit: 2, localWinners: 2, partnerWinners: 0 });
    await expect(host.activateSession("MODE")).rejects.toThrow("mode MODE is full");
    await Promise.all([client.activateSession("MODE"), client.activateSession("MODE")]);
    await expect(client.activateSession("MODE")).rejects.toThrow("mode MODE is full");
  });

  test("changes queue on one session, and a limit of 0 closes the mode", async () => {
    const { client, host } = await bound();
    const none = { limit: 0, localWinners: 0, partnerWinners: 0 };
    expect(await Promise.all([wanted, none].map((each) => host.changeSessionLimit("MODE", each)))).toEqual([
      wanted,
      none,
    ]);
    await expect(client.activateSession("MODE")).rejects.toThrow("is full");
  });

  test("of two changes that cross, one wins", async () => {
    const { client, host, clientLink, hostLink } = twoLus();
    for (const lu of [client, host]) await lu.changeSessionLimit("MODE", wanted);
    for (const link of [clientLink, hostLink]) link.hold();
    const results = Promise.allSettled([client, host].map((lu) => lu.changeSessionLimit("MODE", wanted)));
    await quiet();
    for (const link of [clientLink, hostLink]) link.release();
    expect(await results).toMatchObject([{ reason: { message: expect.stringMatching(/itself/) } }, { value: wanted }]);
  });

  test("refusals say why", async () => {
    const { client } = twoLus({}, { modes: {} });
    await expect(client.changeSessionLimit("MODE", wanted)).rejects.toThrow("does not know the mode");
    await expect(client.changeSessionLimit("MODE", { ...wanted, limit: 5 })).rejects.toThrow("from 0 to 4");
    await expect(client.changeSessionLimit("OTHER", wanted)).rejects.toThrow("not defined here");
  });
});
