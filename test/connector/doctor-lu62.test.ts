import { connect, createServer } from "node:net";
import { expect, onTestFinished, test } from "vitest";
import { receiveMessage, sendMessage } from "../../src/agent/appc.ts";
import { createEnvelope, type ReplyHeader } from "../../src/agent/envelope.ts";
import { SANDBOX_NODE } from "../../src/catalog/lu62.ts";
import { cp037 } from "../../src/ebcdic/index.ts";
import { MessageType } from "../../src/sna/dlsw/message.ts";
import { MessageReader } from "../../src/sna/dlsw/reader.ts";
import { MessageWriter } from "../../src/sna/dlsw/writer.ts";
import { type Conversation, Lu, type LuOptions, Sense } from "../../src/sna/index.ts";
import { listenDlsw } from "../../src/sna/io/dlsw-socket.ts";
import { decodeXid3, encodeXid3 } from "../../src/sna/xid/xid3.ts";
import { closedPort, examine, examineAll, expectStop, IMPATIENT, named, portOf } from "./doctor-support.ts";

const envelope = createEnvelope("037");
const USER = "userId: ALICE, password: SECRET";

interface Script extends Partial<LuOptions> {
  /** A sense code with which to reject an Attach. */
  refuse?(attach: Conversation["attach"]): number | undefined;
  answer?(program: string): Partial<ReplyHeader> | undefined;
  /** Changes each PIU that the host receives. */
  tamper?(piu: Uint8Array): void;
}

/** A host whose agent answers as told, and which notes each Attach and request. */
async function host({ refuse, answer, tamper, ...lu }: Script = {}) {
  const attaches: Conversation["attach"][] = [];
  const requests: string[] = [];
  async function onAttach(conversation: Conversation) {
    attaches.push(conversation.attach);
    const sense = refuse?.(conversation.attach);
    if (sense) return conversation.reject(sense);
    const { requestId, verb, programName } = envelope.request.decode(await receiveMessage(conversation)).header;
    requests.push(`${conversation.attach.tpName} ${verb} ${programName}`.trim());
    const header = { requestId, result: "OKAY", uow: "NONE", taskNumber: 1, ...answer?.(programName) } as const;
    sendMessage(conversation, envelope.reply.encode(header));
    conversation.deallocate();
  }
  const { port, close } = await listenDlsw({ host: "127.0.0.1", port: 0, local: SANDBOX_NODE }, (link) => {
    const listen = link.listen.bind(link);
    link.listen = ({ piu, down }) => listen({ down, piu: (bytes) => [tamper?.(bytes), piu(bytes)] });
    new Lu(link, {
      localLu: SANDBOX_NODE.lu,
      modes: { "#INTER": { limit: 8 } },
      acceptsSecurity: true,
      onAttach,
      ...lu,
    });
  });
  onTestFinished(close);
  return { port, attaches, requests, link: lu62(port) };
}

const lu62 = (port: number, more = "") => `lu62: { dlsw: { port: ${port} }, ${more} }`;

test("a sound system passes each step, with one probe for each program and transaction and nothing else", async () => {
  const { link, requests } = await host();
  const [steps] = await examineAll(`
systems: { S: { ${USER}, ${link}, programs: [RAW, PAY] }, T: { tn3270: { host: 127.0.0.1 } } }
services:
  a: { program: PAY, copybook: r.cpy, transaction: PAY1 }
  b: { program: PAY, copybook: r.cpy, transaction: PAY1 }
  c: { program: INQ, copybook: r.cpy }
`);
  expect(named(steps, "ok").join(" ")).toBe("TCP link XID BIND CNOS mode agent sign-on PAY INQ RAW ledger");
  expect(steps.find(({ step }) => step === "CNOS").detail).toContain(
    "8 sessions of mode #INTER; the config asks for 32",
  );
  expect(requests).toEqual(["HLNK PROB", "PAY1 PROB PAY", "HLNK PROB INQ", "HLNK PROB RAW", "HLNK PROB *LEDGER"]);
});

