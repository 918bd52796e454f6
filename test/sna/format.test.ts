import fc from "fast-check";
import { describe, expect, test } from "vitest";
import * as bind from "../../src/sna/format/bind.ts";
import { decodeCnos, encodeCnos } from "../../src/sna/format/cnos.ts";
import { decodePcid, encodePcid } from "../../src/sna/format/control-vector.ts";
import { decodeDfc, encodeDfc, LUSTAT_NO_OP, SIGNAL_REQUEST_TO_SEND } from "../../src/sna/format/dfc.ts";
import * as fmh5 from "../../src/sna/format/fmh5.ts";
import { decodeErrorLog, decodeFmh7, encodeErrorLog, encodeFmh7 } from "../../src/sna/format/fmh7.ts";
import { decodeVariable } from "../../src/sna/format/gds.ts";
import { decodeIpm, encodeIpm, isIsolatedPacing, PACING_RH } from "../../src/sna/format/pacing.ts";
import { decodeNegativeResponse, encodeNegativeResponse } from "../../src/sna/format/response.ts";
import * as rh from "../../src/sna/format/rh.ts";
import { FormatError, ReturnCode, returnCodeOf, Sense, senseMeaning } from "../../src/sna/format/sense.ts";
import { decodeTh, writeTh } from "../../src/sna/format/th.ts";
import { decodeUnbind, encodeUnbind } from "../../src/sna/format/unbind.ts";

const { Rh } = rh;
const bytes = (text) => new Uint8Array(Buffer.from(text.replace(/\s/g, ""), "hex"));

function written(length, write, value) {
  const target = new Uint8Array(length + 1).fill(0xee);
  write(target, 1, value);
  return target.slice(1);
}

const CODECS = {
  th: [(th) => written(6, writeTh, th), decodeTh],
  rh: [(value) => written(3, rh.writeRh, value), (ru) => rh.readRh(ru, 0)],
  bind: [bind.encodeBind, bind.decodeBind],
  unbind: [encodeUnbind, decodeUnbind],
  pcid: [(pcid) => encodePcid(pcid).data, (data) => decodePcid({ key: 0x60, data })],
  response: [encodeNegativeResponse, decodeNegativeResponse],
  ipm: [encodeIpm, decodeIpm],
  dfc: [encodeDfc, decodeDfc],
  attach: [fmh5.encodeAttach, (ru) => fmh5.decodeAttach(ru).attach],
  fmh7: [encodeFmh7, decodeFmh7],
  log: [encodeErrorLog, (ru) => decodeErrorLog(decodeVariable(ru.subarray(2)))],
  cnos: [encodeCnos, (ru) => decodeCnos(decodeVariable(ru.subarray(2)))],
};

const BIND = {
  halfDuplexFlipFlop: true,
  contentionWinner: "secondary",
  adaptivePacing: true,
  secondarySendWindow: 1,
  secondaryReceiveWindow: 2,
  primarySendWindow: 3,
  primaryReceiveWindow: 4,
  secondaryMaxSendRu: 1024,
  primaryMaxSendRu: 3840,
  acceptsAccessSecurity: true,
  acceptsAlreadyVerified: false,
  syncLevel: "syncpoint",
  parallelSessions: true,
  cnosSupported: false,
  primaryLuName: "A",
  secondaryLuName: "B",
  modeName: "#M",
  qualifiedPrimaryLuName: "N.A",
  controlVectors: [{ key: 0x2c, data: bytes("0100") }],
};
const BIND_HEX = `31 00 1307 b0b0 50a3 0182 87f8 0304 0602 00000000000000 10 42 00 00
  01c1 0a 00 03027bd4 0404d54bc1 00 01c2 2c020100`;
const ATTACH = {
  tpName: "PAY1",
  conversationType: "mapped",
  syncLevel: "syncpoint",
  pipFollows: true,
  security: { profile: "G", userId: "U", password: "pw" },
  luw: { luName: "N.A", instance: bytes("010203040506"), sequence: 258 },
  correlator: bytes("aabb"),
};
const ATTACH_HEX =
  "29 05 02ff 08 03 d1 00 80 04d7c1e8f1 0a 0200c7 0202e4 030197a6 0c 03d54bc1 010203040506 0102 02aabb";
