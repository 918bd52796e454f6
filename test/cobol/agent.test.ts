// What is the COBOL agent's own: its fronts and its site settings. test/conformance has the protocol.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeEach, describe, expect, onTestFailed, onTestFinished, test, vi } from "vitest";
import { receiveMessage, sendMessage } from "../../src/agent/appc.ts";
import { createEnvelope } from "../../src/agent/envelope.ts";
import { MAX_CHANNEL_BYTES } from "../../src/agent/limits.ts";
import { cp037 } from "../../src/ebcdic/index.ts";
import { compileProgram, compileText } from "../support/cobol-region/compile.ts";
import { startCobolRegion } from "../support/cobol-region/index.ts";
import { openRegion, type RegionOptions } from "../support/cobol-region/region.ts";
import { install, type Site } from "../support/cobol-region/site.ts";
import { needsTools, root } from "../support/needs.ts";
import { appcClient, socketClient } from "./clients.ts";

beforeEach((context) => needsTools(context, "cobc"));

const envelope = createEnvelope("819");
const REPLY_HEADER = envelope.reply.encode({ requestId: "", result: "OKAY", uow: "NONE", taskNumber: 0 }).length;
const USERS = { ALICE: "WONDER", BOB: "BUILDER" };
const KEYED = { ledgerKey: "K".repeat(32), requestHash: "H".repeat(32), attempt: 1, retainSeconds: 60 };

const request = (header: object, body?: Uint8Array) =>
  envelope.request.encode({ requestId: "TEST", verb: "LINK", afterLink: "COMT", ...header }, body);
const probe = (programName: string) => request({ verb: "PROB", programName });
const signOn = (user: string, phrase: string) =>
  request({ verb: "SIGN" }, Buffer.from(user.padEnd(8) + phrase.padEnd(100)));
/** Posts 1.00 to account 1. */
const post = (programName: string, header = {}) =>
  request(
    { programName, commareaLength: 24, ...header },
    Buffer.concat([Buffer.from("00000001"), Buffer.from("0000000000100f0000000000000c3030", "hex")]),
  );
const key = (number: number, more = {}) => ({ ...KEYED, ledgerKey: String(number).padStart(32, "0"), ...more });
const verdict = ({ header }) => `${header.result} ${header.uow}`;

async function start(options?: RegionOptions, site?: Site) {
  const region = await (site ? openRegion(await install(site), options) : startCobolRegion(options));
  onTestFinished(() => region.close());
  onTestFailed(() => console.error(region.messages().slice(0, 10).join("\n")));
  return region;
}

/** A region that also has these programs, given as their statements. */
async function startWith(programs: Record<string, string[]>, options?: RegionOptions) {
  const definitions = await install({ programs: ["*"] });
  for (const [name, statements] of Object.entries(programs)) {
    const head = ["IDENTIFICATION DIVISION.", `PROGRAM-ID. ${name}.`, "DATA DIVISION.", "WORKING-STORAGE SECTION."];
    const lines = [...head, "PROCEDURE DIVISION.", ...[...statements, "GOBACK."].map((line) => `    ${line}`)];
    definitions.programs.set(name, await compileText(name, lines.map((line) => `       ${line}\n`).join("")));
  }
  const region = await openRegion(definitions, options);
  onTestFinished(() => region.close());
  return region;
}

async function overSockets(region, first: string | Uint8Array = "HLNS") {
  const { socket, read } = await socketClient(region, first);
  async function receive() {
    const header = await read(REPLY_HEADER);
    if (header.length < REPLY_HEADER) throw new Error(`the task ended: ${region.messages().join("\n")}`);
    return envelope.reply.decode(Buffer.concat([header, await read(header.readUInt32BE(8))]));
  }
  expect(verdict(await receive())).toBe("HELO NONE");
  function ask(message: Uint8Array) {
    socket.write(message);
    return receive();
  }
  return { ask, socket, read, drop: () => socket.destroy() };
}

