import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, type TestContext, test } from "vitest";
import { NULL_XID, XidNegotiation } from "../../src/sna/xid/negotiation.ts";
import { decodeXid3, encodeXid3, type OwnXid3 } from "../../src/sna/xid/xid3.ts";
import { needsShared } from "../support/needs.ts";

const hex = (value: number, digits: number) => value.toString(16).toUpperCase().padStart(digits, "0");
const station = (nodeId: number, calling: boolean, random = () => 7) =>
  new XidNegotiation(
    { cpName: calling ? "N.CALLER" : "N.CALLED", nodeId, maxPiu: calling ? 500 : 900, random },
    calling,
  );
const partner = (fields: Partial<OwnXid3> = {}) =>
  encodeXid3({
    nodeId: 5,
    exchangeState: "negotiation proceeding",
    role: "negotiable",
    maxBtu: 1033,
    cpName: "N.HOST",
    ...fields,
  });

function vectors(context: TestContext) {
  const all: { id: string; layer: string; hex: string; expect: { length: number } }[] = JSON.parse(
    readFileSync(needsShared(context, "lu62/vectors.json"), "utf8"),
  ).vectors;
  // A capture that stops early is padded with zeros to its own length.
  return all
    .filter(({ layer }) => layer === "xid")
    .map((vector) => ({ ...vector, bytes: Buffer.concat([Buffer.from(vector.hex, "hex")], vector.expect.length) }));
}

test("every captured XID decodes to all that is expected of it", (context) => {
  const captured = vectors(context);
  expect(captured.length).toBeGreaterThanOrEqual(6);
  for (const vector of captured) {
    const xid = decodeXid3(vector.bytes);
    const id = hex(xid.nodeId, 8);
    const controlVectorKeys = xid.controlVectorKeys.map((key) => hex(key, 2));
    const decoded = { ...xid, idBlock: id.slice(0, 3), idNumber: id.slice(3), controlVectorKeys };
    expect(decoded, vector.id).toMatchObject(vector.expect);
  }
});

test("captured XIDs lead to the other role", (context) => {
  const captured = new Map(vectors(context).map(({ id, bytes }) => [id, bytes]));
  const roles = ["xid-len-negotiable", "xid-len-secondary", "xid-os400-primary"].map((id) => {
    const ours = station(1, true);
    ours.receive(captured.get(id) ?? NULL_XID);
    return ours.agreement;
  });
  expect(roles).toEqual([
    { role: "secondary", maxSendPiu: 1028, partnerCpName: "APPN.CP1" },
    { role: "primary", maxSendPiu: 4105, partnerCpName: "APNET.CPOINTC" },
    { role: "secondary", maxSendPiu: 1496, partnerCpName: "SOLNET.SNAB" },
  ]);
});

test("our XID has the bytes of a LEN node", () => {
  const bytes = partner({ nodeId: 0x05d00001, maxBtu: 1496, cpName: "A.B" });
  const fixed = "3233 05d00001 0000 0084 00000000000000 01 0b 71 00 05d8 00000000 07 00";
  const vectors = "0e04f4c14bc2 100e00 0d110c 0a06c8d6e2e3d3c9d5d2";
  expect(Buffer.from(bytes).toString("hex")).toBe(`${fixed}${vectors}`.replaceAll(" ", ""));
});

test.for([
  { caller: 9, called: 3, random: 0, primary: "caller" },
  { caller: 3, called: 0xfff00000, random: 0, primary: "called" },
  { caller: 4, called: 4, random: 2, primary: "caller" },
  { caller: 4, called: 4, random: 8, primary: "called" },
])("node $caller calls node $called: the $primary is primary and sets the mode", (ids) => {
  const ends = { caller: station(ids.caller, true), called: station(ids.called, false, () => ids.random) };
  let turn: keyof typeof ends = "called";
  let step = ends.called.receive(NULL_XID);
  while (step.send && !step.setMode) {
    turn = turn === "called" ? "caller" : "called";
    step = ends[turn].receive(step.send);
  }
  expect([turn, step.setMode]).toEqual([ids.primary, true]);
  const role = (end: string) => (end === ids.primary ? "primary" : "secondary");
  expect(ends.caller.agreement).toEqual({ role: role("caller"), maxSendPiu: 900, partnerCpName: "N.CALLED" });
  expect(ends.called.agreement).toEqual({ role: role("called"), maxSendPiu: 500, partnerCpName: "N.CALLER" });
});

test("a fixed secondary hears that we are primary before the mode is set", () => {
  const secondary = partner({ role: "secondary" });
  const caller = station(1, true);
  const first = caller.receive(secondary);
  expect([decodeXid3(first.send ?? NULL_XID).role, first.setMode]).toEqual(["primary", false]);
  expect(caller.receive(secondary)).toEqual({ setMode: true });
  expect(station(1, false).receive(secondary)).toEqual({ send: expect.anything(), setMode: true });
});

test.for([
  { name: "format 0", xid: Buffer.from("020005d00001", "hex"), byte: 0, sense: "10160004" },
  { name: "too short", xid: partner().subarray(0, 20), byte: 1, sense: "10150001" },
  { name: "cut short", xid: partner().subarray(0, 40), byte: 1, sense: "10150002" },
  { name: "a long vector", xid: partner().fill(200, 30, 31), byte: 29, sense: "086F0000" },
  { name: "a tiny BTU", xid: partner({ maxBtu: 98 }), byte: 21, sense: "10160003" },
  { name: "no role", xid: partner({ role: "reserved" }), byte: 19, sense: "10160000" },
  { name: "nonactivation", xid: partner({ exchangeState: "nonactivation" }), byte: 9, sense: "08090000" },
])("$name is refused with vector 22, which ends the partner's attempt", ({ xid, byte, sense }) => {
  const { send, failure } = station(1, false).receive(xid);
  expect(failure).toMatch(/partner/);
  expect(station(2, true).receive(send ?? NULL_XID)).toEqual({
    failure: `the partner refused our XID with sense ${sense} at byte ${byte}`,
  });
});

test("an exchange that goes nowhere ends", () => {
  const ours = station(1, true);
  const steps = Array.from({ length: 33 }, () => ours.receive(NULL_XID));
  expect(steps.findIndex(({ failure }) => failure)).toBe(32);
});

test("on an active link only a poll or a nonactivation XID is answered", () => {
  const ours = station(1, true);
  ours.receive(partner());
  for (const xid of [NULL_XID, partner({ exchangeState: "nonactivation" })]) {
    const answer = decodeXid3(ours.answerWhileActive(xid) ?? NULL_XID);
    expect(answer).toMatchObject({ exchangeState: "nonactivation", role: "secondary" });
  }
  expect([ours.answerWhileActive(partner()), ours.answerWhileActive(Uint8Array.of(1))]).toEqual([undefined, undefined]);
});

test("a damaged XID is answered or refused, and never throws", () => {
  const damage = fc.array(fc.tuple(fc.nat(55), fc.nat(255)), { maxLength: 5 });
  const property = fc.property(damage, fc.nat(80), (changes, length) => {
    const xid = partner();
    for (const [at, value] of changes) xid[at] = value;
    const { send, failure } = station(1, true).receive(xid.subarray(0, length));
    expect(send ?? failure).toBeDefined();
  });
  fc.assert(property, { seed: 3, numRuns: 2000 });
});