const CNOS = {
  kind: "accepted",
  replyModifier: 4,
  action: "set",
  sessionLimit: 300,
  sourceMinWinners: 2,
  targetMinWinners: 1,
  modeName: "#M",
};
const CNOS_HEX = "0019 1210 0a 04 00 00 00 012c 0002 0001 00 08 7bd4404040404040";
const CLOSE = { action: "close", sourceDrains: true, targetDeactivates: true, allModes: true, modeName: "" };

const EXAMPLES = [
  ["th", { segment: "whole", odai: 0, expedited: true, daf: 7, oaf: 9, snf: 0x8102 }, "2d 00 07 09 8102"],
  ["th", { segment: "first", odai: 1, expedited: false, daf: 1, oaf: 2, snf: 3 }, "2a 00 01 02 0003"],
  ["th", { segment: "last", odai: 0, expedited: false, daf: 1, oaf: 2, snf: 3 }, "24 00 01 02 0003"],
  ["rh", Rh.FMD | Rh.FI | Rh.BC | Rh.RQE1 | Rh.BB, "0a9080"],
  ["rh", Rh.DFC | Rh.FI | Rh.EC | Rh.RQD3 | Rh.QRI | Rh.CD | Rh.CEB, "49a221"],
  ["rh", PACING_RH, "830100"],
  ["bind", BIND, BIND_HEX],
  ["unbind", { type: 1 }, "32 01"],
  ["unbind", { type: 0xfe, sense: Sense.SEGMENTING_ERROR }, "32 fe 80070000"],
  ["unbind", { type: 0x0f, controlVectors: [{ key: 0x35, data: bytes("aa") }] }, "32 0f 00000000 3501aa"],
  ["pcid", { id: bytes("1122334455667788"), cpName: "N.C" }, "1122334455667788 03d54bc3"],
  ["response", { sense: Sense.RTR_NOT_REQUIRED, requestCode: 5 }, "08190000 05"],
  ["ipm", { type: "solicited", resetWindow: false, nextWindow: 258 }, "00 0102"],
  ["ipm", { type: "unsolicited", resetWindow: true, nextWindow: 0 }, "60 0000"],
  ["ipm", { type: "reset-acknowledgment", resetWindow: false, nextWindow: 1 }, "80 0001"],
  ["dfc", { type: "LUSTAT", status: LUSTAT_NO_OP }, "04 00060000"],
  ["dfc", { type: "SIGNAL", signal: SIGNAL_REQUEST_TO_SEND }, "c9 00010001"],
  ["dfc", { type: "BIS" }, "70"],
  ["dfc", { type: "RTR" }, "05"],
  ["attach", ATTACH, ATTACH_HEX],
  [
    "attach",
    { tpName: fmh5.ServiceTp.RESYNC, conversationType: "basic", syncLevel: "confirm", alreadyVerified: true },
    "0c 05 02ff 80 03 d0 00 40 0206f2",
  ],
  ["fmh7", { sense: Sense.PROGRAM_ERROR_TRUNCATED, errorLogFollows: true }, "07 07 08890001 80"],
  ["log", { text: "NO" }, "000a 12e1 0002 0004 d5d6"],
  ["cnos", CNOS, CNOS_HEX],
  ["cnos", { ...CNOS, ...CLOSE }, "0011 1210 0a 04 02 10 01 012c 0002 0001 01 00"],
];

test.each(EXAMPLES)("%s example %#", (codec, value, hex) => {
  const [encode, decode] = CODECS[codec];
  expect(encode(value)).toEqual(bytes(hex));
  expect({ value: decode(bytes(hex)) }).toMatchObject({ value });
});

