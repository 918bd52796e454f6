import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { decodeBind } from "../../src/sna/format/bind.ts";
import { Sense } from "../../src/sna/index.ts";
import { needsShared } from "../support/needs.ts";
import { bytes, hex, scripted } from "./lu-support.ts";

function captures(context): Record<string, string> {
  const { vectors } = JSON.parse(readFileSync(needsShared(context, "lu62/vectors.json"), "utf8"));
  return Object.fromEntries(vectors.map((vector) => [vector.id, vector.hex]));
}

const bindOf = (piu: string) => decodeBind(bytes(piu).subarray(9));
const biu = (piu: string) => piu.slice(12);

/** An LU with the names that the captured BIND asks for, once it has answered. */
async function answering(piu: string, options = {}) {
  const { secondaryLuName, modeName = "" } = bindOf(piu);
  const script = scripted({ localLu: secondaryLuName, modes: { [modeName]: { limit: 8 } }, ...options });
  return { ...script, answers: await script.exchange(piu) };
}

/** An LU whose BIND has had the answer that CICS gave. Its partner's PIUs start 2E000201. */
async function boundToCics(vectors: Record<string, string>) {
  const { primaryLuName, secondaryLuName, modeName = "" } = bindOf(vectors["bind-to-cics"]);
  const options = { localLu: primaryLuName, partnerLu: secondaryLuName, modes: { [modeName]: { limit: 1 } } };
  const script = scripted({ ...options, pacingWindow: 7, adaptivePacing: false }, "secondary");
  const activating = script.lu.activateSession(modeName);
  const [bind] = await script.exchange(`2F000201 0000 ${biu(vectors["bind-rsp-cics"])}`);
  return { ...script, bind, session: await activating };
}

test("we answer a BIND with the very bytes that CICS did", async (context) => {
  const vectors = captures(context);
  const { answers } = await answering(vectors["bind-to-cics"], { pacingWindow: 3 });
  expect(answers).toEqual([vectors["bind-rsp-cics"]]);
});

test.for(["bind-host-snasvcmg", "bind-cics-single", "bind-os400-snasvcmg"])("we accept %s", async (id, context) => {
  const piu = captures(context)[id];
  const response = (await answering(piu)).answers.at(-1) ?? "";
  expect(response.slice(0, 18)).toBe(`${piu.slice(0, 4)}${piu.slice(6, 8)}${piu.slice(4, 6)}${piu.slice(8, 12)}EB8000`);
  expect(bindOf(response)).toMatchObject({ halfDuplexFlipFlop: true, syncLevel: "confirm" });
  expect(bindOf(response).controlVectors).toEqual(bindOf(piu).controlVectors.filter(({ key }) => key === 0x60));
});

test("our refusals and our BIND window are the captured ones", async (context) => {
  const vectors = captures(context);
  expect((await answering(vectors["bind-cics-single"], { modes: {} })).answers).toEqual([vectors["bind-neg-mode"]]);
  const { exchange } = scripted({ localLu: "NET.OTHER", modes: {} });
  expect(await exchange(vectors["bind-lu2"])).toEqual([vectors["bind-neg-type"]]);
  expect((await exchange(vectors["bind-os400-snasvcmg"]))[0]).toBe(vectors["ipm-bind"]);
});

test("our BIND is the one that CICS accepted, but for security and the instance", async (context) => {
  const vectors = captures(context);
  const { bind } = await boundToCics(vectors);
  const theirs = bindOf(vectors["bind-to-cics"]);
  expect(biu(bind).slice(0, 52)).toBe(biu(vectors["bind-to-cics"]).slice(0, 52));
  const { acceptsAccessSecurity, acceptsAlreadyVerified, passwordSubstitution, sessionInstance, nonce } = theirs;
  const apart = { acceptsAccessSecurity, acceptsAlreadyVerified, passwordSubstitution, sessionInstance, nonce };
  expect({ ...bindOf(bind), ...apart }).toEqual(theirs);
});

