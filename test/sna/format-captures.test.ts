import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { cp037 } from "../../src/ebcdic/index.ts";
import { bindNameOffsets, decodeBind, decodeBindProfile, encodeBind, isLu62 } from "../../src/sna/format/bind.ts";
import { decodeCnos, encodeCnos } from "../../src/sna/format/cnos.ts";
import { decodePcid, VectorKey } from "../../src/sna/format/control-vector.ts";
import { decodeDfc, encodeDfc, RequestCode } from "../../src/sna/format/dfc.ts";
import { decodeAttach, encodeAttach, encodeTpName, fmhType, isServiceTp } from "../../src/sna/format/fmh5.ts";
import { decodeErrorLog, decodeFmh7, encodeErrorLog, encodeFmh7, FMH7_LENGTH } from "../../src/sna/format/fmh7.ts";
import { encodePsHeader, encodeVariable, GdsId, RecordReader } from "../../src/sna/format/gds.ts";
import { decodeIpm, encodeIpm, isIsolatedPacing } from "../../src/sna/format/pacing.ts";
import { decodeNegativeResponse, encodeNegativeResponse } from "../../src/sna/format/response.ts";
import { negativeResponseRh, positiveResponseRh, RH_LENGTH, Rh, readRh, writeRh } from "../../src/sna/format/rh.ts";
import { invalidParameterAt, senseHex } from "../../src/sna/format/sense.ts";
import { decodeTh, TH_LENGTH, writeTh } from "../../src/sna/format/th.ts";
import { decodeUnbind, encodeUnbind } from "../../src/sna/format/unbind.ts";
import { needsShared } from "../support/needs.ts";

const ENTERPRISE_EXTENDER = ["route-setup-request", "route-setup-reply"];

/** Fields inside data that these codecs pass on unread. */
const INNER_FIELDS = {
  "dpl-abend-reply": ["fmhLength", "fmhType", "cicsFunction", "subfieldId", "abendCode"],
  "ps-forget": ["headerType", "flags", "command", "commandCode"],
};

/** OS/400 sets mask 80 of BIND byte 23, which we ignore, and in one capture sends a mode name of blanks. */
const NORMALIZED = {
  "bind-os400-snasvcmg": (ru) => ru.replace("9443", "1443"),
  "bind-rsp-os400": (ru) => ru.replace("9443", "1443"),
  "bind-os400-ee": (ru) => ru.replace("9443", "1443").replace(`2D000902${"40".repeat(8)}`, "25000102"),
};

const hex = (bytes) => bytes && Buffer.from(bytes).toString("hex").toUpperCase();
const code = (value) => value?.toString(16).toUpperCase().padStart(2, "0");

function captures(context) {
  const { vectors } = JSON.parse(readFileSync(needsShared(context, "lu62/vectors.json"), "utf8"));
  return vectors.filter(({ id, layer }) => ["th", "rh", "ru"].includes(layer) && !ENTERPRISE_EXTENDER.includes(id));
}

function describeRh(rh) {
  const response = (rh & Rh.RESPONSE) !== 0;
  const names = `FI SDI BC EC DR1 DR2 ${response ? "RTI" : "ERI"} RLWI QRI PI BB EB CD CSI EDI PDI CEB`.split(" ");
  const category = ["FMD", "NC", "DFC", "SC"].find((name) => Rh[name] === (rh & Rh.CATEGORY));
  return { response, category, flags: names.filter((name) => rh & Rh[name]) };
}

// Each function below gives the fields in the capture file's terms, and the bytes encoded again.