describe("round trips", () => {
  const flag = fc.boolean();
  const byte = fc.nat(255);
  const sense = fc.integer({ min: 1, max: 0xffffffff });
  const name = (maxLength, minLength = 0) =>
    fc.array(fc.constantFrom(..."AZaz09#@$."), { minLength, maxLength, size: "max" }).map((each) => each.join(""));
  const binary = (minLength, maxLength = minLength) => fc.uint8Array({ minLength, maxLength });
  const optional = (value) => fc.option(value, { nil: undefined });
  const all = (names, value) => Object.fromEntries(names.split(/\s+/).map((each) => [each, value]));
  const controlVectors = fc.array(fc.record({ key: byte, data: binary(0, 20) }), { maxLength: 3 });
  const syncLevel = fc.constantFrom(...fmh5.SYNC_LEVELS);
  const FIELDS = {
    th: {
      segment: fc.constantFrom("whole", "first", "middle", "last"),
      odai: fc.nat(1),
      expedited: flag,
      ...all("daf oaf", byte),
      snf: fc.nat(0xffff),
    },
    bind: {
      ...all("wholeBiusRequired halfDuplexFlipFlop adaptivePacing secondaryStaging primaryStaging", flag),
      ...all("acceptsAccessSecurity acceptsAlreadyVerified acceptsPersistentVerification passwordSubstitution", flag),
      ...all("enhancedVerification parallelSessions cnosSupported limitedResource mayBeQueued", flag),
      ...all("secondarySendWindow secondaryReceiveWindow primarySendWindow primaryReceiveWindow", fc.nat(63)),
      ...all("secondaryMaxSendRu primaryMaxSendRu", byte.map(bind.decodeRuSize)),
      ...all("primaryLuName secondaryLuName", name(17)),
      ...all("qualifiedPrimaryLuName qualifiedSecondaryLuName", optional(name(17))),
      ...all("userRequestCorrelator sessionInstance randomData encipheredData nonce", optional(binary(1, 9))),
      contentionWinner: fc.constantFrom("primary", "secondary"),
      reinitiation: fc.nat(3),
      modeName: optional(name(8)),
      syncLevel,
      controlVectors,
    },
    unbind: { type: byte, sense: optional(sense), controlVectors },
    response: { sense, requestCode: optional(byte) },
    ipm: {
      type: fc.constantFrom("solicited", "unsolicited", "reset-acknowledgment"),
      resetWindow: flag,
      nextWindow: fc.integer({ min: 1, max: 0x7fff }),
    },
    attach: {
      ...all("alreadyVerified substitutedPassword pipFollows", flag),
      tpName: fc.oneof(name(64, 1), binary(1, 64).map(fmh5.decodeTpName)),
      conversationType: fc.constantFrom("basic", "mapped"),
      syncLevel,
      security: fc.record(all("profile userId password", optional(fc.string({ maxLength: 10 })))),
      luw: optional(fc.record({ luName: name(17), instance: binary(6), sequence: fc.nat(0xffff) })),
      correlator: binary(0, 8),
      sequenceNumber: optional(binary(8)),
    },
    fmh7: { sense, errorLogFollows: flag },
    log: { productSetId: binary(0, 60), text: fc.string() },
    cnos: {
      ...all("sourceDrains targetDrains targetDeactivates", flag),
      ...all("sessionLimit sourceMinWinners targetMinWinners", fc.nat(0x7fff)),
      kind: fc.constantFrom("request", "accepted", "refused"),
      replyModifier: byte,
      action: fc.constantFrom("set", "close"),
      allModes: fc.constant(false),
      modeName: name(8),
    },
  };

  test.each(Object.keys(FIELDS))("%s", (codec) => {
    const [encode, decode] = CODECS[codec];
    const property = fc.property(fc.record(FIELDS[codec]), (value) => {
      expect(decode(encode(value))).toEqual(value);
    });
    fc.assert(property, { seed: 62, numRuns: 200 });
  });
});