async function overAppc(region, user?: { userId: string; password: string }) {
  const attach = await appcClient(region);
  let task = await attach("HLNK", user);
  async function ask(message: Uint8Array) {
    if (task.conversation.state === "reset") task = await attach("HLN2", user);
    sendMessage(task.conversation, message);
    return envelope.reply.decode(await receiveMessage(task.conversation));
  }
  return { ask, drop: () => task.session.deactivate() };
}

async function centsOf({ ask }) {
  const inquiry = Buffer.concat([Buffer.from("00000001"), Buffer.from("0000000000000c2020203030", "hex")]);
  const { body } = await ask(request({ programName: "ACCTINQ", commareaLength: 20 }, inquiry));
  return Number(Buffer.from(body).toString("hex", 8, 15).slice(0, -1));
}

describe.each([
  ["APPC", overAppc],
  ["CICS Sockets", overSockets],
])("over %s", (_, connect) => {
  test("commits the bank's postings, and backs out an abend", async () => {
    const client = await connect(await start());
    for (const program of ["DEPOSIT", "DEPOSIT", "WITHDRAW"]) {
      expect(verdict(await client.ask(post(program)))).toBe("OKAY COMT");
    }
    expect(verdict(await client.ask(post("BADPOST")))).toBe("ABND BACK");
    expect((await client.ask(post("CRASH"))).header).toMatchObject({ abendCode: "ASRA", abendProgram: "CRASH" });
    expect(await centsOf(client)).toBe(100_100);
  });

  test("backs out an open unit of work when the partner goes", async () => {
    const region = await start();
    const client = await connect(region);
    expect(verdict(await client.ask(post("DEPOSIT", { afterLink: "EXTD" })))).toBe("OKAY OPEN");
    client.drop();
    await vi.waitFor(() => expect(region.tasks()).toBe(0), 10_000);
    expect(await centsOf(await connect(region))).toBe(100_000);
  });

  test("returns a channel of the largest size, and replays it", async () => {
    const client = await connect(await start());
    const data = Buffer.alloc(MAX_CHANNEL_BYTES - 4, "a pattern of prime size");
    const body = envelope.body.encode({ channel: "C", containers: [{ name: "IN", type: "BIT", data }] });
    const message = request({ programName: "CHANNEL", channelName: "C", ...KEYED }, body);
    for (const expected of ["OKAY COMT", "RPLY COMT"]) {
      const reply = await client.ask(message);
      expect(verdict(reply)).toBe(expected);
      const { containers } = envelope.body.decode(reply.body, { channelName: "C" });
      expect(containers.map(({ name, type }) => `${name} ${type}`).sort()).toEqual(["NOTE CHAR", "OUT BIT"]);
      expect(data.equals(containers.find(({ name }) => name === "OUT").data)).toBe(true);
    }
  });

  test.each([true, false])("sees a keyed call's own syncpoint (INQUIRE TASK allowed: %s)", async (inquireTask) => {
    const client = await connect(await start({ inquireTask }));
    expect(verdict(await client.ask(post("SPLITAB", KEYED)))).toBe("ABND UNKN");
    expect(verdict(await client.ask(post("SPLITAB", KEYED)))).toBe("SPLT UNKN");
    expect(await centsOf(client)).toBe(100_100);
  });

  test.each(["unrecoverable", "missing"] as const)("runs no keyed call with a ledger that is %s", async (ledger) => {
    const client = await connect(await start({ ledger }));
    expect(verdict(await client.ask(probe("*LEDGER")))).toBe("LEDG NONE");
    expect(verdict(await client.ask(post("DEPOSIT", KEYED)))).toBe("LEDG NONE");
    expect(await centsOf(client)).toBe(100_000);
  });
});

