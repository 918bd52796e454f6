// The stand-in must have CICS's traps, or the agent's tests prove nothing.
import { beforeEach, expect, onTestFinished, test, vi } from "vitest";
import { cp037 } from "../../src/ebcdic/index.ts";
import { compileText } from "../support/cobol-region/compile.ts";
import { openRegion, type RegionOptions } from "../support/cobol-region/region.ts";
import { needsTools } from "../support/needs.ts";
import { appcClient, socketClient } from "./clients.ts";

beforeEach((context) => needsTools(context, "cobc"));

const STORAGE = `
01 R PIC S9(8) COMP.
01 N PIC S9(8) COMP.
01 H PIC S9(4) COMP.
01 SHOWN PIC -(8)9.
01 LINE-OUT PIC X(40).
01 K PIC X(36) VALUE 'KEY'.
01 BUF PIC X(200).
01 CODE-4 PIC X(4).
01 NAME-8 PIC X(8).
01 CALLS PIC 9 VALUE 0.
01 FN PIC X(16).
01 S PIC S9(4) COMP.
01 ZERO-FLAGS PIC S9(8) COMP VALUE 0.
01 CLIENT. 02 PIC S9(8) COMP VALUE 2. 02 OWNER PIC X(36).`;

const cics = (...commands: string[]) => commands.map((command) => `EXEC CICS ${command}\nEND-EXEC\n`).join("");
const say = (text: string) => `MOVE ${text} TO LINE-OUT\n${cics("WRITEQ TD QUEUE('CSMT') FROM(LINE-OUT)")}`;
const show = (number: string) => `MOVE ${number} TO SHOWN\n${say("SHOWN")}`;
const resp = (command: string) => cics(`${command}\nRESP(R)`) + show("R");
const WRITE = "WRITE FILE('HLLEDGER') FROM(K) RIDFLD(K)";
const READ = "READ FILE('HLLEDGER') INTO(BUF) RIDFLD(K)";
const RECEIVE = "RECEIVE INTO(BUF)";
/** Answers the test, and waits for it. */
const PAUSE = cics("SEND FROM(K) INVITE WAIT", RECEIVE);
const CATCH = cics("HANDLE ABEND LABEL(CAUGHT)");
const CAUGHT = `.\nCAUGHT.\n${cics("ASSIGN ABCODE(CODE-4) ABPROGRAM(NAME-8)")}${say("CODE-4")}${say("NAME-8")}`;

/** A region in which each program is also a transaction. */
async function regionOf(bodies: Record<string, string>, options?: RegionOptions) {
  const programs = new Map();
  for (const [name, body] of Object.entries(bodies)) {
    const text = `IDENTIFICATION DIVISION.\nPROGRAM-ID. ${name}.\nDATA DIVISION.\nWORKING-STORAGE SECTION.${STORAGE}
PROCEDURE DIVISION.\nMAIN.\n${body}${cics("RETURN")}.\n`;
    programs.set(name, compileText(name, text.replace(/^/gm, "       ")));
  }
  for (const [name, module] of programs) programs.set(name, await module);
  const transactions = new Map(Object.keys(bodies).map((name) => [name, name]));
  const region = await openRegion({ programs, transactions }, options);
  onTestFinished(() => region.close().catch(() => {}));
  const attach = await appcClient(region);
  const said = () => region.messages().map((text) => text.replace(/^DFHAC2206.*(abend \S+)\.$/, "$1").trim());

  async function start(name: string, ...records: Uint8Array[]) {
    const { session, conversation } = await attach(name);
    for (const record of records) conversation.send(record);
    /** Gives the turn, and waits for a PAUSE or the task's end. */
    const next = () => conversation.receive().catch((error) => error);
    return { session, next };
  }
  async function run(name: string, ...records: Uint8Array[]) {
    const task = await start(name, ...records);
    await task.next();
    return task;
  }
  const until = (check: () => unknown) => vi.waitFor(check, { timeout: 10_000, interval: 5 });
  const idle = () => until(() => expect(region.tasks()).toBe(0));
  return { ...region, attach, said, start, run, until, idle };
}