describe("malformed input", () => {
  const patched = (hex, offset, value) => bytes(hex).with(offset, value);

  function onlyFormatError(decode, ru) {
    try {
      decode(ru);
    } catch (error) {
      if (!(error instanceof FormatError)) throw error;
      return true;
    }
    return false;
  }

  test.each(EXAMPLES)("%s example %#, cut or with any byte changed, gives only FormatError", (codec, _, hex) => {
    const [, decode] = CODECS[codec];
    const ru = bytes(hex);
    for (let offset = 0; offset < ru.length; offset++) {
      onlyFormatError(decode, ru.subarray(0, offset));
      for (let value = 0; value < 256; value++) onlyFormatError(decode, ru.with(offset, value));
    }
    expect(onlyFormatError(decode, new Uint8Array(0))).toBe(true);
  });

  test.each([
    // A BIND may stop after a name, the user data, the correlator or a vector.
    ["bind", BIND_HEX, [29, 40, 41, 43]],
    ["attach", ATTACH_HEX, []],
    ["cnos", CNOS_HEX, []],
    ["fmh7", "07 07 08890001 80", []],
    ["unbind", "32 0f 00000000 3501aa", [2, 6]],
    ["log", "000a 12e1 0002 0004 d5d6", [6]],
  ])("a cut %s is read only where it may end", (codec, hex, ends) => {
    const ru = bytes(hex);
    expect([...ru.keys()].filter((end) => !onlyFormatError(CODECS[codec][1], ru.subarray(0, end)))).toEqual(ends);
  });

  test("random bytes give only FormatError", () => {
    const others = [bind.decodeBindProfile, bind.bindNameOffsets, fmh5.fmhType];
    const decoders = [...Object.values(CODECS).map(([, decode]) => decode), ...others];
    const start = fc
      .tuple(fc.constantFrom(...EXAMPLES), fc.nat(40))
      .map(([[, , hex], end]) => bytes(hex).slice(0, end));
    const property = fc.property(start, fc.uint8Array({ maxLength: 80, size: "max" }), (head, tail) => {
      for (const decode of decoders) onlyFormatError(decode, Buffer.concat([head, tail]));
    });
    fc.assert(property, { seed: 62, numRuns: 1000 });
  });

  test.each([
    ["th", "short", bytes("2c00010200"), 0x800b0000],
    ["th", "FID4", bytes("4c0001020000"), 0x80060000],
    ["rh", "short", bytes("0390"), 0x40050000],
    ["bind", "not negotiable", patched(BIND_HEX, 1, 1), 0x08350001],
    ["bind", "FM profile 18", patched(BIND_HEX, 2, 18), 0x08350002],
    ["bind", "LU 6.1", patched(BIND_HEX, 15, 0), 0x0835000f],
    ["bind", "reserved sync level", patched(BIND_HEX, 24, 0x60), 0x08350018],
    ["bind", "cryptography", patched(BIND_HEX, 26, 0x30), 0x0835001a],
    ["bind", "subfield past the user data", patched(BIND_HEX, 35, 5), 0x08350023],
    ["dfc", "CANCEL", bytes("83"), 0x10030000],
    ["dfc", "long BIS", bytes("7000"), 0x10020000],
    ["ipm", "solicited 0", bytes("000000"), 0x10010000],
    ["ipm", "reserved type", bytes("c00001"), 0x10010000],
    ["attach", "past its RU", patched(ATTACH_HEX, 0, 0x2a), 0x10086000],
    ["attach", "concatenated", patched(ATTACH_HEX, 1, 0x85), 0x10080000],
    ["attach", "other command", patched(ATTACH_HEX, 3, 0x02), 0x1008600b],
    ["attach", "authentication data", patched(ATTACH_HEX, 4, 0x04), 0x10086040],
    ["attach", "full duplex", patched(ATTACH_HEX, 6, 0xd3), 0x10086040],
    ["attach", "no TP name", patched(ATTACH_HEX, 9, 0), 0x10086009],
    ["attach", "long subfield", patched(ATTACH_HEX, 21, 4), 0x10086005],
    ["attach", "two user ids", patched(ATTACH_HEX, 16, 2), 0x10086040],
    ["attach", "LUW name length", patched(ATTACH_HEX, 26, 2), 0x10086011],
    ["fmh7", "length 8", bytes("08 07 08890001 0000"), 0x10086000],
    ["log", "length 1", bytes("0006 12e1 0001"), 0x10010000],
    ["cnos", "other id", patched(CNOS_HEX, 3, 0x11), 0x10010000],
    ["cnos", "reserved action", patched(CNOS_HEX, 6, 1), 0x10010000],
  ])("%s: %s", (codec, _, ru, sense) => {
    expect(() => CODECS[codec][1](ru)).toThrow(expect.objectContaining({ name: "FormatError", sense }));
  });
});

test.each([
  ["bind", { ...BIND, primarySendWindow: 64 }],
  ["bind", { ...BIND, modeName: "NINECHARS" }],
  ["bind", { ...BIND, primaryMaxSendRu: 7 }],
  ["attach", { ...ATTACH, tpName: "" }],
  ["attach", { ...ATTACH, security: { password: "x".repeat(240) } }],
  ["ipm", { type: "solicited", resetWindow: false, nextWindow: 0x8000 }],
  ["cnos", { ...CNOS, sessionLimit: 0x8000 }],
])("the %s encoder refuses what does not fit (%#)", (codec, value) => {
  expect(() => CODECS[codec][0](value)).toThrow(RangeError);
});