describe("the sockets front", () => {
  test("starts from an EBCDIC request, and from the enhanced listener", async () => {
    expect(await centsOf(await overSockets(await start(), cp037.encode("HLNS,DATA")))).toBe(100_000);
    expect(await centsOf(await overSockets(await start({ listener: "enhanced" }), ""))).toBe(100_000);
  });

  test("runs nothing of a request that ends early", async () => {
    const region = await start();
    const { socket, read } = await overSockets(region);
    socket.end(post("DEPOSIT").subarray(0, -1));
    expect(await read()).toHaveLength(0);
    expect(await centsOf(await overSockets(region))).toBe(100_000);
  });

  test("catches abend after abend on one connection", async () => {
    const client = await overSockets(await start());
    for (let count = 0; count < 100; count++) expect(verdict(await client.ask(post("BADPOST")))).toBe("ABND BACK");
    expect(await centsOf(client)).toBe(100_000);
  });
});

describe("the core", () => {
  test.each([true, false])("sees a keyed call's own rollback (INQUIRE TASK allowed: %s)", async (inquireTask) => {
    const UNDO = [
      "EXEC CICS SYNCPOINT ROLLBACK END-EXEC",
      "EXEC CICS LINK PROGRAM('DEPOSIT') COMMAREA(DFHCOMMAREA)",
      "LENGTH(EIBCALEN) END-EXEC",
    ];
    const UNDOAB = [...UNDO, "EXEC CICS SYNCPOINT END-EXEC", "EXEC CICS ABEND ABCODE('X001') END-EXEC"];
    const region = await startWith({ UNDO, UNDOAB }, { inquireTask });
    const client = await overSockets(region);
    for (const [program, header, expected] of [
      ["UNDOAB", key(1), "ABND UNKN"],
      ["UNDOAB", key(1), "SPLT UNKN"],
      ["UNDO", key(2), "OKAY COMT"],
      ["UNDO", key(2), "RPLY COMT"],
      ["UNDO", key(3, { afterLink: "EXTD" }), "SPLT UNKN"],
      ["ABSENT", key(4), "PGID NONE"],
      ["BADPOST", key(4), "ABND BACK"],
    ] as const) {
      expect(verdict(await client.ask(post(program, header))), program).toBe(expected);
    }
    expect(region.ledgerSize()).toBe(3);
    expect(await centsOf(client)).toBe(100_200);
  });

  test("keeps a reply in a record for each 16,000 bytes, and leaves none of an expired one", async () => {
    const region = await start();
    const { ask } = await overSockets(region);
    const echo = (header: object, body: Buffer) =>
      ask(request({ programName: "ECHO", commareaLength: 32_500, ...header }, body));
    let records = 0;
    for (const size of [0, 1, 255, 256, 257, 9999, 10_000, 15_999, 16_000, 16_001, 32_000, 32_001, 32_500]) {
      const body = Buffer.alloc(size, "a pattern of prime size");
      for (const expected of ["OKAY COMT", "RPLY COMT"]) {
        const reply = await echo(key(size, { retainSeconds: 999_999_999 }), body);
        expect([size, verdict(reply), body.equals(reply.body)]).toEqual([size, expected, true]);
      }
      records += Math.max(1, Math.ceil(size / 16_000));
      expect(region.ledgerSize()).toBe(records);
    }
    for (const size of [32_500, 16_001, 32_001, 5, 32_500]) {
      expect(verdict(await echo(key(2, { retainSeconds: 0 }), Buffer.alloc(size, 1)))).toBe("OKAY COMT");
      expect(region.ledgerSize()).toBe(records + Math.ceil(size / 16_000));
    }
    expect(verdict(await ask(request({ verb: "PURG" })))).toBe("OKAY NONE");
    expect(region.ledgerSize()).toBe(records);
  });

  test("refuses X'FFFFFFFF' in each number of the header", async () => {
    const region = await start();
    const offsets = { bodyLength: 8, commareaLength: 60, idleSeconds: 64, attempt: 132, retainSeconds: 136 };
    for (const connect of [overAppc, overSockets]) {
      for (const [field, offset] of Object.entries(offsets)) {
        const message = Buffer.from(post("DEPOSIT")).fill(0xff, offset, offset + 4);
        expect(verdict(await (await connect(region)).ask(message)), field).toBe("BADQ NONE");
      }
    }
    expect(await centsOf(await overSockets(region))).toBe(100_000);
  });
});