function readBind(ru) {
  const profile = decodeBindProfile(ru);
  if (!isLu62(profile)) return [{ type: "BIND", ...profile }];
  const bind = decodeBind(ru);
  const vector = bind.controlVectors.find(({ key }) => key === VectorKey.PCID);
  const fields = {
    type: "BIND",
    ...profile,
    ...bind,
    controlVectorsIncluded: bind.controlVectors.length > 0,
    controlVectorKeys: bind.controlVectors.map(({ key }) => code(key)),
    sessionInstanceHex: hex(bind.sessionInstance),
    nonceHex: hex(bind.nonce),
    // Getters, because some captures have filler in this vector.
    get pcidHex() {
      return hex(decodePcid(vector).id);
    },
    get pcidCpName() {
      return decodePcid(vector).cpName;
    },
  };
  return [fields, hex(encodeBind(bind))];
}

function readItem(item, complete) {
  if (item.type === "ps-header") {
    return [{ type: "PS header", length: item.data.length + 1 }, hex(encodePsHeader(item.data))];
  }
  const fields = { length: item.data.length + 4, id: code(item.id) };
  if (item.id === GdsId.CNOS) {
    const cnos = decodeCnos(item);
    const kind = { request: "request", accepted: "accepted reply", refused: "abnormal reply" }[cnos.kind];
    return [{ ...fields, cnos: { ...cnos, kind } }, hex(encodeCnos(cnos))];
  }
  if (item.id === GdsId.ERROR_LOG && complete) {
    const log = decodeErrorLog(item);
    const lengths = { productSetIdLength: log.productSetId.length + 2, textLength: log.text.length };
    return [{ ...fields, ...lengths, textStartsWith: log.text.split(" ")[0] }, hex(encodeErrorLog(log))];
  }
  return [fields, hex(encodeVariable(item.id, item.data))];
}

function readRecords(bytes, complete) {
  const reader = new RecordReader("mapped", 1000);
  const items = reader.push(bytes);
  expect(reader.midRecord).toBe(!complete);
  while (reader.midRecord) items.push(...reader.push(new Uint8Array(1)));
  const read = items.map((item) => readItem(item, complete));
  const encoded = read.map(([, again]) => again).join("");
  return [read.map(([fields]) => fields), complete ? encoded : encoded.slice(0, bytes.length * 2)];
}

function readFmh(ru, complete) {
  if (fmhType(ru) === 7) {
    const fmh7 = decodeFmh7(ru);
    const [records, rest] = readRecords(ru.subarray(FMH7_LENGTH), complete);
    return [{ type: "FMH-7", ...fmh7, sense: senseHex(fmh7.sense), records }, hex(encodeFmh7(fmh7)) + rest];
  }
  const { attach, length } = decodeAttach(ru);
  const [records, rest] = readRecords(ru.subarray(length), complete);
  const fields = {
    type: "FMH-5",
    length,
    ...attach,
    tpName: isServiceTp(attach.tpName) ? undefined : attach.tpName,
    tpNameHex: hex(encodeTpName(attach.tpName)),
    securitySubfields:
      attach.security &&
      Object.entries(attach.security).map(([type, value]) => ({ type, valueHex: hex(cp037.encode(value)) })),
    luw: attach.luw && { ...attach.luw, instanceHex: hex(attach.luw.instance) },
    conversationCorrelatorHex: hex(attach.correlator),
    attachSequenceNumberHex: hex(attach.sequenceNumber),
    records,
  };
  return [fields, hex(encodeAttach(attach)) + rest];
}

function readRu(rh, ru, complete) {
  if (isIsolatedPacing(rh)) {
    if (ru.length === 0) return [{ type: "IPR" }, ""];
    const ipm = decodeIpm(ru);
    return [{ ...ipm, type: "IPM", ipmType: ipm.type }, hex(encodeIpm(ipm))];
  }
  if (rh & Rh.SDI) {
    const response = decodeNegativeResponse(ru);
    const fields = { sense: senseHex(response.sense), requestCode: code(response.requestCode) };
    return [{ type: "negative response", ...fields }, hex(encodeNegativeResponse(response))];
  }
  if ((rh & Rh.CATEGORY) === Rh.SC) {
    if (ru[0] === RequestCode.BIND) return readBind(ru);
    const unbind = decodeUnbind(ru);
    const fields = { type: "UNBIND", unbindType: code(unbind.type), sense: senseHex(unbind.sense) };
    return [fields, hex(encodeUnbind(unbind))];
  }
  if ((rh & Rh.CATEGORY) === Rh.DFC) {
    const request = decodeDfc(ru);
    return [{ type: request.type, status: request.status && senseHex(request.status) }, hex(encodeDfc(request))];
  }
  if (rh & Rh.FI) return readFmh(ru, complete);
  const [records, again] = readRecords(ru, complete);
  return [records[0].type === "PS header" ? records[0] : { type: "data", records }, again];
}