test("TCP: nobody listens", async () => {
  const steps = await examine(`programs: [PAY], ${lu62(await closedPort())}`);
  expectStop(steps, "TCP", "ECONNREFUSED", "lu62.dlsw");
  expect(named(steps, "not-reached").join(" ")).toBe("link XID BIND CNOS mode agent sign-on PAY ledger");
});

test("link: the peer is not DLSw, or is silent, or has no such station", async () => {
  const web = await portOf(createServer((socket) => socket.end("HTTP/1.1 400 Bad Request\r\n\r\n")));
  expectStop(await examine(lu62(web)), "link", "starts no DLSw message", "RFC 1795");
  expectStop(await examine(lu62(await portOf(createServer())), IMPATIENT), "link", "no capabilities exchange");
  const absent = lu62((await host()).port, "partnerMac: 4000000000AA");
  expectStop(await examine(absent, 3 * IMPATIENT), "link", "no answer from MAC 4000000000AA", "XCA major node");
});

test("XID: the host refuses our node", async () => {
  const { port } = await host();
  const refusing = createServer((gateway) => {
    const [region, reader, writer] = [connect(port, "127.0.0.1"), new MessageReader(), new MessageWriter()];
    gateway.pipe(region.on("error", () => {}));
    region.on("data", (bytes) =>
      reader.read(bytes, (message) => {
        const xid = message.type === MessageType.XIDFRAME && message.data.length > 0 && decodeXid3(message.data);
        const error = { byte: 2, bit: 0, sense: 0x08060000 };
        writer.write(xid ? { ...message, data: encodeXid3({ ...xid, cpName: xid.cpName, error }) } : message);
        gateway.write(writer.take());
      }),
    );
  });
  const steps = await examine(lu62(await portOf(refusing), "nodeId: 017ABCDE, cpName: NET.CP9"));
  expectStop(steps, "XID", "Sense 08060000: a name in the request is not known", "IDBLK=017,IDNUM=ABCDE,CPNAME=CP9");
});

test("BIND: either LU is unknown", async () => {
  const { port, link } = await host({ partnerLu: "NET.OTHER" });
  const steps = await examine(lu62(port, "partnerLu: NET.CICSX"));
  expectStop(steps, "BIND", "pointing at the partner LU's name", "Sense 0835", "APPL CICSX in network NET");
  expectStop(await examine(link), "BIND", "pointing at our LU's name", "NETNAME(GATE1)");
});

test("CNOS: the mode is unknown, or closed", async () => {
  const { port, link } = await host({ modes: { "#INTER": { limit: 0 } } });
  expectStop(await examine(lu62(port, "mode: HLMODE")), "CNOS", "does not know the mode", "MODENAME(HLMODE)");
  expectStop(await examine(link), "CNOS", "allows no sessions", "MAXIMUM(32,0)");
});

test("mode: CICS knows it, and its BIND is refused", async () => {
  function tamper(piu: Uint8Array) {
    const at = Buffer.from(piu).indexOf(cp037.encode("#INTER"));
    if (piu[9] === 0x31 && at > 0) piu[at + 1]++;
  }
  expectStop(await examine((await host({ tamper })).link), "mode", "the mode's name", "LOGMODE=#INTER");
});

