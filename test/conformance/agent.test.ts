import { describe, expect, onTestFinished, type TestContext, test } from "vitest";
import { createEnvelope, type RequestHeader } from "../../src/agent/envelope.ts";
import { digest } from "../../src/base/ids.ts";
import { Lu62Transport } from "../../src/connector/lu62/transport.ts";
import { SocketsTransport } from "../../src/connector/sockets/transport.ts";
import type { AgentTask } from "../../src/connector/transport.ts";
import { loadCopybook } from "../../src/copybook/index.ts";
import { BANK_FOLDER, catalogOf, recordingLog } from "../support/gateway.ts";
import { HOSTS, type HostKind, startHost } from "../support/hosts.ts";
import { eventually } from "../support/payments.ts";

// docs/agent-protocol.md, message by message.

type Fields = Partial<RequestHeader>;

const keyed = (name: string, more: Fields = {}): Fields => ({
  ledgerKey: digest(name),
  requestHash: digest("request"),
  attempt: 1,
  retainSeconds: 3600,
  ...more,
});

async function setUp(context: TestContext, kind: HostKind) {
  const host = await startHost(context, kind);
  const system = catalogOf(host.yaml()).systems.get("BANK");
  const transport = system.lu62
    ? new Lu62Transport(system, system.lu62, recordingLog())
    : new SocketsTransport(system, system.sockets, recordingLog());
  onTestFinished(() => transport.close());
  await transport.start();
  const envelope = createEnvelope(host.codePage);
  const posting = loadCopybook(`${BANK_FOLDER}/copybooks/POSTING.cpy`, { codePage: host.codePage });

  /** One unit of work. Its session goes back when the agent says that it is over. */
  function dialogue() {
    let task: AgentTask | undefined;
    async function raw(bytes: Uint8Array) {
      task ??= await transport.attach({ transaction: system.transaction, credentials: undefined, waitMs: 5000 });
      const { header, body } = envelope.reply.decode(await task.exchange(bytes));
      if (header.result.startsWith("BAD")) task.abandon();
      else if (header.uow !== "OPEN") task.end();
      return { ...header, said: `${header.result} ${header.uow}`, body: Buffer.from(body) };
    }
    const ask = (fields: Fields, body?: Uint8Array) =>
      raw(envelope.request.encode({ requestId: "R1", verb: "LINK", afterLink: "COMT", ...fields }, body));
    const post = (programName: string, accountId: number, fields: Fields = {}, amount = 5) =>
      ask({ programName, commareaLength: posting.length, ...fields }, posting.encode({ accountId, amount }));
    return { raw, ask, post, abandon: () => task?.abandon() };
  }

  const ask = (fields: Fields, body?: Uint8Array) => dialogue().ask(fields, body);
  const post = (program: string, accountId: number, fields?: Fields) => dialogue().post(program, accountId, fields);
  /** A deposit of nothing waits for the lock, so it sees only what has committed. */
  const balance = async (accountId: number) =>
    posting.decode((await dialogue().post("DEPOSIT", accountId, {}, 0)).body).balance;
  return { envelope, dialogue, ask, post, balance };
}

const EXTEND: Fields = { afterLink: "EXTD", idleSeconds: 60 };

