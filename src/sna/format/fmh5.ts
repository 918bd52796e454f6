import { cp037 } from "../../ebcdic/index.ts";
import { bit, Cursor, concat, EMPTY, encodeName, field, inRange, MAX_QUALIFIED_NAME, u16 } from "./fields.ts";
import { FormatError, Sense } from "./sense.ts";

/** From lowest to highest, which is also the order of their values in an Attach and a BIND. */
export const SYNC_LEVELS = ["none", "confirm", "syncpoint"] as const;

export type SyncLevel = (typeof SYNC_LEVELS)[number];

/** A TP name that is not printable is written as IBM writes it: X'06F1'. */
export const ServiceTp = { CNOS: "X'06F1'", RESYNC: "X'06F2'", SIGN_ON: "X'06F3F0F1'" } as const;

/** A substituted password is binary; `cp037.encode` gives its bytes back. */
export interface AccessSecurity {
  readonly profile?: string;
  readonly userId?: string;
  readonly password?: string;
}

export interface LuwId {
  readonly luName: string;
  /** Six bytes. */
  readonly instance: Uint8Array;
  readonly sequence: number;
}

/** The FMH-5 that starts a conversation. An optional flag is clear unless given. */
export interface Attach {
  readonly tpName: string;
  readonly conversationType: "basic" | "mapped";
  readonly syncLevel: SyncLevel;
  readonly alreadyVerified?: boolean;
  readonly substitutedPassword?: boolean;
  /** A PIP variable comes before the data. */
  readonly pipFollows?: boolean;
  /** Empty when the header has the field but no subfields in it. */
  readonly security?: AccessSecurity;
  readonly luw?: LuwId;
  readonly correlator?: Uint8Array;
  /** Goes with a substituted password. */
  readonly sequenceNumber?: Uint8Array;
}

const FMH_TYPE = 5;
const ATTACH_COMMAND = 0x02ff;
const FIXED_PARAMETERS_LENGTH = 3;
const BASIC = 0xd0;
const MAPPED = 0xd1;
const MAX_TP_NAME = 64;
const MAX_CORRELATOR = 8;
const LUW_INSTANCE_LENGTH = 6;
const HEX_NAME = /^X'((?:[0-9A-F]{2})+)'$/;
const SECURITY_SUBFIELDS: ReadonlyMap<number, keyof AccessSecurity> = new Map([
  [0x00, "profile"],
  [0x02, "userId"],
  [0x01, "password"],
]);

/** The type of the FM header that starts an RU whose RH has FI: 5 for an Attach, 7 for an error. */
export function fmhType(ru: Uint8Array): number {
  const cursor = new Cursor(ru, "FM header", Sense.FMH_LENGTH_ERROR);
  cursor.skip(1);
  return cursor.u8() & 0x7f;
}

/** Whether the name is that of a program of the LU itself. Those start with a byte below the EBCDIC blank. */
export function isServiceTp(tpName: string): boolean {
  return HEX_NAME.test(tpName) && Number.parseInt(tpName.slice(2, 4), 16) < 0x40;
}

export function encodeTpName(tpName: string): Uint8Array {
  const hex = HEX_NAME.exec(tpName)?.[1];
  const bytes = hex === undefined ? cp037.encode(tpName) : new Uint8Array(Buffer.from(hex, "hex"));
  inRange("the length of the TP name", bytes.length, 1, MAX_TP_NAME);
  return bytes;
}

export function decodeTpName(bytes: Uint8Array): string {
  const text = cp037.decode(bytes);
  // Text that spells a hex name is shown in hex too, or it could pass for a service program.
  const plain = bytes.every((byte) => byte >= 0x40 && byte < 0xff) && !HEX_NAME.test(text);
  return plain ? text : `X'${Buffer.from(bytes).toString("hex").toUpperCase()}'`;
}

export function encodeAttach(attach: Attach): Uint8Array {
  const { security, luw, correlator, sequenceNumber } = attach;
  inRange("the length of the conversation correlator", correlator?.length ?? 0, 0, MAX_CORRELATOR);
  const optional = [security && encodeSecurity(security), luw && encodeLuwId(luw), correlator, sequenceNumber];
  const sent = optional.slice(0, optional.findLastIndex((part) => part !== undefined) + 1);
  const body = concat(
    [FMH_TYPE, ATTACH_COMMAND >> 8, ATTACH_COMMAND & 0xff],
    [bit(attach.alreadyVerified, 0x80) | bit(attach.substitutedPassword, 0x10) | bit(attach.pipFollows, 0x08)],
    [FIXED_PARAMETERS_LENGTH, attach.conversationType === "mapped" ? MAPPED : BASIC, 0],
    [SYNC_LEVELS.indexOf(attach.syncLevel) << 6],
    field("the TP name", encodeTpName(attach.tpName)),
    ...sent.map((part) => field("an Attach field", part ?? EMPTY)),
  );
  return concat([inRange("the length of the Attach", body.length + 1, 0, 255)], body);
}