test("agent: its transaction is unknown, abends, is silent, or is another program or version", async () => {
  const running = async (program: (conversation: Conversation) => void, timeoutMs?: number) => {
    const onAttach = (conversation: Conversation) => receiveMessage(conversation).then(() => program(conversation));
    return examine((await host({ onAttach })).link, timeoutMs);
  };
  const replying = (bytes: Uint8Array) => running((each) => [each.send(bytes), each.deallocate()]);
  const unknown = await host({ refuse: () => Sense.TP_NAME_NOT_RECOGNIZED });
  expectStop(await examine(unknown.link), "agent", "Sense 10086021", "TRANSACTION(HLNK)");
  expectStop(await running((each) => each.abend("abend ASRA")), "agent", "Sense 08640000", "ASRA", "CSMT");
  expectStop(await running(() => {}, 3 * IMPATIENT), "agent", "did not answer within 1.2 seconds", "TRANCLASS");
  expectStop(await replying(cp037.encode("ENTER AN ACCOUNT NUMBER")), "agent", "PROGRAM(HLAPPC)", "codePage");
  const newer = envelope.reply.encode({ requestId: "", result: "BADV", uow: "NONE", taskNumber: 1 }).fill(2, 7, 8);
  expectStop(await replying(newer), "agent", "version 2, and ours has 1", "HLENV.cpy");
});

test("sign-on: a refused password is sent once, even when several systems have it", async () => {
  const { link, attaches } = await host({ refuse: () => Sense.SECURITY_NOT_VALID });
  const system = `{ ${USER}, ${link}, programs: [A, B] }`;
  const [first, second] = await examineAll(`systems: { S: ${system}, T: ${system} }`);
  expectStop(first, "sign-on", "Sense 080F6051", "RACF: ALICE", "ATTACHSEC");
  expect(named(second, "not-reached")).toEqual(["agent", "sign-on", "A", "B", "ledger"]);
  expect(attaches).toHaveLength(1);
  expect(JSON.stringify([first, second])).not.toContain("SECRET");
  expectStop(await examine(link), "sign-on", "without a user", "userId and password");
});

test("sign-on: the session takes no password, or the agent does not allow the user", async () => {
  const local = await host({ acceptsSecurity: false });
  expectStop(await examine(`${USER}, ${local.link}`), "sign-on", "accepts no user id", "must be VERIFY");
  const { link } = await host({ answer: () => ({ result: "AUTH" }) });
  expectStop(await examine(`${USER}, ${link}`), "sign-on", "does not allow user ALICE", "SITE-USERS");
});

const services = (link: string) => `
systems: { S: { ${USER}, ${link} } }
services:
  a: { program: A, copybook: r.cpy, transaction: TRN2 }
  b: { program: B, copybook: r.cpy, transaction: TRN2 }
  c: { program: C, copybook: r.cpy }
`;

test("a service's transaction that is unknown stops only its own programs", async () => {
  const { link } = await host({ refuse: ({ tpName }) => (tpName === "TRN2" ? Sense.TP_NAME_NOT_RECOGNIZED : 0) });
  const [steps] = await examineAll(services(link));
  expect(steps.slice(-4).map(({ status }) => status)).toEqual(["failed", "not-reached", "ok", "ok"]);
  expect(steps.at(-4).check[0]).toContain("TRANSACTION(TRN2)");
});

test("one that refuses the user ends the walk, because the refusal may count against the password", async () => {
  const { link, attaches } = await host({ refuse: ({ tpName }) => (tpName === "TRN2" ? Sense.SECURITY_NOT_VALID : 0) });
  expectStop((await examineAll(services(link)))[0], "A", "READ on transaction TRN2");
  expect(attaches).toHaveLength(2);
});

test("each program and the ledger fail by themselves, each with its own definition", async () => {
  const answers = {
    A: { result: "PGID", cicsResp: 27, cicsResp2: 1 },
    B: { result: "AUTH" },
    "*LEDGER": { result: "LEDG" },
  };
  const [steps] = await examineAll(services((await host({ answer: (program) => answers[program] })).link));
  expect(steps.slice(-4)).toMatchObject([
    { status: "failed", detail: expect.stringContaining("PGMIDERR"), check: [expect.stringContaining("PROGRAM(A)")] },
    { status: "failed", check: [expect.stringContaining("SITE-PROGRAMS must list B")] },
    { status: "ok" },
    { status: "failed", check: expect.arrayContaining([expect.stringContaining("RECOVERY(BACKOUTONLY)")]) },
  ]);
});
