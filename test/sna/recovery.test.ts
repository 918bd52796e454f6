import { describe, expect, test } from "vitest";
import { Sense } from "../../src/sna/index.ts";
import { quiet } from "../support/memory-link.ts";
import { bound, hex, rhOf, twoLus } from "./lu-support.ts";

describe("the sense code of a refused Attach", () => {
  // FMH-7 084B6031 with CEB.
  const REFUSAL = "0B8001 0707084B603100";

  /** Gives the error of a conversation in which the partner sends these BIUs, and then the refusal. */
  async function errorAfter(...bius) {
    const { session, hostLink } = await bound({ adaptivePacing: false });
    const conversation = session.allocate({ tpName: "PAY" });
    conversation.prepareToReceive();
    await quiet();
    for (const [at, biu] of [...bius, REFUSAL].entries()) {
      hostLink.send(Buffer.from(`2C000201000${at + 1}${biu}`.replaceAll(" ", ""), "hex"));
    }
    try {
      for (;;) await conversation.receive();
    } catch (error) {
      return error;
    }
  }

  test("means that the program never ran, when it comes first", async () => {
    expect(await errorAfter()).toMatchObject({ returnCode: "CM_TP_NOT_AVAILABLE_RETRY", sense: 0x084b6031 });
  });

  test.each([
    ["a record", "039000 000512FF01"],
    ["an empty chain", "4B9000 0400060000"],
  ])("does not mean that after %s", async (_, biu) => {
    expect(await errorAfter(biu)).toMatchObject({ returnCode: "CM_RESOURCE_FAILURE_NO_RETRY", sense: 0x084b6031 });
  });

  test("does not mean that after a confirmation", async () => {
    const { session, hostLink } = await bound(
      { adaptivePacing: false },
      { onAttach: (theirs) => theirs.receive().then(() => theirs.confirmed()) },
    );
    const conversation = session.allocate({ tpName: "PAY", syncLevel: "confirm" });
    await conversation.confirm();
    const reply = conversation.receive();
    hostLink.send(Buffer.from(`2C0002010001${REFUSAL}`.replaceAll(" ", ""), "hex"));
    await expect(reply).rejects.toMatchObject({ returnCode: "CM_RESOURCE_FAILURE_NO_RETRY", sense: 0x084b6031 });
  });
});

describe("session limits on a link that stays up", () => {
  const WANTED = { limit: 2, localWinners: 2, partnerWinners: 0 };
  const CLOSED = { limit: 0, localWinners: 0, partnerWinners: 0 };
  const cnosCount = (link) => link.sent.filter((piu) => rhOf(piu) < "40" && hex(piu).includes("121002")).length;

  test("are agreed again, once, after the partner has closed the mode", async () => {
    const { client, host, clientLink } = twoLus();
    await client.changeSessionLimit("MODE", WANTED);
    await host.changeSessionLimit("MODE", CLOSED);
    const sessions = await Promise.all([client.activateSession("MODE"), client.activateSession("MODE")]);
    expect(sessions.map(({ free }) => free)).toEqual([true, true]);
    expect(cnosCount(clientLink)).toBe(2);
  });

  test("are agreed again when a restarted partner refuses a BIND with 0805", async () => {
    const { client, host, hostLink } = twoLus();
    await client.changeSessionLimit("MODE", WANTED);
    // A restart resets the limits and tells nobody.
    host.modes.get("MODE").agreed = CLOSED;
    expect((await client.activateSession("MODE")).free).toBe(true);
    expect(hostLink.sent.map(rhOf)).toContain("EF9000");
  });

  test("are left alone when the mode is merely full, or we closed it", async () => {
    const { client, clientLink } = twoLus();
    const full = { sense: Sense.SESSION_LIMIT_EXCEEDED };
    await client.changeSessionLimit("MODE", WANTED);
    const sessions = await Promise.all([client.activateSession("MODE"), client.activateSession("MODE")]);
    await expect(client.activateSession("MODE")).rejects.toMatchObject(full);
    for (const session of sessions) session.deactivate();
    await client.changeSessionLimit("MODE", CLOSED);
    await expect(client.activateSession("MODE")).rejects.toMatchObject(full);
    expect(cnosCount(clientLink)).toBe(2);
  });
});