function read({ id, layer, complete, expect: expected, hex: captured }) {
  let rest = Buffer.from(captured, "hex");
  const fields = {};
  const header = new Uint8Array(TH_LENGTH);
  if (layer === "th") {
    const th = decodeTh(rest);
    fields.th = { fid: 2, ...th, sequenceNumber: th.snf };
    writeTh(header, 0, th);
    expect(hex(header), id).toBe(hex(rest.subarray(0, TH_LENGTH)));
    if (th.segment === "middle" || th.segment === "last") return fields;
    rest = rest.subarray(TH_LENGTH);
  }
  // A capture without its RH cannot say by itself whether FI was set.
  let rh = expected.ru?.type.startsWith("FMH") ? Rh.FI : 0;
  if (layer !== "ru") {
    rh = readRh(rest, 0);
    fields.rh = describeRh(rh);
    writeRh(header, 0, rh);
    expect(hex(header.subarray(0, RH_LENGTH)), id).toBe(hex(rest.subarray(0, RH_LENGTH)));
    rest = rest.subarray(RH_LENGTH);
  }
  if (!expected.ru) return fields;
  const [ru, again] = readRu(rh, rest, complete);
  if (id !== "bind-lu2") expect.soft(again, id).toBe(NORMALIZED[id]?.(hex(rest)) ?? hex(rest));
  return { ...fields, ru };
}

test("every capture decodes to its expected fields and encodes to its bytes", (context) => {
  const vectors = captures(context);
  expect(vectors.length).toBeGreaterThanOrEqual(42);
  for (const vector of vectors) {
    const skipped = INNER_FIELDS[vector.id] ?? [];
    const expected = JSON.parse(JSON.stringify(vector.expect), (key, value) =>
      skipped.includes(key) ? undefined : value,
    );
    expect.soft(read(vector), vector.id).toMatchObject(expected);
  }
});

test("responses get the RH and the 0835 offset that real partners sent", (context) => {
  const pius = new Map(captures(context).map((vector) => [vector.id, Buffer.from(vector.hex, "hex")]));
  const rh = (id) => readRh(pius.get(id), TH_LENGTH);
  const ru = (id) => pius.get(id).subarray(TH_LENGTH + RH_LENGTH);
  const sense = (id) => decodeNegativeResponse(ru(id)).sense;

  expect(positiveResponseRh(rh("bind-to-cics"))).toBe(rh("bind-rsp-cics"));
  expect(positiveResponseRh(rh("bind-os400-snasvcmg"))).toBe(rh("bind-rsp-os400"));
  expect(negativeResponseRh(rh("bind-host-snasvcmg"))).toBe(rh("bind-neg-name"));
  expect(negativeResponseRh(rh("attach-first-bracket"))).toBe(rh("neg-0846"));

  expect(invalidParameterAt(bindNameOffsets(ru("bind-cics-single")).modeName)).toBe(sense("bind-neg-mode"));
  const { qualifiedPrimaryLuName } = bindNameOffsets(ru("bind-host-snasvcmg"));
  expect(invalidParameterAt(qualifiedPrimaryLuName)).toBe(sense("bind-neg-name"));
  expect(() => decodeBind(ru("bind-lu2"))).toThrow(senseHex(sense("bind-neg-type")));
});