test("a caught abend backs nothing out, and the task's normal end commits", async () => {
  const region = await regionOf({
    TOP1: CATCH + cics("LINK PROGRAM('SUB')") + say("'NOT REACHED'") + CAUGHT,
    SUB: cics(WRITE, "ABEND ABCODE('OOPS')"),
  });
  await region.run("SUB");
  expect(region.ledgerSize()).toBe(0);
  await region.run("TOP1");
  expect(region.said()).toEqual(["abend OOPS", "OOPS", "SUB"]);
  expect(region.ledgerSize()).toBe(1);
});

test("an exit is off once entered, ABEND CANCEL passes it, and a condition without RESP abends", async () => {
  const region = await regionOf({
    TWO: CATCH + resp(READ) + cics(READ) + CAUGHT + cics("LINK PROGRAM('NOSUCH')"),
    CANC: CATCH + cics("ABEND ABCODE('GONE') CANCEL") + CAUGHT,
  });
  await region.run("TWO");
  await region.run("CANC");
  expect(region.said()).toEqual(["13", "AEIM", "TWO", "abend AEI0", "abend GONE"]);
});

test("READ sees uncommitted data, and READ UPDATE waits for the syncpoint", async () => {
  const region = await regionOf({
    HOLD: cics(RECEIVE, WRITE) + PAUSE + say("'ROLLBACK'") + cics("SYNCPOINT ROLLBACK"),
    LOOK: resp(READ) + resp(`${READ} UPDATE`),
  });
  const holder = await region.run("HOLD");
  const looking = region.run("LOOK");
  await region.until(() => expect(region.said()).toEqual(["0"]));
  await holder.next();
  await looking;
  expect(region.said()).toEqual(["0", "ROLLBACK", "13"]);
});

test("a READ UPDATE that finds nothing locks nothing", async () => {
  const region = await regionOf({
    MISS: cics(RECEIVE) + resp(`${READ} UPDATE`) + PAUSE + resp(WRITE),
    PUT: cics(WRITE),
  });
  const first = await region.run("MISS");
  await region.run("PUT");
  await first.next();
  expect(region.said()).toEqual(["13", "14"]);
});

test("a file without recovery keeps what an abend leaves", async () => {
  const region = await regionOf({ SUB: cics(WRITE, "ABEND ABCODE('OOPS')") }, { ledger: "unrecoverable" });
  await region.run("SUB");
  expect(region.ledgerSize()).toBe(1);
});

test("an ENQ ends at the syncpoint, unless it is for the task", async () => {
  const [unit, task] = ["ENQ RESOURCE(K) LENGTH(1)", "ENQ RESOURCE(K) LENGTH(2)"];
  const region = await regionOf({
    HOLD: cics(RECEIVE, unit, `${task} TASK`) + PAUSE + cics("SYNCPOINT") + PAUSE,
    TRY: resp(`${unit} NOSUSPEND`) + resp(`${task} NOSUSPEND`),
  });
  const holder = await region.start("HOLD");
  for (let step = 0; step < 3; step++) {
    await holder.next();
    await region.run("TRY");
  }
  expect(region.said()).toEqual(["55", "55", "0", "55", "0", "0"]);
});

test("RECEIVE keeps the excess only with NOTRUNCATE, and a long record abends AZCE", async () => {
  const receive = (option: string) => `${cics(`${RECEIVE} LENGTH(H)\nMAXLENGTH(4) RESP(R) ${option}`)}
MOVE EIBCOMPL TO CODE-4 MOVE EIBRECV TO CODE-4(2:1)
INSPECT CODE-4 CONVERTING X'00FF' TO 'NY'\n${say("CODE-4")}${show("H")}${show("R")}`;
  const region = await regionOf({ RECV: receive("NOTRUNCATE") + receive("NOTRUNCATE") + receive("") });
  await region.run("RECV", Buffer.alloc(6), Buffer.alloc(32_767));
  await region.run("RECV", Buffer.alloc(32_768));
  expect(region.said()).toEqual(["NY", "4", "0", "YY", "2", "0", "YN", "32767", "22", "abend AZCE"]);
});

test("a lost session does not stop a program, which then gets TERMERR and may still commit", async () => {
  const enq = "ENQ RESOURCE(K) LENGTH(1)";
  const region = await regionOf({
    GATE: cics(RECEIVE, enq) + PAUSE,
    WORK: cics(RECEIVE) + say("'WAITING'") + cics(enq, WRITE) + resp("SEND FROM(K) WAIT"),
  });
  const gate = await region.run("GATE");
  const work = await region.start("WORK");
  void work.next();
  await region.until(() => expect(region.said()).toEqual(["WAITING"]));
  work.session.deactivate();
  await gate.next();
  await region.idle();
  expect(region.said()).toEqual(["WAITING", "81"]);
  expect(region.ledgerSize()).toBe(1);
});

