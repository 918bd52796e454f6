import { describe, expect, test } from "vitest";
import { Sense } from "../../src/sna/index.ts";
import { MAX_MAPPED_RECORD, UNREAD_HIGH_WATER } from "../../src/sna/limits.ts";
import { quiet } from "../support/memory-link.ts";
import { bound, bytes, echo, hex, pattern, rhOf, talking } from "./lu-support.ts";

const ONE = bytes("01");
const TWO = bytes("02");
const code = (returnCode) => expect.objectContaining({ returnCode });

async function call(session, record, attach = {}) {
  const conversation = session.allocate({ tpName: "ECHO", ...attach });
  conversation.send(record);
  const reply = await conversation.receive();
  expect(reply.status).toBe("deallocated");
  expect(Buffer.compare(reply.record, record)).toBe(0);
}

describe("records", () => {
  test("a call is one PIU each way, and leaves the session free", async () => {
    const { session, clientLink, hostLink } = await bound({}, { onAttach: echo });
    // The first two windows are opened by these.
    await call(session, ONE);
    await call(session, ONE);
    await quiet();
    clientLink.sent.length = hostLink.sent.length = 0;
    await call(session, TWO);
    expect(session.free).toBe(true);
    expect(clientLink.sent.map(hex)).toEqual(["2C00010200040B90A00E0502FF0003D1000004C5C3C8D6000512FF02"]);
    expect(hostLink.sent.map(hex)).toEqual(["2C0002010003039001000512FF02"]);
  });

  test.for([true, false])("32,500 bytes cross in 256-byte RUs with a window of 1 (adaptive: %s)", async (adaptive) => {
    const options = { ruSize: 256, pacingWindow: 1, adaptivePacing: adaptive };
    const { session, clientLink, hostLink } = await bound(options, { onAttach: echo, pacingWindow: 1 });
    await call(session, pattern(32_500));
    for (const { sent } of [clientLink, hostLink]) {
      const requests = sent.filter((piu) => piu[6] < 0x80);
      expect(requests.length).toBeGreaterThan(126);
      expect(requests.every((piu) => piu.length <= 265 && piu[7] & 1)).toBe(true);
      const grants = new Set(sent.filter((piu) => piu[6] >= 0x80).map((piu) => hex(piu.subarray(6))));
      expect([...grants]).toEqual([adaptive ? "830100000001" : "830100"]);
    }
  });

  test.for([0, 237, 238, 239, 32_763, 32_764, 65_528, 65_529, 1_000_000])("a record of %i bytes", async (length) => {
    const { session } = await bound({ ruSize: 256 }, { onAttach: echo });
    await call(session, pattern(length));
  });

  test("BINDs and RUs longer than the link's PIUs go in segments", async () => {
    const { session, clientLink } = await bound({}, { onAttach: echo }, 60);
    await call(session, pattern(10_000));
    expect(new Set(clientLink.sent.map((piu) => piu[0] & 0x0c))).toEqual(new Set([0x0c, 0x08, 0x00, 0x04]));
  });

  test("records over the limit are refused, and the conversation goes on", async () => {
    const { session } = await bound({}, { onAttach: echo });
    for (const [type, limit] of [
      ["basic", 32_765],
      ["mapped", MAX_MAPPED_RECORD],
    ] as const) {
      const conversation = session.allocate({ tpName: "ECHO", type });
      expect(() => conversation.send(new Uint8Array(limit + 1))).toThrow(`limit of ${limit}`);
      conversation.send(new Uint8Array(limit));
      expect((await conversation.receive()).record?.length).toBe(limit);
    }
  });

  test.for([true, false])("a program that does not read holds its partner back (adaptive: %s)", async (adaptive) => {
    const { ours, theirs, clientLink } = await talking({ adaptivePacing: adaptive }, { pacingWindow: 2 });
    for (let count = 0; count < 500; count++) ours.send(Buffer.alloc(4000, count));
    ours.deallocate();
    await quiet();
    expect(clientLink.sent.length * 4096).toBeLessThan(UNREAD_HIGH_WATER + 8 * 4096);
    for (let count = 0; count < 500; count++) expect((await theirs.receive()).record?.[0]).toBe(count % 256);
    expect(theirs.state).toBe("reset");
  });

  test("sequence numbers wrap, with a definite response after each 16384 requests", async () => {
    const { session, clientLink, hostLink } = await bound({}, { onAttach: echo });
    for (let count = 0; count < 66_000; count++) {
      const conversation = session.allocate({ tpName: "ECHO" });
      conversation.send(ONE);
      await conversation.receive();
    }
    const definite = hostLink.sent.filter((piu) => /^038.01$/.test(rhOf(piu)));
    expect(definite.map((piu) => hex(piu.subarray(4, 6)))).toEqual(["4001", "8002", "C003", "0004"]);
    const answers = clientLink.sent.filter((piu) => rhOf(piu) === "838000");
    expect(answers.map((piu) => hex(piu.subarray(4, 6)))).toEqual(["C002", "8003", "C004", "8005"]);
    expect(clientLink.sent.length).toBeLessThan(66_000 * 1.02);
  });
});