test("an error quotes nothing of a password", () => {
  expect(() => fmh5.encodeAttach({ ...ATTACH, security: { password: "pw€" } })).toThrow(
    /^the password has a character that code page 037 lacks$/,
  );
});

test("a printable name cannot pass for a service program", () => {
  expect(fmh5.decodeTpName(bytes("06f1"))).toBe(fmh5.ServiceTp.CNOS);
  const names = ["06f1", "f0f6c6f1", "e77df0f6c6f17d"].map((hex) => fmh5.decodeTpName(bytes(hex)));
  expect(names).toEqual(["X'06F1'", "06F1", "X'E77DF0F6C6F17D'"]);
  expect(names.map(fmh5.isServiceTp)).toEqual([true, false, false]);
});

test("a BIND of another LU type is recognized, and names are located", () => {
  expect(bind.isLu62(bind.decodeBindProfile(bytes(BIND_HEX)))).toBe(true);
  expect(bind.isLu62(bind.decodeBindProfile(bytes(BIND_HEX).with(14, 2)))).toBe(false);
  const offsets = { primaryLuName: 28, modeName: 33, qualifiedPrimaryLuName: 37, secondaryLuName: 42 };
  expect(bind.bindNameOffsets(bytes(BIND_HEX))).toEqual(offsets);
});

test("RU sizes round down", () => {
  expect([0x00, 0x80, 0x85, 0xf8, 0xff].map(bind.decodeRuSize)).toEqual([Infinity, 8, 256, 3840, 491520]);
  expect([Infinity, 8, 1023, 1024, 1487, 2 ** 40].map(bind.encodeRuSize)).toEqual([0, 0x80, 0xf6, 0x87, 0xb7, 0xff]);
});

test("response headers", () => {
  expect([0x032020, 0x0b8001, 0x4b8280].map(rh.positiveResponseRh)).toEqual([0x832000, 0x838000, 0xcb8200]);
  expect([0x0b9120, 0x6b8000].map(rh.negativeResponseRh)).toEqual([0x879000, 0xef9000]);
  const forms = ["RQE1", "RQE2", "RQE3", "RQD1", "RQD2", "RQD3"];
  expect(forms.filter((form) => rh.wantsDefiniteResponse(Rh[form]))).toEqual(["RQD1", "RQD2", "RQD3"]);
  expect([0x830100, 0x838100, 0x030100].map(isIsolatedPacing)).toEqual([true, false, false]);
});

test.each([
  [0x10086021, 9, 9],
  [0x10086031, 5, 5],
  [0x10086032, 5, 5],
  [0x10086034, 3, 3],
  [0x10086041, 8, 8],
  [0x080f0983, 6, 6],
  [0x084b6031, 11, 11],
  [0x084c0000, 10, 10],
  [0x08640000, 17, 17],
  [0x08640001, 30, 30],
  [0x08640002, 31, 31],
  [0x08890000, 21, 22],
  [0x08890001, 23, 23],
  [0x08890100, 32, 33],
  [0x08890101, 34, 34],
  [0x08240000, 100, 100],
  [0x1008600b, 26, 26],
  [0x08770001, 26, 26],
])("FMH-7 sense %# has its CPI-C return code", (sense, ...codes) => {
  expect([false, true].map((purging) => ReturnCode[returnCodeOf(sense, { purging, mapped: false })])).toEqual(codes);
});

test("a mapped conversation has one kind of abend", () => {
  for (const sense of [0x08640001, 0x08640002]) {
    expect(returnCodeOf(sense, { purging: false, mapped: true })).toBe("CM_DEALLOCATED_ABEND");
  }
});

test("each sense constant has its own meaning, and others fall back", () => {
  const senses = Object.values(Sense);
  expect(new Set(senses.map(senseMeaning)).size).toBe(senses.length);
  expect(senseMeaning(0x0835001b)).toContain("byte 27");
  expect(senseMeaning(0x80090005)).toBe(senseMeaning(Sense.LU_NOT_ACTIVE));
  expect(senseMeaning(0x80ff0000)).toBe("the request could not be delivered");
  expect(senseMeaning(0)).toBe("the sense code is not known");
});