describe("site settings", () => {
  const STRICT = {
    ledgerFile: "OTHER",
    messageQueue: " ",
    demandSignOn: true,
    programs: ["DEP*", " ", "SPLIT"],
    users: ["AL*"],
  };
  const ALICE = { userId: "ALICE", password: USERS.ALICE };

  test("as shipped, they demand a sign-on and allow only the bank's programs", async () => {
    const definitions = await install({});
    const shipped = readFileSync(join(root, "infra/cics/HLSITE.cpy"), "utf8");
    for (const name of ["HLAPPC", "HLSOCK"]) {
      definitions.programs.set(name, await compileProgram(join(root, `infra/cics/${name}.cbl`), shipped));
    }
    const region = await openRegion(definitions, { users: USERS });
    onTestFinished(() => region.close());
    const socket = await overSockets(region);
    expect(verdict(await socket.ask(post("DEPOSIT")))).toBe("SIGN NONE");
    const { ask } = await overAppc(region, ALICE);
    expect(verdict(await ask(post("DEPOSIT", KEYED)))).toBe("OKAY COMT");
    expect(verdict(await ask(post("ECHO")))).toBe("AUTH NONE");
  });

  test("a program is allowed by its exact name or by a prefix", async () => {
    const { ask } = await overAppc(await start({ users: USERS }, STRICT), ALICE);
    const expected = { DEPOSIT: "OKAY", DEPART: "PGID", DE: "AUTH", SPLIT: "OKAY", SPLITAB: "AUTH", ECHO: "AUTH" };
    for (const [name, result] of Object.entries(expected)) {
      expect((await ask(probe(name))).header.result, name).toBe(result);
    }
    expect(verdict(await ask(post("WITHDRAW")))).toBe("AUTH NONE");
  });

  test("a user outside the list is refused on both fronts", async () => {
    const region = await start({ users: USERS }, STRICT);
    const appc = await overAppc(region, { userId: "BOB", password: USERS.BOB });
    expect(verdict(await appc.ask(post("DEPOSIT")))).toBe("AUTH NONE");
    for (const [user, expected] of Object.entries({ BOB: "AUTH NONE", ALICE: "OKAY COMT" })) {
      const { ask } = await overSockets(region);
      await ask(signOn(user, USERS[user]));
      expect(verdict(await ask(post("DEPOSIT")))).toBe(expected);
    }
  });

  test("the ledger may have another name, and messages may be off", async () => {
    const region = await start({ users: USERS }, STRICT);
    const { ask } = await overAppc(region, ALICE);
    expect(verdict(await ask(probe("*LEDGER")))).toBe("OKAY NONE");
    expect(verdict(await ask(post("DEPOSIT", KEYED)))).toBe("OKAY COMT");
    expect(region.ledgerSize()).toBe(1);
    expect(verdict(await ask(Buffer.alloc(200)))).toBe("BADQ NONE");
    expect(region.messages()).toEqual([]);
  });

  test("a demanded sign-on must come first and be right", async () => {
    const region = await start({ users: USERS });
    for (const message of [post("DEPOSIT"), signOn("ALICE", "WONDERS"), signOn("NOBODY", "WONDER")]) {
      const { ask, read } = await overSockets(region);
      expect(verdict(await ask(message))).toBe("SIGN NONE");
      expect(await read()).toHaveLength(0);
    }
  });

  test("a site may demand that the task's own user signs on", async () => {
    const region = await start({ users: { ...USERS, CICSUSER: "OWN" } }, { demandTaskUser: true });
    expect(verdict(await (await overSockets(region)).ask(signOn("ALICE", USERS.ALICE)))).toBe("SIGN NONE");
    expect(verdict(await (await overSockets(region)).ask(signOn("CICSUSER", "OWN")))).toBe("OKAY NONE");
  });
});
