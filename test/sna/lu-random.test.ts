import fc from "fast-check";
import { expect, test } from "vitest";
import { SnaError } from "../../src/sna/index.ts";
import { quiet } from "../support/memory-link.ts";
import { bound, echo, pattern, talking, twoLus } from "./lu-support.ts";

const VERBS = ["send", "send", "flush", "receive", "receive", "receive", "confirm", "confirmed", "confirmed"] as const;
const step = fc.record({
  side: fc.constantFrom(0, 1),
  verb: fc.constantFrom(...VERBS, ...VERBS, "prepareToReceive", "sendError", "sendError", "deallocate", "abend"),
  size: fc.integer({ min: 1, max: 700 }),
  deliver: fc.nat(3),
});

test("random verbs from both ends, with delays, keep records in order and leave the session usable", async () => {
  const steps = fc.array(step, { minLength: 10, maxLength: 60, size: "max" });
  const property = fc.asyncProperty(steps, fc.boolean(), async (script, adaptivePacing) => {
    const lus = await talking({ ruSize: 256, pacingWindow: 2, adaptivePacing });
    const ends = [lus.ours, lus.theirs];
    const links = [lus.clientLink, lus.hostLink];
    const sent: Buffer[][] = [[], []];
    const received: Buffer[][] = [[], []];
    const verbs: Promise<unknown>[] = [];
    for (const link of links) link.hold();
    for (const [number, { side, verb, size, deliver }] of script.entries()) {
      const run = async () => {
        if (verb === "send") {
          const record = Buffer.alloc(size, number);
          ends[side].send(record);
          sent[side].push(record);
        } else {
          const record = (await ends[side][verb]())?.record;
          if (record) received[1 - side].push(Buffer.from(record));
        }
      };
      verbs.push(run().catch((error) => expect(error).toBeInstanceOf(SnaError)));
      links[1 - side].deliver(deliver);
      await Promise.resolve();
    }
    for (const end of ends) end.abend();
    for (const link of links) link.release();
    await Promise.all(verbs);
    await quiet();
    const purged = script.some(({ verb }) => verb === "sendError");
    for (const side of [0, 1]) {
      const numbers = new Set(received[side].map((record) => record[0]));
      const due = purged ? sent[side].filter((record) => numbers.has(record[0])) : sent[side].slice(0, numbers.size);
      expect(Buffer.concat(received[side]).equals(Buffer.concat(due))).toBe(true);
    }
    expect(lus.session.free).toBe(true);
    const next = lus.session.allocate({ tpName: "NEXT" });
    const reply = next.receive();
    await quiet();
    await echo(lus.attached[1]);
    expect((await reply).status).toBe("deallocated");
  });
  await fc.assert(property, { seed: 62, numRuns: 1000 });
}, 30_000);

test("damaged PIUs never throw, cause an internal error or leave a verb unsettled", async () => {
  const damage = fc.record({ nth: fc.nat(24), at: fc.nat(120), value: fc.nat(255), cut: fc.boolean() });
  const outcomes = new Set<string>();
  const property = fc.asyncProperty(fc.boolean(), damage, async (fromHost, { nth, at, value, cut }) => {
    const onAttach = (each) => echo(each).catch(() => each.abend());
    const { client, clientLink, hostLink } = twoLus({ ruSize: 256 }, { onAttach }, 200);
    const link = fromHost ? hostLink : clientLink;
    const send = link.send.bind(link);
    link.send = (piu) => {
      const copy = Buffer.from(piu);
      const hit = link.sent.length === nth % 12;
      if (hit && !cut) copy[at % copy.length] = value;
      send(hit && cut ? copy.subarray(0, at % copy.length) : copy);
    };
    const work = (async () => {
      await client.changeSessionLimit("MODE", { limit: 2, localWinners: 2, partnerWinners: 0 });
      const conversation = (await client.activateSession("MODE")).allocate({ tpName: "ECHO" });
      conversation.send(pattern(600));
      await conversation.receive();
    })().catch((error) => error);
    await quiet();
    client.close("done");
    const error = await work;
    if (error) expect(error).toBeInstanceOf(SnaError);
    outcomes.add(String(error?.sense));
    expect(clientLink.downReason).toMatch(/^(done|protocol error)/);
  });
  await fc.assert(property, { seed: 62, numRuns: 2000 });
  expect(outcomes.size).toBeGreaterThan(15);
}, 30_000);

test("garbage on one session leaves another working", async () => {
  const property = fc.asyncProperty(fc.boolean(), fc.uint8Array({ maxLength: 40 }), async (expedited, garbage) => {
    const { client, clientLink } = await bound({}, { onAttach: (each) => echo(each).catch(() => {}) });
    const other = await client.activateSession("MODE");
    clientLink.send(Uint8Array.of(expedited ? 0x2d : 0x2c, 0, 1, 2, 0, 2, ...garbage));
    const conversation = other.allocate({ tpName: "ECHO" });
    conversation.send(pattern(9));
    expect(await conversation.receive()).toEqual({ record: pattern(9), status: "deallocated" });
  });
  await fc.assert(property, { seed: 62, numRuns: 500 });
});