describe.for(HOSTS)("the $agent agent over $front", (kind) => {
  test("links with a COMMAREA of any length, and nothing of one call is left for the next", async (context) => {
    const { ask } = await setUp(context, kind);
    const full = Buffer.from(Array.from({ length: 32_500 }, (_, at) => (at % 255) + 1));
    for (const [body, commareaLength] of [
      [full, 32_500],
      [Buffer.of(1, 0, 2), 32_500],
      [Buffer.of(), 10_000],
      [Buffer.of(), 0],
    ] as const) {
      const reply = await ask({ programName: "ECHO", commareaLength }, body);
      expect([reply.said, reply.requestId, reply.body.equals(body)]).toEqual(["OKAY COMT", "R1", true]);
    }
  });

  test("links with a channel beyond 32 KB, and deletes it afterwards", async (context) => {
    const { ask, envelope } = await setUp(context, kind);
    async function link(containers, fields: Fields = {}) {
      const form = { channelName: "WORK" };
      const reply = await ask(
        { programName: "CHANNEL", ...form, ...fields },
        envelope.body.encode({ channel: "WORK", containers }),
      );
      const returned = envelope.body.decode(reply.body, form).containers;
      return [reply.said, ...returned.map(({ name, type, data }) => `${name} ${type} ${digest(data)}`).sort()];
    }
    const data = Buffer.from(Array.from({ length: 150_001 }, (_, at) => at % 251));
    const note = `NOTE CHAR ${digest(envelope.page.encode("DONE"))}`;
    const given = [
      { name: "IN", type: "BIT", data },
      { name: "Empty", type: "CHAR", data: Buffer.of() },
    ];
    const expected = [`Empty CHAR ${digest("")}`, note, `OUT BIT ${digest(data)}`];
    expect(await link(given, keyed("big"))).toEqual(["OKAY COMT", ...expected]);
    expect(await link([])).toEqual(["OKAY COMT", note]);
    expect(await link(given, keyed("big"))).toEqual(["RPLY COMT", ...expected]);
  });

  test("keeps a unit of work across links until it is told how to end it", async (context) => {
    const { dialogue, balance } = await setUp(context, kind);
    for (const [verb, said, expected] of [
      ["BACK", "OKAY BACK", 1000],
      ["COMT", "OKAY COMT", 1010],
    ] as const) {
      const work = dialogue();
      expect((await work.post("DEPOSIT", 1, EXTEND)).said).toBe("OKAY OPEN");
      expect((await work.post("ABSENT", 1, EXTEND)).said).toBe("PGID OPEN");
      await work.post("DEPOSIT", 1, EXTEND);
      expect([(await work.ask({ verb })).said, await balance(1)]).toEqual([said, expected]);
    }
  });

  test("reports each abend with its code, and backs out the earlier links too", async (context) => {
    const { dialogue, balance } = await setUp(context, kind);
    for (const [program, abendCode] of [
      ["BADPOST", "BANK"],
      ["CRASH", "ASRA"],
      ["BADPOST", "BANK"],
    ]) {
      const work = dialogue();
      await work.post("DEPOSIT", 1, EXTEND);
      expect(await work.post(program, 2)).toMatchObject({ said: "ABND BACK", abendCode, abendProgram: program });
    }
    expect([await balance(1), await balance(2)]).toEqual([1000, 1000]);
  });

  test("backs out when its partner goes away", async (context) => {
    const { dialogue, balance } = await setUp(context, kind);
    const work = dialogue();
    await work.post("DEPOSIT", 1, EXTEND);
    work.abandon();
    expect(await balance(1)).toBe(1000);
  });

  // Over APPC, the COBOL agent's time-out is the profile's RTIMOUT, which test/cobol covers.
  if (kind.agent === "sandbox" || kind.front === "sockets") {
    test("backs out when its partner is idle", async (context) => {
      const { dialogue, balance } = await setUp(context, kind);
      await dialogue().post("DEPOSIT", 1, { ...EXTEND, idleSeconds: 1 });
      expect(await balance(1)).toBe(1000);
    });
  }

  test("runs nothing of a request with a wrong length, code or version", async (context) => {
    const { dialogue, ask, post, balance, envelope } = await setUp(context, kind);
    const container = envelope.body.encode({
      channel: "C",
      containers: [{ name: "A", type: "BIT", data: Buffer.of(1, 2) }],
    });
    const answers = [
      await post("DEPOSIT", 1, { commareaLength: 23 }),
      await post("DEPOSIT", 1, { commareaLength: 32_501 }),
      await post("DEPOSIT", 1, { afterLink: "WHAT" as never }),
      await post("DEPOSIT", 1, { verb: "WHAT" as never }),
      await ask({ verb: "INQR" }),
      await ask({ programName: "ECHO", channelName: "C" }, container.subarray(0, -1)),
      await ask({ programName: "ECHO", channelName: "C" }, container.subarray(0, 10)),
    ];
    expect(answers.map(({ said }) => said)).toEqual(answers.map(() => "BADQ NONE"));
    const request = () => Buffer.from(envelope.request.encode({ requestId: "R1", verb: "PROB" }));
    const [later, huge] = [request(), request()];
    later.writeUInt32BE(2, 4);
    huge.writeUInt32BE(900_000_000, 8);
    expect([(await dialogue().raw(later)).said, (await dialogue().raw(huge)).said]).toEqual(["BADV NONE", "BADQ NONE"]);

    const work = dialogue();
    await work.post("DEPOSIT", 1, EXTEND);
    expect((await work.ask({ verb: "INQR", ...keyed("k") })).said).toBe("BADQ BACK");
    expect(await balance(1)).toBe(1000);
  });

  test("probes without running anything", async (context) => {
    const { ask, balance } = await setUp(context, kind);
    const said = [];
    for (const programName of ["", "BADPOST", "*LEDGER", "ABSENT"])
      said.push((await ask({ verb: "PROB", programName })).said);
    expect([...said, await balance(1)]).toEqual(["OKAY NONE", "OKAY NONE", "OKAY NONE", "PGID NONE", 1000]);
  });

  test("replays a key that is done, and refuses it for another request", async (context) => {
    const { ask, post, balance } = await setUp(context, kind);
    expect((await post("ABSENT", 1, keyed("k"))).said).toBe("PGID NONE");
    expect((await post("BADPOST", 1, keyed("k"))).said).toBe("ABND BACK");
    const { body } = await post("DEPOSIT", 1, keyed("k"));
    expect(await post("DEPOSIT", 1, keyed("k", EXTEND))).toMatchObject({ said: "RPLY COMT", body });
    expect(await ask({ verb: "INQR", ...keyed("k") })).toMatchObject({ said: "RPLY COMT", body });
    const other = keyed("k", { requestHash: digest("other") });
    expect([(await post("DEPOSIT", 1, other)).said, (await ask({ verb: "INQR", ...other })).said]).toEqual([
      "DIFF NONE",
      "DIFF NONE",
    ]);
    expect(await balance(1)).toBe(1005);
  });

  test("fences the attempts up to an inquiry's, and lets a later one run", async (context) => {
    const { ask, post, balance } = await setUp(context, kind);
    const inquire = (attempt: number) => ask({ verb: "INQR", ...keyed("k", { attempt }) });
    expect(await inquire(3)).toMatchObject({ said: "FENC NONE", fencedAttempt: 3 });
    expect(await inquire(1)).toMatchObject({ said: "FENC NONE", fencedAttempt: 4 });
    expect((await post("BADPOST", 1, keyed("k", { attempt: 5 }))).said).toBe("ABND BACK");
    for (const attempt of [1, 4]) {
      expect(await post("DEPOSIT", 1, keyed("k", { attempt }))).toMatchObject({ said: "FENC NONE", fencedAttempt: 4 });
    }
    expect([(await post("DEPOSIT", 1, keyed("k", { attempt: 5 }))).said, await balance(1)]).toEqual([
      "OKAY COMT",
      1005,
    ]);
  });

  test("holds a key until its unit of work ends", async (context) => {
    const { dialogue, ask, post } = await setUp(context, kind);
    for (const [verb, said] of [
      ["BACK", "FENC NONE"],
      ["COMT", "RPLY COMT"],
    ] as const) {
      const work = dialogue();
      await work.post("DEPOSIT", 1, keyed(verb, EXTEND));
      const inquire = async () => (await ask({ verb: "INQR", ...keyed(verb) })).said;
      expect([await inquire(), (await post("DEPOSIT", 2, keyed(verb))).said]).toEqual(["BUSY NONE", "BUSY NONE"]);
      await work.ask({ verb });
      expect(await inquire()).toBe(said);
    }
  });

  test("records a keyed commit, unless an inquiry came first", async (context) => {
    const { dialogue, ask, balance } = await setUp(context, kind);
    const key = (name: string) => keyed(name, { requestHash: "" });
    await ask({ verb: "INQR", ...key("late") });
    for (const [name, said, found] of [
      ["late", "ROLL BACK", "FENC NONE"],
      ["early", "OKAY COMT", "RPLY COMT"],
    ]) {
      const work = dialogue();
      await work.post("DEPOSIT", 1, EXTEND);
      expect((await work.ask({ verb: "COMT", ...key(name) })).said).toBe(said);
      expect((await ask({ verb: "INQR", ...key(name) })).said).toBe(found);
    }
    expect(await balance(1)).toBe(1005);
  });

  test("tells of a program's own syncpoint", async (context) => {
    const { ask, post, balance } = await setUp(context, kind);
    expect((await post("SPLIT", 1, keyed("whole"))).said).toBe("OKAY COMT");
    expect((await post("SPLIT", 1, keyed("whole"))).said).toBe("RPLY COMT");
    expect((await post("SPLIT", 2, EXTEND)).said).toBe("SPLT UNKN");
    expect((await post("SPLITAB", 3)).said).toBe("ABND UNKN");
    expect((await post("SPLITAB", 4, keyed("k"))).said).toBe("ABND UNKN");
    expect((await post("SPLITAB", 4, keyed("k", { attempt: 2 }))).said).toBe("SPLT UNKN");
    expect((await ask({ verb: "INQR", ...keyed("k") })).said).toBe("SPLT UNKN");
    expect([await balance(1), await balance(4)]).toEqual([1005, 1005]);
  });

  test("forgets and purges what has expired, and nothing else", { timeout: 90_000 }, async (context) => {
    const { ask, post, balance, envelope } = await setUp(context, kind);
    await post("DEPOSIT", 1, keyed("kept"));
    await post("DEPOSIT", 2, keyed("brief", { retainSeconds: 1 }));
    for (let n = 0; n < 230; n++) await ask({ verb: "INQR", ...keyed(`${n}`, { retainSeconds: 0 }) });
    await eventually(async () => expect((await post("DEPOSIT", 2, keyed("brief"))).said).toBe("OKAY COMT"));
    const purge = async (ledgerKey: string) => envelope.page.decode((await ask({ verb: "PURG", ledgerKey })).body);
    const next = await purge("");
    expect([next.length, await purge(next)]).toEqual([32, ""]);
    // What is left fits one batch.
    expect(await purge("")).toBe("");
    expect([(await post("DEPOSIT", 1, keyed("kept"))).said, await balance(1)]).toEqual(["RPLY COMT", 1005]);
  });
});