describe("verbs", () => {
  test("the turn passes with a record or alone", async () => {
    const { ours, theirs, hostLink } = await talking();
    ours.send(ONE);
    ours.send(TWO);
    ours.prepareToReceive();
    expect(await theirs.receive()).toEqual({ record: ONE, status: "none" });
    expect(await theirs.receive()).toEqual({ record: TWO, status: "send" });
    expect(theirs.state).toBe("send-pending");
    theirs.prepareToReceive();
    expect(await ours.receive()).toEqual({ status: "send" });
    expect(hostLink.sent.map((piu) => hex(piu.subarray(6)))).toContain("4B91200400060000");
    expect([ours.state, theirs.state]).toEqual(["send", "receive"]);
  });

  test("confirm waits for confirmed, and fails on sendError", async () => {
    const { ours, theirs } = await talking();
    ours.send(ONE);
    const first = ours.confirm();
    expect(await theirs.receive()).toEqual({ record: ONE, status: "confirm" });
    expect(await Promise.race([first, quiet().then(() => "waiting")])).toBe("waiting");
    theirs.confirmed();
    await first;
    const second = expect(ours.confirm()).rejects.toEqual(code("CM_PROGRAM_ERROR_PURGING"));
    await theirs.receive();
    await theirs.sendError();
    await second;
    expect([ours.state, theirs.state]).toEqual(["receive", "send"]);
  });

  test("sendError purges what is on its way, or comes in order when we have the turn", async () => {
    const { ours, theirs } = await talking({ ruSize: 256, pacingWindow: 1 });
    ours.send(pattern(5000));
    await theirs.sendError();
    await quiet();
    expect(() => ours.send(ONE)).toThrow(code("CM_PROGRAM_ERROR_PURGING"));
    theirs.send(ONE);
    await theirs.sendError();
    theirs.prepareToReceive();
    expect((await ours.receive()).record).toEqual(ONE);
    await expect(ours.receive()).rejects.toEqual(code("CM_PROGRAM_ERROR_NO_TRUNC"));
    expect(await ours.receive()).toEqual({ status: "send" });
    ours.send(TWO);
    ours.deallocate();
    expect(await theirs.receive()).toEqual({ record: TWO, status: "deallocated" });
  });

  test("a verb in the wrong state names the allowed ones and changes nothing", async () => {
    const { session, ours, theirs } = await talking();
    expect(() => theirs.send(ONE)).toThrow("send is not allowed in receive state; allowed: receive, sendError");
    expect(() => ours.confirmed()).toThrow(code("CM_PROGRAM_STATE_CHECK"));
    expect(() => ours.reject(Sense.TP_NAME_NOT_RECOGNIZED)).toThrow(code("CM_PROGRAM_STATE_CHECK"));
    expect(() => session.allocate({ tpName: "TWO" })).toThrow(code("CM_ALLOCATE_FAILURE_RETRY"));
    const waiting = theirs.receive();
    await expect(theirs.receive()).rejects.toThrow("while receive waits");
    ours.deallocate();
    expect(await waiting).toEqual({ status: "deallocated" });
    await expect(theirs.receive()).rejects.toThrow("reset state");
    await expect(session.allocate({ tpName: "NONE" }).confirm()).rejects.toEqual(code("CM_PROGRAM_PARAMETER_CHECK"));
  });
});