test("a rollback cancels a SEND without WAIT, and a SEND out of turn abends ATCV", async () => {
  const region = await regionOf({
    LATE: cics(RECEIVE, "SEND FROM(K)", "SYNCPOINT ROLLBACK"),
    RUDE: cics("SEND FROM(K)"),
  });
  expect((await (await region.start("LATE")).next()).record).toBeUndefined();
  expect((await (await region.start("RUDE")).next()).logText).toContain("abend ATCV");
});

test("a channel lives until it is deleted, and working storage is fresh on each LINK", async () => {
  const link = "LINK PROGRAM('SUB') CHANNEL('C')";
  const region = await regionOf({
    TOP1: cics(link, link, "DELETE CHANNEL('C')", link),
    SUB: `ADD 1 TO CALLS\n${say("CALLS")}${resp("GET CONTAINER('A') INTO(BUF)")}${cics("PUT CONTAINER('A') FROM(K)")}`,
  });
  await region.run("TOP1");
  expect(region.said()).toEqual(["1", "110", "1", "0", "1", "110"]);
});

test("the id of the unit of work changes at each syncpoint", async () => {
  const inquire = `${cics("INQUIRE TASK(EIBTASKN) UOW(NAME-8)")}${say("FUNCTION TRIM(NAME-8)")}`;
  const bodies = { UOW: inquire + inquire + cics("SYNCPOINT") + inquire + cics("SYNCPOINT ROLLBACK") + inquire };
  const region = await regionOf(bodies);
  await region.run("UOW");
  const ids = region.messages();
  expect(ids.map((id) => ids.indexOf(id))).toEqual([0, 0, 2, 3]);
  const strict = await regionOf(bodies, { inquireTask: false });
  await strict.run("UOW");
  expect(strict.said()).toEqual(["abend AEY7"]);
});

test("RECV and WRITE move fewer bytes than asked, and the listener refuses an unknown transaction", async () => {
  const call = (name: string, args: string) => `MOVE '${name}' TO FN\nCALL 'EZASOKET' USING FN S ${args} N R\n`;
  const region = await regionOf({
    HLSOCK: `${cics("RETRIEVE INTO(BUF)")}${say("BUF(21:2)")}MOVE BUF(3:2) TO CODE-4
COMPUTE S = FUNCTION ORD(CODE-4(2:1)) - 1 MOVE BUF(5:16) TO OWNER
${call("TAKESOCKET", "CLIENT")}MOVE R TO S MOVE 16 TO N
${call("WRITE", "N K")}${show("R")}${call("RECV", "ZERO-FLAGS N BUF")}${show("R")}`,
  });
  const { socket, read } = await socketClient(region, "HLNS,HI");
  await read(1);
  socket.write(Buffer.alloc(16));
  expect(await read()).toHaveLength(13);
  expect(region.said()).toEqual(["HI", "14", "14"]);

  expect(String(await (await socketClient(region, "NONE")).read())).toMatch(/^EZY/);
  expect(cp037.decode(await (await socketClient(region, cp037.encode("NONE,X"))).read())).toMatch(/^EZY/);
});

test("ATTACHSEC(LOCAL) rejects a user id, and VERIFY a wrong password", async () => {
  for (const users of [undefined, { ALICE: "RIGHT" }]) {
    const region = await regionOf({ PUT: cics(WRITE) }, { users });
    const { conversation } = await region.attach("PUT", { userId: "ALICE", password: "WRONG" });
    await expect(conversation.receive()).rejects.toMatchObject({ sense: 0x080f_6051 });
  }
});

test("close reports a misused command", async () => {
  const region = await regionOf({ BAD: cics(`${RECEIVE} LENGTH(N)`) });
  await region.run("BAD");
  await expect(region.close()).rejects.toThrow("LENGTH of RECEIVE must be a binary field of 2 bytes");
});

test("close ends tasks that wait, and backs them out", async () => {
  const region = await regionOf({ HOLD: cics(RECEIVE, WRITE) + PAUSE });
  await region.run("HOLD");
  expect(region.tasks()).toBe(1);
  await region.close();
  expect([region.tasks(), region.ledgerSize()]).toEqual([0, 0]);
});