test("a CICS abend arrives with its message, and is acknowledged", async (context) => {
  const vectors = captures(context);
  const { session, exchange } = await boundToCics(vectors);
  const failure = session
    .allocate({ tpName: "BOFE" })
    .receive()
    .catch((error) => error);
  expect((await exchange(`2E000201 0001 ${biu(vectors["fmh7-cics-abend"])}`)).at(-1)).toBe("2E0001028002838000");
  expect(await failure).toMatchObject({
    returnCode: "CM_DEALLOCATED_ABEND",
    logText: expect.stringContaining("failed with abend ASRA"),
  });
  expect(session.free).toBe(true);
});

test("a captured Attach starts a conversation, and our refusal is the captured one", async (context) => {
  const vectors = captures(context);
  const { exchange, attached } = await answering(vectors["bind-to-cics"], { acceptsSecurity: true });
  await exchange("2E000402 0001 4B9001 0400060000", vectors["attach-ccin"]);
  expect(attached[0].attach).toMatchObject({ tpName: "CCIN", type: "mapped", syncLevel: "confirm" });
  const { record, status } = await attached[0].receive();
  expect([hex(record), status]).toEqual([vectors["attach-ccin"].slice(-82), "send"]);
  attached[0].reject(Sense.TP_NOT_AVAILABLE_RETRY);
  expect((await exchange()).map(biu)).toEqual([vectors["neg-0846"], vectors["fmh7-tp-unavailable"]].map(biu));
});

test("security fields that the BIND did not allow get the UNBIND that CICS sent", async (context) => {
  const vectors = captures(context);
  const { exchange } = await answering(vectors["bind-to-cics"]);
  const answers = await exchange("2E000402 0001 4B9001 0400060000", vectors["attach-ccin"]);
  expect(answers.map(biu)).toEqual([biu(vectors["unbind-fe"])]);
});

test("a captured password reaches the program, and a substituted one is refused", async (context) => {
  const vectors = captures(context);
  const { exchange, attached } = await answering(vectors["bind-to-cics"], { acceptsSecurity: true });
  const refusal = await exchange(`2E000402 0001 ${biu(vectors["attach-first-bracket"])}`);
  expect(refusal.slice(0, 2).map((piu) => piu.slice(8))).toEqual([
    vectors["neg-0846"].slice(8),
    "00010B91010707080F605100",
  ]);
  await exchange(`2E000402 0002 ${biu(vectors["attach-password"])}`);
  expect(attached.map(({ attach }) => attach)).toMatchObject([
    { tpName: "SQLPROD", type: "basic", userId: "XXXXXXX", password: "XXXXXXXX" },
  ]);
});

test("CNOS is the captured exchange, as target and as source", async (context) => {
  const vectors = captures(context);
  const modes = { "": { limit: 8 } };
  const target = await answering(vectors["bind-os400-snasvcmg"], { modes });
  expect(await target.exchange(vectors["cnos-attach-and-request"])).toContain(vectors["cnos-reply-accepted"]);

  const source = scripted({ localLu: "SOLNET.SNAA", partnerLu: "SOLNET.SNAB", modes }, "secondary");
  const wanted = { limit: 8, localWinners: 4, partnerWinners: 4 };
  const agreed = source.lu.changeSessionLimit("", wanted);
  await source.exchange();
  // OS/400 was offered sync point and full duplex, which we do not offer.
  const response = bytes(vectors["bind-rsp-os400"]);
  response[9 + 24] = 0x23;
  response[9 + 7] |= 0x80;
  expect(await source.exchange(hex(response))).toEqual([vectors["cnos-attach-and-request"]]);
  await source.exchange(vectors["cnos-reply-accepted"]);
  expect(await agreed).toEqual(wanted);
});

test("our BIS reply is the captured one", async (context) => {
  const vectors = captures(context);
  const { exchange } = await answering(vectors["bind-os400-snasvcmg"], { modes: { "": { limit: 8 } } });
  await exchange(vectors["cnos-attach-and-request"]);
  await exchange(vectors["ipm-session"].replace("0201", "0102"));
  expect(await exchange(vectors["bis-request"])).toContain(vectors["bis-reply"]);
});