describe("errors", () => {
  test("an unknown program is refused with its sense code, and the session stays", async () => {
    const { session } = await bound({}, { onAttach: undefined });
    await expect(session.allocate({ tpName: "NOPE" }).receive()).rejects.toMatchObject({
      sense: 0x10086021,
      returnCode: "CM_TPN_NOT_RECOGNIZED",
      message: expect.stringMatching(/10086021.*no transaction program/),
    });
    expect(session.free).toBe(true);
  });

  test("an abend is heard with no verb waiting, and follows the records before it", async () => {
    const { session, ours, theirs } = await talking({ ruSize: 256 });
    const heard = [];
    theirs.onBroken((error) => heard.push(error));
    ours.send(ONE);
    ours.abend(`€${"x".repeat(600)}`);
    await quiet();
    expect(heard).toMatchObject([{ returnCode: "CM_DEALLOCATED_ABEND", logText: `?${"x".repeat(511)}` }]);
    expect(() => theirs.send(ONE)).toThrow(heard[0]);
    expect((await theirs.receive()).record).toEqual(ONE);
    await expect(theirs.receive()).rejects.toBe(heard[0]);
    expect([session.free, theirs.state]).toEqual([true, "reset"]);
  });

  test("an abend without the turn waits for a request to refuse", async () => {
    const { session, ours, theirs } = await talking();
    const waiting = ours.receive();
    ours.abend();
    await expect(waiting).rejects.toThrow("this side ended");
    await theirs.receive();
    expect(session.free).toBe(false);
    await expect(theirs.confirm()).rejects.toEqual(code("CM_DEALLOCATED_ABEND"));
    expect(session.free).toBe(true);
  });

  test("a refusal of an ended bracket never reaches the next conversation", async () => {
    const { session, ours, theirs, clientLink, hostLink, attached } = await talking();
    clientLink.hold();
    theirs.reject(Sense.TP_NOT_AVAILABLE_RETRY);
    ours.deallocate();
    const next = session.allocate({ tpName: "NEXT" });
    next.send(TWO);
    const reply = next.receive();
    await quiet();
    expect(hostLink.sent.map(rhOf)).toContain("879000");
    clientLink.release();
    await echo(attached[1]);
    expect(await reply).toEqual({ record: TWO, status: "deallocated" });
  });

  test("a program that throws as it starts abends its conversation only", async () => {
    const { session } = await bound({}, { onAttach: () => JSON.parse("") });
    await expect(session.allocate({ tpName: "BAD" }).receive()).rejects.toEqual(code("CM_DEALLOCATED_ABEND"));
    expect(session.free).toBe(true);
  });

  test.for(["deactivate", "close", "link"])("%s settles the verbs at both ends", async (how) => {
    const reasons = [];
    const { client, clientLink, session, ours, theirs } = await talking({ onDown: (why) => reasons.push(why) });
    session.onEnd((why) => reasons.push(why));
    theirs.onBroken((error) => reasons.push(error.message));
    const verbs = Promise.allSettled([ours.receive(), theirs.receive().then(() => theirs.confirm())]);
    if (how === "deactivate") session.deactivate();
    else (how === "close" ? client : clientLink).close("bye");
    expect(await verbs).toMatchObject(Array(2).fill({ reason: { returnCode: "CM_RESOURCE_FAILURE_RETRY" } }));
    expect(reasons.length).toBe(how === "deactivate" ? 2 : 3);
    expect([session.active, session.free, ours.state]).toEqual([false, false, "reset"]);
    expect(() => ours.send(ONE)).toThrow(code("CM_RESOURCE_FAILURE_RETRY"));
    expect(() => session.allocate({ tpName: "LATE" })).toThrow(code("CM_RESOURCE_FAILURE_RETRY"));
  });

  test("a reply that has arrived outlives its link", async () => {
    const { client, ours, theirs } = await talking();
    ours.send(ONE);
    ours.prepareToReceive();
    await echo(theirs);
    await quiet();
    client.close("bye");
    expect(await ours.receive()).toEqual({ record: ONE, status: "deallocated" });
  });
});

describe("security", () => {
  const user = { userId: "USER1", password: "s3cret" };

  test("a user reaches the program, and is not carried into the next Attach", async () => {
    const { session, attached } = await bound({}, { acceptsSecurity: true });
    for (const who of [{}, user, {}]) session.allocate({ tpName: "TEST", ...who }).deallocate();
    await quiet();
    expect(attached.map(({ attach }) => [attach.userId, attach.password])).toEqual([
      [undefined, undefined],
      ["USER1", "s3cret"],
      [undefined, undefined],
    ]);
    expect(attached[0].partnerLu).toBe("NET.CLIENT");
  });

  test("allocate fails, and sends nothing, if the partner takes no user", async () => {
    const { session, clientLink } = await bound();
    expect(() => session.allocate({ tpName: "TEST", ...user })).toThrow(code("CM_SECURITY_NOT_VALID"));
    expect([session.acceptsSecurity, session.free, clientLink.sent]).toEqual([false, true, []]);
  });
});