/** Reads the header at the start of an RU. The conversation's data starts at `length`. */
export function decodeAttach(ru: Uint8Array): { attach: Attach; length: number } {
  const length = ru[0] ?? 0;
  if (length > ru.length) throw new FormatError(Sense.FMH_LENGTH_ERROR, "the Attach is longer than its RU");
  const cursor = new Cursor(ru.subarray(0, length), "Attach", Sense.FMH_LENGTH_ERROR);
  cursor.skip(1);
  if (cursor.u8() !== FMH_TYPE) throw new FormatError(Sense.INVALID_FMH, "the header is not a single FMH-5");
  if (cursor.u16() !== ATTACH_COMMAND) throw new FormatError(Sense.UNKNOWN_FMH_COMMAND, "the FMH-5 is not an Attach");
  const flags = cursor.u8();
  // The data that this flag announces would otherwise be taken for the program's first record.
  if (flags & 0x04) throw invalidParameter("authentication data");

  const fixed = cursor.field(Sense.PARAMETER_LENGTH_ERROR);
  const resourceType = fixed.u8();
  fixed.skip(1);
  const syncLevel = SYNC_LEVELS[fixed.u8() >> 6];
  if (resourceType !== BASIC && resourceType !== MAPPED) throw invalidParameter("its conversation type");
  if (syncLevel === undefined) throw invalidParameter("its sync level");

  const tpName = cursor.field().rest();
  if (tpName.length === 0 || tpName.length > MAX_TP_NAME) throw invalidLength("TP name", tpName);
  const security = cursor.optionalField(Sense.SECURITY_LENGTH_ERROR);
  const luw = cursor.optionalField(Sense.INVALID_LUW_ID);
  const correlator = cursor.optionalField()?.rest();
  if (correlator && correlator.length > MAX_CORRELATOR) throw invalidLength("conversation correlator", correlator);
  const attach: Attach = {
    tpName: decodeTpName(tpName),
    conversationType: resourceType === MAPPED ? "mapped" : "basic",
    syncLevel,
    alreadyVerified: (flags & 0x80) !== 0,
    substitutedPassword: (flags & 0x10) !== 0,
    pipFollows: (flags & 0x08) !== 0,
    security: security && readSecurity(security),
    luw: luw?.done === false ? readLuwId(luw) : undefined,
    correlator,
    sequenceNumber: cursor.optionalField()?.rest(),
  };
  return { attach, length };
}

function invalidParameter(what: string): FormatError {
  return new FormatError(Sense.INVALID_ATTACH_PARAMETER, `the Attach cannot be served: ${what} is not supported`);
}

function invalidLength(what: string, value: Uint8Array): FormatError {
  return new FormatError(Sense.PARAMETER_LENGTH_ERROR, `the Attach has a ${what} of ${value.length} bytes`);
}

function encodeSecurity(security: AccessSecurity): Uint8Array {
  const subfields = [...SECURITY_SUBFIELDS].map(([type, name]) => {
    const value = security[name];
    return value === undefined ? EMPTY : field(`the ${name}`, [type], encodeSecret(name, value));
  });
  return concat(...subfields);
}

/** The code page's own error would quote a character of the password. */
function encodeSecret(name: string, value: string): Uint8Array {
  try {
    return cp037.encode(value);
  } catch {
    throw new RangeError(`the ${name} has a character that code page 037 lacks`);
  }
}

function readSecurity(cursor: Cursor): AccessSecurity {
  const security: Partial<Record<keyof AccessSecurity, string>> = {};
  while (!cursor.done) {
    const subfield = cursor.field();
    const name = SECURITY_SUBFIELDS.get(subfield.u8());
    if (name === undefined) continue;
    if (name in security) throw invalidParameter(`a second ${name}`);
    security[name] = subfield.text();
  }
  return security;
}

function encodeLuwId({ luName, instance, sequence }: LuwId): Uint8Array {
  inRange("the length of the LUW instance", instance.length, LUW_INSTANCE_LENGTH, LUW_INSTANCE_LENGTH);
  const name = encodeName("the LUW's LU name", luName, MAX_QUALIFIED_NAME);
  return concat(field("the LUW's LU name", name), instance, u16("the LUW sequence number", sequence));
}

function readLuwId(cursor: Cursor): LuwId {
  const start = cursor.offset;
  const luw = { luName: cursor.field().name(), instance: cursor.take(LUW_INSTANCE_LENGTH), sequence: cursor.u16() };
  if (!cursor.done || luw.luName.length > MAX_QUALIFIED_NAME) throw cursor.error("the LUW id is too long", start);
  return luw;
}
